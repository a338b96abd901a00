package query

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// A spelling is a string that stands for a pattern in some kinds of document.
type spelling struct {
	text       []byte
	kinds      match.Kinds
	reverse    bool // it is of the opposite strand
	degenerate bool // its letters are sets of bases
	asRNA      bool // it is the opposite strand once more, with U for T
}

// spell returns the strings that a pattern stands for, those of the forward strand first,
// or says what keeps it from being searched for.
func (m Mode) spell(pattern []byte) ([]spelling, error) {
	if m.Regex { // its engine parses it
		return nil, nil
	} else if len(pattern) == 0 {
		return nil, ErrEmptyPattern
	}
	// The bases are the pattern as it is searched for in the kinds that it has bases in.
	bases, in := pattern, match.Kinds(0)
	if m.Oligos && m.isOfStrings() {
		if codes, err := dna.Oligo(pattern, !m.SkipGaps); err == nil {
			bases, in = codes, match.Sequence
		}
	}
	if i := dna.Stray(bases); i >= 0 && m.BothStrands {
		return nil, fmt.Errorf("byte %d, %q, is no IUPAC nucleotide code and has no complement; search one strand only", i+1, pattern[i:i+1])
	} else if i >= 0 && m.Degenerate {
		return nil, fmt.Errorf("byte %d, %q, is no IUPAC nucleotide code, so the pattern cannot be degenerate", i+1, pattern[i:i+1])
	}
	list := []spelling{{text: pattern, kinds: match.Plain, degenerate: m.Degenerate}, {text: pattern, kinds: match.Protein}, {text: bases, kinds: match.Sequence, degenerate: m.Degenerate}}
	if in != 0 && bytes.ContainsAny(bases, "RYKMBDHVSWN") && len(bytes.Trim(bases, "N")) > 0 {
		list[2].degenerate = true
	}
	for _, s := range list {
		if err := m.checkErrors(s); err != nil {
			return nil, err
		}
	}
	for _, s := range []spelling{list[0], list[2]} {
		wanted := m.BothStrands || m.NucleotideStrands && s.kinds == match.Sequence
		if !wanted || dna.Stray(s.text) >= 0 || m.NucleotideStrands && dna.IsOwnOpposite(s.text) {
			continue
		}
		for i, text := range dna.Opposites(s.text) {
			if i == 0 || s.kinds != in { // where U is folded, there is no RNA
				list = append(list, spelling{text, s.kinds, true, s.degenerate, i > 0})
			}
		}
	}
	return joinSpellings(list), nil
}

// joinSpellings makes one of those that differ only in their kinds.
func joinSpellings(list []spelling) []spelling {
	joined := list[:0]
	for _, s := range list {
		i := slices.IndexFunc(joined, func(other spelling) bool {
			return other.reverse == s.reverse && other.degenerate == s.degenerate && bytes.Equal(other.text, s.text)
		})
		if i < 0 {
			joined = append(joined, s)
		} else {
			joined[i].kinds |= s.kinds
		}
	}
	return joined
}

// maxInexactPattern keeps the offsets of an alignment within 32 bits.
const maxInexactPattern = 1 << 28

// checkErrors fails if the errors that the mode allows would let a spelling match anywhere.
func (m Mode) checkErrors(s spelling) error {
	if !m.inexact() && !s.degenerate {
		return nil
	}
	if len(s.text) > maxInexactPattern {
		return fmt.Errorf("its %d bytes are over the limit of %d for an inexact search", len(s.text), maxInexactPattern)
	}
	telling := len(s.text) // the letters that can fail to match
	if s.degenerate {
		telling -= bytes.Count(s.text, []byte("N")) + bytes.Count(s.text, []byte("n"))
	}
	switch allowed := max(m.Mismatches, m.Edits); {
	case telling == 0:
		return errors.New("it is all N, and would match everywhere")
	case allowed >= telling:
		return fmt.Errorf("with %d errors it would match everywhere; allow fewer than %d", allowed, telling)
	}
	return nil
}
