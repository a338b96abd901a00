// Package query searches and reads an index that gidx-pipe built.
//
// [Open] maps an index file and uses it in place, in time that does not depend
// on its size. [Index.Count], [Index.Locate] and [Index.Tally] answer how often,
// where and in which documents a pattern occurs; each has a form that takes
// many patterns at once. [Index.Document] gives a document back.
//
// For both strands, mismatches, edits, degenerate codes and regular expressions,
// [Compile] the patterns into a [Query]. [Index.CountMatches], [Index.Matches],
// [Index.TallyMatches], [Index.CountByMatch] and [Index.Lines] take one.
//
// A pattern is any string of one byte or more. Overlapping occurrences all
// count, and none crosses from one document into the next. In sequences (FASTA
// and FASTQ records) a search ignores the case of the letters A to Z; in other
// documents it matches bytes exactly. Documents and offsets count from 0.
//
// Each section of the file is checked when it is first used. Damage gives an
// error that wraps [ErrCorrupt], and never a panic.
package query

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// Errors to test for with [errors.Is].
var (
	// ErrCorrupt means that the index is damaged.
	ErrCorrupt = structures.ErrCorrupt
	// ErrNotIndex means that the file is something other than an index.
	ErrNotIndex = indexfile.ErrNotIndex
	// ErrVersion means that the index has a newer format than this package reads.
	ErrVersion = indexfile.ErrVersion
	// ErrClosed means that the index was used after Close.
	ErrClosed = errors.New("index is closed")
	// ErrEmptyPattern means that a pattern has no bytes.
	ErrEmptyPattern = errors.New("pattern is empty")
)

// An Index is an open index. It is safe for concurrent use, and its methods may
// be called from within each other's loops and callbacks.
type Index struct {
	open *openFile
	// searched lists the segments that hold text of the selected documents.
	searched []target
	// threads is how many one call may use.
	threads int
}

// An openFile is what an Index shares with its views.
type openFile struct {
	*indexfile.File
	settings
	segments  []*segment
	residents residents
	// starts has each document's position in all of them end to end, and then
	// their total length. It is filled in when hits are first sorted.
	starts atomic.Pointer[[]uint64]
	// state is twice the number of calls in flight, plus one after Close. The last
	// call to leave a closed file releases it. A lock in place of this count would
	// deadlock a call that is made from another call's callback.
	state   atomic.Int64
	release sync.Once
}

// Open opens the index file at path. The file may be replaced or removed while
// it is open, as gidx-pipe does when it appends; the Index keeps the old one.
func Open(path string, options ...Option) (*Index, error) {
	file, err := indexfile.Open(path)
	if err != nil {
		return nil, err
	}
	return newIndex(file, options), nil
}

// FromBytes opens an index that is in memory, without copying it. The data must
// not change while the index is in use.
func FromBytes(data []byte, options ...Option) (*Index, error) {
	file, err := indexfile.FromBytes(data)
	if err != nil {
		return nil, err
	}
	return newIndex(file, options), nil
}

func newIndex(file *indexfile.File, options []Option) *Index {
	x := &Index{open: &openFile{File: file, settings: settingsOf(options)}}
	x.threads = x.open.threads
	for _, stored := range file.Segments {
		s := &segment{Stored: stored, file: x.open, decoding: make(gate, 1), opening: make(gate, 1)}
		x.open.segments = append(x.open.segments, s)
		if s.TextBytes > 0 {
			x.searched = append(x.searched, target{segment: s})
		}
	}
	return x
}

// Close releases the file and closes the grids that were opened. Later calls of
// other methods fail with [ErrClosed]. Calls in flight finish as usual: Close
// does not wait for them, and leaves the release to the last. Closing again
// does nothing.
func (x *Index) Close() error {
	x.open.state.Add(2)
	x.open.state.Or(1)
	return x.open.exit()
}

// enter keeps the file open until leave is called, unless it returns an error.
func (f *openFile) enter() error {
	if f.state.Add(2)&1 != 0 {
		f.leave()
		return f.Blame(ErrClosed)
	}
	return nil
}

// leave drops the error of a release, which only Close has a caller for.
func (f *openFile) leave() { _ = f.exit() }

func (f *openFile) exit() (err error) {
	if f.state.Add(-2) == 1 {
		f.release.Do(func() {
			for _, s := range f.segments {
				if search := s.search.Load(); search != nil {
					if grid, ok := search.grid.(io.Closer); ok {
						err = errors.Join(err, grid.Close())
					}
				}
			}
			err = errors.Join(err, f.Close())
		})
	}
	return err
}

// read runs code that uses the file's sections.
func (f *openFile) read(do func() error) error {
	if err := f.enter(); err != nil {
		return err
	}
	defer f.leave()
	return f.Guard(do)
}

// get is read for code that has a result. After an error that is the zero value.
func get[T any](f *openFile, do func() (T, error)) (T, error) {
	var result, zero T
	if err := f.read(func() (err error) { result, err = do(); return err }); err != nil {
		return zero, err
	}
	return result, nil
}
