package query

import (
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// variants lists texts, as they are indexed, that match patterns. They come by pattern,
// and for each those of the forward strand come first.
type variants struct {
	texts [][]byte // those of a matcher are nil, unless the search wants them
	about []variant
}

// A variant says what it means that a text occurs.
type variant struct {
	pattern, length     int
	distance            int32
	kinds               match.Kinds // of the documents in which it is a match
	reverse, degenerate bool
	rna                 bool // the pattern has U for T
}

// match returns variant i as a match at offset 0 of document 0.
func (v *variants) match(i int, withText bool) Match { return v.about[i].match(v.texts[i], withText) }

func (v variant) match(text []byte, withText bool) Match {
	m := Match{Pattern: v.pattern, End: int64(v.length), Reverse: v.reverse, Distance: int(v.distance)}
	if withText {
		m.Text = textOf(text, v.reverse, v.rna)
	}
	return m
}

// textOf returns the Text of a match, given the indexed bytes. The opposite
// strand is written as RNA or as DNA.
func textOf(indexed []byte, reverse, rna bool) string {
	if !reverse {
		return string(indexed)
	}
	opposite := slices.Clone(indexed)
	dna.ReverseComplement(opposite)
	if rna {
		dna.Transcribe(opposite)
	}
	return string(opposite)
}

// strands lists the strings to search for: each spelling of some patterns, in the case
// that each kind of document has.
type strands struct {
	variants
	fine  bool   // as in the search
	upper []byte // holds the strings that were put in upper case

	// An engine keeps its way of finding them in text here.
	scanner exact.Scanner
	matcher match.Matcher
}

// list sets the strands of the patterns in [from, to), for some kinds of document.
func (s *strands) list(of *search, from, to int, in match.Kinds) {
	s.texts, s.about, s.upper = s.texts[:0], s.about[:0], s.upper[:0]
	s.fine = of.fine
	for pattern := from; pattern < to; pattern++ {
		if of.spellings == nil {
			s.add(of.patterns[pattern], variant{pattern: pattern, kinds: in})
			continue
		}
		for _, one := range of.spellings[pattern] {
			if kinds := one.kinds & in; kinds != 0 {
				s.add(one.text, variant{pattern: pattern, kinds: kinds, reverse: one.reverse, degenerate: one.degenerate, rna: dna.IsRNA(of.patterns[pattern])})
			}
		}
	}
}

// add lists a spelling. Sequences are indexed in upper case, so one that has lower case
// needs a string for them, and another for the other documents.
func (s *strands) add(text []byte, v variant) {
	if sequences := v.kinds &^ match.Plain; sequences != 0 && document.HasLower(text) {
		if v.kinds &= match.Plain; v.kinds != 0 {
			s.append(text, v)
		}
		start := len(s.upper)
		s.upper = document.AppendUpper(s.upper, text)
		text, v.kinds = slices.Clip(s.upper[start:]), sequences
	}
	s.append(text, v)
}

func (s *strands) append(text []byte, v variant) {
	v.length = len(text)
	s.texts, s.about = append(s.texts, text), append(s.about, v)
}
