package query

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/match"
)

// A textSearch finds the matches of an engine's one pattern in plain text.
type textSearch struct {
	// reach bounds how far from a match's start the text that decides it lies.
	reach int64
	// find appends the sorted matches in a text, as it is indexed for a kind of document.
	find func(dst []Match, text []byte, kind kinds) []Match
}

func (e *exactEngine) textSearch() textSearch {
	var upper []byte
	return textSearch{int64(len(e.texts[0])), func(dst []Match, text []byte, kind kinds) []Match {
		for i, pattern := range e.texts {
			if kind == sequence {
				upper = document.AppendUpper(upper[:0], pattern)
				pattern = upper
			}
			for at := 0; ; at++ {
				ahead := bytes.Index(text[at:], pattern)
				if ahead < 0 {
					break
				}
				at += ahead
				dst = e.variants[0][i].appendAt(dst, 0, int64(at))
			}
		}
		return sortByStart(dst)
	}}
}

func (e *matcherEngine) textSearch(withText bool) textSearch {
	patterns := make([]match.Pattern, len(e.strands))
	for i, s := range e.strands {
		patterns[i] = s.Pattern
	}
	matcher := e.newMatcher(patterns)
	_, longest := matcher.Context()
	find := matcher.NewFinder()
	var found []match.Match
	return textSearch{int64(longest), func(dst []Match, text []byte, kind kinds) []Match {
		found = find(found[:0], text)
		for _, f := range found {
			s := &e.strands[f.Pattern]
			if s.kinds&kind == 0 {
				continue
			}
			m := Match{Start: int64(f.Start), End: int64(f.End), Reverse: s.reverse, Distance: f.Distance}
			if withText {
				m.Text = textOf(text[f.Start:f.End], s.reverse, s.rna)
			}
			dst = append(dst, m)
		}
		return sortByStart(dst)
	}}
}

func sortByStart(matches []Match) []Match {
	slices.SortFunc(matches, func(a, b Match) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), falseFirst(a.Reverse, b.Reverse), cmp.Compare(a.End, b.End))
	})
	return matches
}
