package query

// A match of an expression has no bound on its length, so no window around a segment's end
// can show it. Such a search gets parts that hold whole documents instead.

import (
	"iter"
	"sort"
)

// partSize is the size of the grammars from which a part may end. Each part sets up its own
// automaton and threads, which a smaller one would not repay. Tests lower it.
var partSize int64 = 1 << 22

// wholeDocuments cuts segments into parts between which no document is split.
func wholeDocuments(searched []target) (parts [][]target) {
	var size int64
	for from, to := 0, 1; to <= len(searched); to++ {
		size += searched[to-1].GrammarSize
		if to == len(searched) || size >= partSize && searched[to].firstDocument > searched[to-1].lastDocument() {
			parts, from, size = append(parts, searched[from:to]), to, 0
		}
	}
	return parts
}

func (s *segment) lastDocument() int { return s.firstDocument + s.Pieces - 1 }

// documentsIn yields, in order, the selected documents that have a piece in some segments.
func documentsIn(targets []target) iter.Seq[int] {
	return func(yield func(int) bool) {
		next := 0 // a document may have pieces in several segments
		for _, t := range targets {
			for piece := max(next-t.firstDocument, 0); piece < t.Pieces; piece++ {
				if !t.selects(piece) {
					continue
				}
				if !yield(t.firstDocument + piece) {
					return
				}
				next = t.firstDocument + piece + 1
			}
		}
	}
}

// segmentsOf returns the range of a part's segments that have a piece of a document.
func segmentsOf(part []target, document int) (from, to int) {
	from = sort.Search(len(part), func(i int) bool { return part[i].lastDocument() >= document })
	for to = from; to < len(part) && part[to].firstDocument <= document; {
		to++
	}
	return from, to
}
