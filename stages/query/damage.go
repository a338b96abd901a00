package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// A Damage is a damaged part of an index.
type Damage struct {
	// Err says where it is, and wraps [ErrCorrupt].
	Err error
	// First and Documents are the run of documents that cannot be searched. There are
	// none if only restoring files is affected.
	First, Documents int
	// Readable says that their text can still be read.
	Readable bool
}

// LostToDamage is the Loss of a [File] of which only a part is left.
const LostToDamage = document.Damaged

// Survey reads the whole index, and lists its damaged parts. A view that is [Index.Within]
// the other documents can then be searched. Documents whose names are damaged count from
// then on as empty ones without a name, and [Index.Restore] writes what is left of a file
// that is given the Loss [LostToDamage].
func (x *Index) Survey(ctx context.Context) (damage []Damage, err error) {
	err = x.eachFile(func(f *file) error {
		segments, list, err := f.Survey(ctx)
		for i, d := range segments {
			s := f.segments[i]
			s.residuesLost.Store(d.Residue != nil)
			if cause := cmp.Or(d.Documents, d.Layout); cause != nil {
				s.textLost.Store(d.Documents != nil || !s.readable(ctx))
				damage = append(damage, Damage{cause, s.firstDocument, s.Pieces, !s.textLost.Load()})
			} else if d.Residue != nil {
				damage = append(damage, Damage{Err: d.Residue})
			}
		}
		if list != nil {
			damage = append(damage, Damage{Err: list})
		}
		return err
	})
	return damage, err
}

// readable reports whether the sections that extraction needs are sound. A layout
// checks them when it is opened, or first read.
func (s *segment) readable(ctx context.Context) bool {
	return !errors.Is(s.Guard(new(bool), func() error {
		_, err := s.rules(ctx)
		return err
	}), ErrCorrupt)
}

// textLost reports whether [Index.Survey] found a piece of the document unreadable.
func (p place) textLost() bool {
	return slices.ContainsFunc(p.segments(), func(s *segment) bool { return s.textLost.Load() })
}

// salvage writes the readable pieces of a document, those of a sequence as a record each.
func (p place) salvage(ctx context.Context, w io.Writer) error {
	for _, s := range p.segments() {
		if s.textLost.Load() {
			continue
		}
		err := s.Guard(new(bool), func() error {
			name, err := p.Name()
			kind, kindErr := p.kind()
			start, end, spanErr := s.Span(p.Number)
			if err = cmp.Or(err, kindErr, spanErr); err == nil && kind == kindOf(true) {
				_, err = fmt.Fprintf(w, ">%s (a part)\n", name)
				defer w.Write([]byte("\n")) //nolint:errcheck // a buffer keeps its error
			}
			for buffer := make([]byte, 1<<20); start < end && err == nil; {
				var n int
				if n, err = s.extract(ctx, buffer, p.Number, start); err == nil {
					_, err = w.Write(buffer[:n])
				}
				start += int64(n)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
