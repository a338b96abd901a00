package indexfile

import (
	"context"
	"errors"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// Damage says what is wrong with a segment, by what its sections are for. Each error
// wraps wire.ErrCorrupt, or is nil.
type Damage struct {
	// Documents is about the document table, without which the segment is of no use.
	Documents error
	// Layout is about the sections of the layout and the grid.
	Layout  error
	Residue error
}

// Survey checks the whole file, and returns the damage of each segment and that of the
// list of files. From then on a segment with a damaged document table answers as if its
// documents were empty and had no names, and a damaged list as if there were none. It
// needs no Guard.
func (f *File) Survey(ctx context.Context) (segments []Damage, list error, _ error) {
	var failure error
	note := func(err error) error {
		if err != nil && !errors.Is(err, wire.ErrCorrupt) {
			failure = err
		}
		return err
	}
	for _, s := range f.Segments {
		sums := func(chosen func(string) bool) error {
			return note(s.Guard(new(bool), func() error { return s.checkSections(ctx, chosen) }))
		}
		d := Damage{
			Documents: note(s.Check(ctx, func(string) bool { return false })),
			Layout:    sums(func(name string) bool { return !slices.Contains(DocumentSections, name) }),
			Residue:   sums(func(name string) bool { return name == ResidueSection }),
		}
		if failure != nil {
			return nil, nil, failure
		}
		s.lost.Store(d.Documents != nil)
		segments = append(segments, d)
	}
	if f.Shared.Has(FilesSection) {
		_, list = f.recordedFiles()
		f.Shared.lost.Store(note(list) != nil)
	}
	return segments, list, failure
}

// Lost reports whether the document has a piece in a segment whose table [File.Survey]
// found damaged.
func (p Place) Lost() bool {
	if p.Head == p.Tail {
		return p.Tail.lost.Load()
	}
	return slices.ContainsFunc(p.Head.file.Segments[p.Head.Number:p.Tail.Number+1], func(s *Stored) bool { return s.lost.Load() })
}
