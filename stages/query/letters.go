package query

// Some modes treat nucleotides, proteins and plain text differently. This file says which
// pieces of a segment are which.

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/match"
)

// letters describes the documents of a segment's pieces.
type letters struct {
	// kinds are those of them all, where Sequence stands for nucleotides alone.
	kinds match.Kinds
	all   document.Letters // those of any of them
	of    []document.Letters
}

func (l *letters) kind(piece int) match.Kinds {
	switch {
	case l.of[piece]&document.Nucleotides != 0:
		return match.Sequence
	case l.of[piece] != 0:
		return match.Protein
	}
	return match.Plain
}

// letters returns those of the segment. A twin's are those of its origin. It needs no guard.
func (s *segment) letters(ctx context.Context) (*letters, error) {
	if s.origin != nil {
		return s.origin.letters(ctx)
	}
	return once(ctx, s.sorting, &s.sorted, func() (*letters, error) {
		l := &letters{of: make([]document.Letters, s.Pieces)}
		return l, s.Guard(new(bool), func() error {
			var alphabet *document.Census
			for piece := range l.of {
				p, err := s.placeOf(piece)
				isSequence := false
				if err == nil {
					isSequence, l.of[piece], err = p.Letters()
				}
				if err == nil && isSequence && l.of[piece] == 0 {
					l.of[piece], err = p.readLetters(ctx, &alphabet)
				}
				if err != nil {
					return err
				}
				l.kinds, l.all = l.kinds|l.kind(piece), l.all|l.of[piece]
			}
			return nil
		})
	})
}

// readLetters works out those of a sequence in an index before format 3. Any of the
// bytes of its segments may be in it. Cached keeps that of one segment between calls.
func (p place) readLetters(ctx context.Context, cached **document.Census) (document.Letters, error) {
	if p.Head != p.Tail || *cached == nil {
		census := new(document.Census)
		for _, s := range p.segments() {
			alphabet, err := s.alphabet(ctx)
			if err != nil {
				return 0, err
			}
			if slices.ContainsFunc(alphabet, func(b byte) bool { return b == 'E' || b == 'L' || b == 'Q' || b == 'F' || b == 'P' }) {
				return p.readStart(ctx)
			}
			census.Add(slices.DeleteFunc(alphabet, func(b byte) bool { return b > '.' && b != 'U' && b != '~' }))
		}
		if p.Head != p.Tail {
			return document.Nucleotides | census.Letters()&^document.AminoAcids, nil
		}
		*cached = census
	}
	return document.Nucleotides | (*cached).Letters()&^document.AminoAcids, nil
}

// readStart tells a protein by its first letters. Nucleotides may have anything further on.
func (p place) readStart(ctx context.Context) (document.Letters, error) {
	var census document.Census
	length, err := p.Length()
	for offset, text := int64(0), make([]byte, 256); offset < length && err == nil && !census.Decided(); offset += int64(len(text)) {
		text = text[:min(int64(len(text)), length-offset)]
		err = p.extract(ctx, text, offset)
		census.Add(text)
	}
	if census.Letters() == document.AminoAcids {
		return document.AminoAcids, err
	}
	return document.Nucleotides | document.Uracil | document.Gaps, err
}

// alphabet returns the bytes of the segment's text.
func (s *segment) alphabet(ctx context.Context) (alphabet []byte, _ error) {
	reader, err := s.reader(ctx)
	if err != nil {
		return nil, err
	} else if known, ok := reader.(lettered); ok {
		alphabet, err = known.Alphabet()
		return slices.Clone(alphabet), err
	}
	rules, err := s.rules(ctx)
	if err != nil {
		return nil, err
	}
	climber, err := rules.NewClimber()
	if err == nil {
		eachTerminal(climber, func(b byte, _ uint32) { alphabet = append(alphabet, b) })
	}
	return alphabet, err
}

// fineKind is the kind of the document, where Sequence stands for nucleotides alone.
func (p place) fineKind(ctx context.Context) (match.Kinds, error) {
	s := p.file.segments[p.Tail.Number]
	l, err := s.letters(ctx)
	if err != nil {
		return 0, err
	}
	return l.kind(p.Number - s.First), nil
}

// Contents say what kinds of document the searches of an index see.
type Contents struct{ Nucleotides, Proteins, Text bool }

// Contents returns those of the segments that the index, or the view, searches.
func (x *Index) Contents(ctx context.Context) (Contents, error) {
	var kinds match.Kinds
	err := x.whileOpen(func(x *Index) error {
		for _, t := range x.searched {
			if t.Sequences == 0 && !t.Continues {
				kinds |= match.Plain
				continue
			}
			l, err := t.letters(ctx)
			if err != nil {
				return err
			}
			kinds |= t.kindsIn(l)
		}
		return nil
	})
	return Contents{kinds&match.Sequence != 0, kinds&match.Protein != 0, kinds&match.Plain != 0}, err
}

func (t target) kindsIn(l *letters) (kinds match.Kinds) {
	if t.only == nil {
		return l.kinds
	}
	for piece := 0; piece < t.Pieces && kinds != l.kinds; piece++ {
		if t.selects(piece) {
			kinds |= l.kind(piece)
		}
	}
	return kinds
}

// ofKinds returns the view of the documents of some kinds, for a call in flight.
func (x *Index) ofKinds(ctx context.Context, kinds match.Kinds) (*Index, error) {
	var searched []target
	for _, t := range x.searched {
		l, err := t.letters(ctx)
		if err != nil {
			return nil, err
		}
		chosen := l.kinds&kinds != 0
		if chosen && l.kinds&^kinds != 0 {
			wanted := make([]uint64, (t.Pieces+63)/64)
			for piece := range t.Pieces {
				if l.kind(piece)&kinds != 0 {
					wanted[piece>>6] |= 1 << (piece & 63)
				}
			}
			t, chosen = t.narrow(wanted)
		}
		if chosen {
			searched = append(searched, t)
		}
	}
	return new(x.nested(searched)), nil
}
