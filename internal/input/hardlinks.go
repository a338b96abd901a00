package input

import (
	"archive/tar"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path"

	"github.com/gidx-pipe/gidx/internal/input/source"
)

// keptLimit is how much of a tar archive that can be read only once is kept on
// disk in case a hard link follows. Streams may be far larger than any disk.
const keptLimit = 1 << 30

// hardLinks gives contents to a tar archive's hard links, which only name a
// member that has gone by. When the first is opened it reads the archive twice
// more: to learn which members are linked to, and to copy those to a temporary
// file. A file without hard links thus costs nothing.
type hardLinks struct {
	ctx     context.Context
	archive *file
	// recording is set if the archive does not lie in a file.
	recording *recording
	met       int
	// contents has an entry for each link, which is nil if it leads to no file. If
	// gathering them failed, it has those that precede the error.
	contents  []*io.SectionReader
	gathered  bool
	gatherErr error
}

// newHardLinks must be called before anything is read from the archive.
func newHardLinks(ctx context.Context, archive *file, limit int64) *hardLinks {
	l := &hardLinks{ctx: ctx, archive: archive}
	if archive.stored == nil {
		l.recording = record(archive, limit)
	}
	return l
}

// next returns the way to open the archive's next hard link.
func (l *hardLinks) next(h *tar.Header) func() (io.ReadCloser, error) {
	link := l.met
	l.met++
	return func() (io.ReadCloser, error) { return l.open(link, h.Linkname) }
}

func (l *hardLinks) open(link int, target string) (io.ReadCloser, error) {
	if !l.gathered {
		l.gathered, l.gatherErr = true, l.gather()
	}
	switch known := link < len(l.contents); {
	case known && l.contents[link] != nil:
		return io.NopCloser(io.NewSectionReader(l.contents[link], 0, l.contents[link].Size())), nil
	case l.gatherErr != nil:
		return nil, fmt.Errorf("a hard link to %q: %w", target, l.gatherErr)
	case known:
		return nil, noContents(fmt.Sprintf("a hard link to %q, which is no file in the archive", target))
	}
	return nil, errors.New("it changed while it was read")
}

// gather sets the contents.
func (l *hardLinks) gather() (err error) {
	if l.recording != nil {
		if l.archive.stored, err = l.recording.finish(); err != nil {
			return fmt.Errorf("the archive is piped or nested: %w", err)
		}
	}
	temp, err := l.archive.tempFile()
	if err != nil {
		return fmt.Errorf("keeping its contents: %w", err)
	}
	// The links that precede a fault in the archive still get their contents.
	targets, targetsErr := l.targets()
	copies := map[int]*io.SectionReader{}
	for _, target := range targets {
		copies[target] = nil
	}
	var end int64
	err = l.reread(func(entry int, _ *tar.Header, contents io.Reader) error {
		if _, wanted := copies[entry]; !wanted {
			return nil
		}
		size, err := io.Copy(temp, contents)
		if err == nil {
			copies[entry], end = io.NewSectionReader(temp, end, size), end+size
		}
		return err
	})
	for _, target := range targets {
		l.contents = append(l.contents, copies[target])
	}
	return cmp.Or(targetsErr, err)
}

// targets returns for each link the entry that has its contents, or 0. That is
// the last of its name so far, as it would be on unpacking.
func (l *hardLinks) targets() (targets []int, _ error) {
	holder := map[string]int{}
	key := func(name string) string { return path.Clean("/" + name) }
	err := l.reread(func(entry int, h *tar.Header, _ io.Reader) error {
		if h.Typeflag == tar.TypeLink {
			entry = holder[key(h.Linkname)]
			targets = append(targets, entry)
		} else if !hasContents(h) {
			entry = 0
		}
		holder[key(h.Name)] = entry
		return nil
	})
	return targets, err
}

// reread visits all the archive's entries, which it numbers from 1.
func (l *hardLinks) reread(visit func(entry int, h *tar.Header, contents io.Reader) error) error {
	r := source.New(l.ctx, io.NewSectionReader(l.archive.stored, 0, l.archive.stored.Size()))
	defer r.Close()
	if l.recording == nil && l.archive.depth > 0 {
		if _, err := r.Decompress(source.MaxDepth); err != nil {
			return err
		}
	}
	t := openTar(l.archive, r)
	for entry := 1; ; entry++ {
		h, err := t.header()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(entry, h, source.Blamed(formatTar, t.entries)); err != nil {
			return err
		}
	}
}
