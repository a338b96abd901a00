package indexfile

// A remote file is not mapped. Its table of contents is read when it is opened, and each section
// when it is needed. A section stays in memory for as long as something uses it.

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"unsafe"
	"weak"

	"github.com/natefinch/atomic"

	"github.com/gidx-pipe/gidx/internal/system/capacity"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
	"github.com/gidx-pipe/gidx/internal/text/address"
)

// A Store reaches the indexes that have addresses. Its errors hold no secret.
type Store interface {
	// List returns the addresses of the indexes that one stands for.
	List(ctx context.Context, address string) ([]string, error)
	// Open returns an object with its size, and fills head with as much of its start as there is.
	Open(ctx context.Context, address string, head []byte) (_ Object, size int64, _ error)
	// Cache returns the folder that keeps the sections which were read, or "".
	Cache() string
}

// An Object is one version of a remote file. It is safe for concurrent use.
type Object interface {
	// Read fills dst from an offset on. It fails if the object has been replaced.
	Read(ctx context.Context, dst []byte, offset int64) error
}

type storeKey struct{}

// WithStore returns a context in which addresses can be opened.
func WithStore(ctx context.Context, store Store) context.Context {
	return context.WithValue(ctx, storeKey{}, store)
}

func storeOf(ctx context.Context) (Store, error) {
	if store, ok := ctx.Value(storeKey{}).(Store); ok {
		return store, nil
	}
	return nil, errors.New("an address can be opened only in a context from remote.With")
}

type remoteFile struct {
	Object
	cache string
	// ctx lasts until the file is closed, since a section is read for all calls that need it.
	ctx  context.Context
	stop context.CancelFunc
}

// A heldSection is what there is in memory of a remote section.
type heldSection struct {
	fetching sync.Mutex
	start    weak.Pointer[byte]
	ahead    []byte // keeps one that was read ahead, until it is used
}

func openRemote(ctx context.Context, name string) (*File, error) {
	f := &File{name: name, path: address.Show(name)}
	store, err := storeOf(ctx)
	if err == nil {
		err = f.readEnds(ctx, store)
	}
	if err == nil {
		err = f.Guard(f.parse)
	}
	if err != nil {
		return nil, f.Blame(err)
	}
	f.remote.ctx, f.remote.stop = context.WithCancel(context.WithoutCancel(ctx))
	return f, nil
}

// readEnds makes f.data the header and the end of the file, with the whole table of contents.
func (f *File) readEnds(ctx context.Context, store Store) error {
	const usualContents = 4 << 10
	head := make([]byte, HeaderSize)
	object, size, err := store.Open(ctx, f.name, head)
	if err != nil {
		return err
	}
	f.remote, f.size, f.data = &remoteFile{Object: object, cache: store.Cache()}, int(size), head[:min(size, HeaderSize)]
	for wanted := min(f.size-HeaderSize, usualContents); wanted > len(f.data)-HeaderSize; {
		more := make([]byte, wanted-(len(f.data)-HeaderSize))
		if err := object.Read(ctx, more, size-int64(wanted)); err != nil {
			return err
		}
		if f.data = slices.Insert(f.data, HeaderSize, more...); endsWithMagic(f.data) {
			wanted = int(min(le.Uint64(f.data[len(f.data)-TrailerSize:])+TrailerSize, uint64(f.size-HeaderSize), maxContents))
		}
	}
	return nil
}

// maxContents bounds what a damaged trailer can make us read. It has room for a million segments.
const maxContents = 1 << 30

// Remote reports whether the file has an address.
func (f *File) Remote() bool { return f.remote != nil }

// fetch returns section i with its padding, and checks it.
func (s *Stored) fetch(i int, ahead bool) ([]byte, error) {
	held, entry := &s.held[i], s.Sections[i]
	held.fetching.Lock()
	defer held.fetching.Unlock()
	if start := held.start.Value(); start != nil {
		if !ahead {
			held.ahead = nil
		}
		return unsafe.Slice(start, entry.Bytes()), nil
	}
	if int64(entry.Bytes()) > capacity.Memory() {
		return nil, fmt.Errorf("section %q has %d bytes, which is more than this machine's memory", entry.Name, entry.Bytes())
	}
	// The spare bytes stand for those that follow a section in a file.
	data := make([]byte, entry.Bytes(), entry.Bytes()+64)
	cached := filepath.Join(s.file.remote.cache, fmt.Sprintf("%s-%x-%08x", s.file.Version(), s.offsets[i], entry.crc))
	if s.file.remote.cache == "" || !readCached(cached, data, entry.crc) {
		if err := s.file.remote.Read(s.file.remote.ctx, data, int64(s.offsets[i])); err != nil {
			return nil, err
		}
		if crc := checksum(data); crc != entry.crc {
			return nil, s.accept(i, crc)
		}
		if s.file.remote.cache != "" { // its files are private
			if err := errors.Join(os.MkdirAll(s.file.remote.cache, 0o700), atomic.WriteFile(cached, bytes.NewReader(data))); err != nil {
				return nil, fmt.Errorf("writing to the cache: %w", err)
			}
		}
	}
	s.checked[i].Store(true)
	if held.start = weak.Make(unsafe.SliceData(data)); ahead {
		held.ahead = data
	}
	return data, nil
}

// readCached reports whether it could fill data from a file with the right checksum.
func readCached(path string, data []byte, crc uint32) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // it was only read
	_, err = file.ReadAt(data, 0)
	return err == nil && checksum(data) == crc
}

// readAhead fetches section i together with its like in the segments that follow, if it is a table. A
// command that needs one mostly needs them all, and would otherwise wait for each in turn.
func (s *Stored) readAhead(i int) {
	name := s.Sections[i].Name
	if s.checked[i].Load() || s.Number >= 0 && (!slices.Contains(DocumentSections, name) || name == ResidueSection) {
		return
	}
	var next []*Stored
	for _, f := range s.file.group.files[s.file.rank:] {
		if len(next) >= requests {
			break
		}
		switch {
		case s.Number < 0:
			next = append(next, f.Shared)
		case f.rank == s.file.rank:
			next = append(next, f.Segments[s.Number:]...)
		default:
			next = append(next, f.Segments...)
		}
	}
	_ = parallel.Do(requests, min(len(next), requests), func(_, n int) error {
		if other, j := next[n], next[n].find(name); j >= 0 && other.file.remote != nil && !other.checked[j].Load() {
			_, _ = other.fetch(j, true) // whoever needs it meets the same error
		}
		return nil
	})
}
