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
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/match"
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
	*collection
	// searched lists the segments that hold text of the selected documents.
	searched []target
	// threads is how many one call may use.
	threads int
	// inCall marks a view that is used only within a call, which keeps the files open.
	inCall bool
}

// A collection is what an Index shares with its views: the segments of one or more files,
// whose documents are numbered end to end.
type collection struct {
	settings
	files     []*file
	segments  []*segment
	documents int
	allKinds  match.Kinds
	residents *residents
	samples   atomic.Pointer[[]Sample]
	sampling  gate // held while they are listed
	twins     twins
	// state is twice the number of calls in flight, plus one after Close. The last
	// call to leave a closed collection releases it. A lock in place of this count would
	// deadlock a call that is made from another call's callback.
	state    atomic.Int64
	released sync.Once
}

// A file is one file of a collection.
type file struct {
	*indexfile.File
	firstDocument int
	segments      []*segment
}

// Open opens the index file at path, or all those in a folder as [OpenAll] does. A file may be replaced or
// removed while it is open, as gidx-pipe does when it appends; the Index keeps the old one.
func Open(path string, options ...Option) (*Index, error) {
	return OpenAll(context.Background(), []string{path}, options...)
}

// OpenAll opens several indexes as one, whose answers are those of the indexes merged in that order. A
// name is a file, or a folder that stands for all the *.gidx in and below it, in the order of their paths.
// In a context from package remote, it may also be an address.
func OpenAll(ctx context.Context, names []string, options ...Option) (*Index, error) {
	files, err := indexfile.OpenAll(ctx, names)
	if err != nil {
		return nil, err
	}
	return newIndex(options, files...), nil
}

// A Part is one file of an index.
type Part struct {
	// Name is its path or its address, with any password or signature.
	Name string
	// Version tells it from any file with other contents.
	Version string
	// First and Documents are its run of documents.
	First, Documents int
}

// Parts lists the files of the index.
func (x *Index) Parts() []Part {
	parts := make([]Part, len(x.files))
	for i, f := range x.files {
		parts[i] = Part{f.Name(), f.Version(), f.firstDocument, f.Documents}
	}
	return parts
}

// FromBytes opens an index that is in memory, without copying it. The data must
// not change while the index is in use.
func FromBytes(data []byte, options ...Option) (*Index, error) {
	f, err := indexfile.FromBytes(data)
	if err != nil {
		return nil, err
	}
	return newIndex(options, f), nil
}

func newIndex(options []Option, files ...*indexfile.File) *Index {
	c := &collection{settings: settingsOf(options), residents: new(residents), sampling: make(gate, 1)}
	for _, opened := range files {
		c.add(opened)
	}
	x := &Index{collection: c, threads: c.threads}
	for _, s := range c.segments {
		if s.TextBytes > 0 {
			x.searched = append(x.searched, target{segment: s})
		}
	}
	return x
}

func (c *collection) add(opened *indexfile.File) {
	f := &file{File: opened, firstDocument: c.documents}
	for _, stored := range f.Segments {
		s := &segment{
			Stored: stored, file: f, in: c, number: len(c.segments), firstDocument: f.firstDocument + stored.First,
			hasGrid: stored.Uses(indexfile.GridStage) != "", decoding: make(gate, 1), opening: make(gate, 1), sorting: make(gate, 1),
		}
		f.segments, c.segments, c.allKinds = append(f.segments, s), append(c.segments, s), c.allKinds|s.endingKinds()
	}
	c.files, c.documents = append(c.files, f), c.documents+f.Documents
}

// Close releases the file and closes the grids that were opened. Later calls of
// other methods fail with [ErrClosed]. Calls in flight finish as usual: Close
// does not wait for them, and leaves the release to the last. Closing again
// does nothing.
func (x *Index) Close() error {
	x.state.Add(2)
	x.state.Or(1)
	return x.exit()
}

// enter keeps the files open until leave is called, unless it returns an error.
func (x *Index) enter() error {
	if !x.inCall && x.state.Add(2)&1 != 0 {
		x.leave()
		return x.files[0].Blame(ErrClosed)
	}
	return nil
}

// leave drops the error of a release, which only Close has a caller for.
func (x *Index) leave() {
	if !x.inCall {
		_ = x.exit()
	}
}

func (c *collection) exit() (err error) {
	if c.state.Add(-2) == 1 {
		c.released.Do(func() {
			for _, s := range c.segments {
				if search := s.opened.Load(); search != nil {
					if grid, ok := search.grid.(io.Closer); ok {
						err = errors.Join(err, grid.Close())
					}
				}
			}
			for _, f := range c.files {
				err = errors.Join(err, f.Close())
			}
		})
	}
	return err
}

// nested returns a view of some segments, for the calls that a call in flight makes.
// They work even if the index has been closed meanwhile.
func (x *Index) nested(searched []target) Index {
	return Index{collection: x.collection, searched: searched, threads: x.threads, inCall: true}
}

// whileOpen calls do with a nested view of x.
func (x *Index) whileOpen(do func(x *Index) error) error {
	if err := x.enter(); err != nil {
		return err
	}
	defer x.leave()
	return do(new(x.nested(x.searched)))
}

// eachFile runs code that uses the sections of each file in turn.
func (x *Index) eachFile(do func(*file) error) error {
	return x.whileOpen(func(*Index) error {
		for _, f := range x.files {
			if err := f.Guard(func() error { return do(f) }); err != nil {
				return err
			}
		}
		return nil
	})
}
