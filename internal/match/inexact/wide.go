package inexact

import (
	"cmp"
	"math"
	"slices"

	"github.com/gidx-pipe/gidx/internal/match"
)

// With many edits, extending each occurrence of a piece costs too much: one takes K*K
// steps, pieces are short enough to occur by chance, and a match has hundreds. So a
// text is searched in three steps, each of which looks at a place once.
//
//  1. A pattern is cut into K+s pieces, of which s occur exactly in a match, within K
//     diagonals. Only such bands of the text are searched further.
//  2. Bit vectors give the distance of the pattern to each end in a band.
//  3. The best end is aligned in full, which gives a site. One more pass of the bit
//     vectors rules out all the ends whose alignments merely branch off from it.

// The rough nanoseconds for an occurrence of a piece, and for a block of a column.
const hitCost, blockCost = 30, 4

// wide reports whether the matcher searches a text in this way.
func (m *Matcher) wide() bool { return m.Edits && m.K > widestBand }

// filterPieces returns into how many pieces the filter cuts a pattern. That is 0 if
// they would rule too little out, and then all of a text is one band.
func (m *Matcher) filterPieces(pattern int) int {
	if !m.wide() {
		return m.K + 1
	}
	// The longest pieces are taken of which more must occur in a band than do by chance.
	length := len(m.patterns[pattern].Text)
	for letters := length / (m.K + 1); letters > 0; letters-- {
		pieces := min(length/letters, 2*(m.K+1))
		chance := math.Ldexp(float64(pieces)*float64(m.K), -2*min(letters, wordLetters-lookBack))
		if float64(pieces-m.K) > 4*(chance+math.Sqrt(chance)) {
			return pieces
		}
	}
	return 0
}

// columnCost estimates the bit vectors of a pattern for a byte of unrelated text, in
// which about every other row adds an edit. The rest of a column costs some blocks more.
func (m *Matcher) columnCost(pattern int) int {
	return blockCost * (4 + min(len(m.patterns[pattern].Text), 2*m.K)/blockRows)
}

// A widePlan is what the finders of a wide matcher share.
type widePlan struct {
	profiles   []*profile
	pieces     []int // for each pattern: its filterPieces
	unfiltered []int // the patterns that have none
	columnCost int   // of all the other patterns together
}

func (m *Matcher) newWidePlan() *widePlan {
	plan := new(widePlan)
	for pattern, p := range m.patterns {
		plan.profiles = append(plan.profiles, newProfile(p.Text, m.lettersOf(pattern)))
		plan.pieces = append(plan.pieces, m.filterPieces(pattern))
		if plan.pieces[pattern] == 0 {
			plan.unfiltered = append(plan.unfiltered, pattern)
		} else {
			plan.columnCost += m.columnCost(pattern)
		}
	}
	return plan
}

// A hit is a place where a piece of a pattern may occur.
type hit struct{ pattern, diagonal int }

// A wideFinder is the state of the [match.Finder] of a wide matcher.
type wideFinder struct {
	*Matcher
	plan    *widePlan
	aligner aligner
	table   table

	text    []byte
	matches []match.Match

	candidates []candidate
	hits       []hit
	// ends has the endings of a band, and settled marks those that need no more work.
	ends, others []ending
	settled      []bool
	order        []int
}

func (f *wideFinder) find(dst []match.Match, text []byte) []match.Match {
	f.text, f.matches = text, dst
	all := band{-f.K, len(text)}
	if !f.findHits() {
		for pattern := range f.patterns {
			f.searchBand(pattern, all)
		}
		return sortAndCompact(f.matches, len(dst))
	}
	for _, pattern := range f.plan.unfiltered {
		f.searchBand(pattern, all)
	}
	for from, to := 0, 0; from < len(f.hits); from = to {
		for to < len(f.hits) && f.hits[to].pattern == f.hits[from].pattern {
			to++
		}
		f.searchAround(f.hits[from:to])
	}
	return sortAndCompact(f.matches, len(dst))
}

// findHits lists the hits in order. It gives up, and reports false, if they are so
// dense that the bit vectors cost less, as they are in a tandem repeat.
func (f *wideFinder) findHits() bool {
	filter := f.filter()
	f.hits = f.hits[:0]
	for from := 0; from < len(f.text) && len(filter.pieces) > 0; {
		f.candidates, from = filter.candidates(f.candidates[:0], f.text, from)
		for _, c := range f.candidates {
			p := &filter.pieces[filter.anchors[c.entry]]
			f.hits = append(f.hits, hit{p.Pattern, c.at - p.Offset})
		}
		if len(f.hits)*hitCost > from*f.plan.columnCost {
			return false
		}
	}
	slices.SortFunc(f.hits, func(a, b hit) int { return cmp.Or(a.pattern-b.pattern, a.diagonal-b.diagonal) })
	return true
}

// searchAround searches the bands in which a pattern has enough hits for a match.
func (f *wideFinder) searchAround(hits []hit) {
	pattern := hits[0].pattern
	needed := f.plan.pieces[pattern] - f.K
	var current band
	open := false
	for i := range max(0, len(hits)-needed+1) {
		// No two diagonals of an alignment are more than K apart.
		lowest, highest := hits[i].diagonal, hits[i+needed-1].diagonal
		if highest-lowest > f.K {
			continue
		}
		if open && highest-f.K > current.high {
			f.searchBand(pattern, current)
			open = false
		}
		if !open {
			current.low, open = highest-f.K, true
		}
		current.high = lowest + f.K
	}
	if open {
		f.searchBand(pattern, current)
	}
}

// searchBand finds the sites whose alignments lie within a band.
func (f *wideFinder) searchBand(pattern int, b band) {
	p := f.plan.profiles[pattern]
	// The whole pattern must fit before the text ends.
	b.high = min(b.high, len(f.text)-p.length+f.K)
	if b.high < max(b.low, 0) {
		return
	}
	f.ends = f.table.endings(f.ends[:0], p, f.text, f.K, b, stretch{})
	f.settled, f.order = f.settled[:0], f.order[:0]
	for i := range f.ends {
		f.settled, f.order = append(f.settled, false), append(f.order, i)
	}
	slices.SortFunc(f.order, func(i, j int) int { return cmp.Or(f.ends[i].distance-f.ends[j].distance, i-j) })
	for _, i := range f.order {
		// If an end is not that of a site, the better one that beat it is tried next.
		for listed := true; listed && !f.settled[i]; {
			f.settled[i] = true
			better := f.tryEnd(pattern, b, f.ends[i])
			i, listed = findEnd(f.ends, better)
		}
	}
}

func findEnd(ends []ending, end int) (int, bool) {
	return slices.BinarySearchFunc(ends, end, func(e ending, end int) int { return e.end - end })
}

// tryEnd takes the best alignment to an end, and returns the end of the best from that
// one's start. If the two are the same, they are a site.
func (f *wideFinder) tryEnd(pattern int, b band, e ending) int {
	letters, whole := f.lettersOf(pattern), f.patterns[pattern].Text
	toEnd, _ := f.aligner.extend(&side{letters, whole, f.text[:e.end], true}, e.distance, false)
	start := e.end - toEnd.length
	fromStart, _ := f.aligner.extend(&side{letters, whole, f.text[start:], false}, toEnd.edits, false)
	if fromStart == toEnd {
		f.matches = append(f.matches, siteOf(pattern, len(whole), start, e.end, toEnd.edits))
		longest := f.aligner.best.longest
		longest.diagonal += int32(start)
		f.settleBranches(pattern, b, e.end, longest)
	}
	return start + fromStart.length
}

// settleBranches rules out the ends near a site whose best alignments all go through a
// stretch of the site's.
//
// The alignments of two sites never meet: if they did, each could be continued along the
// other, and one of them would have a better rival. So banning a stretch of one site
// leaves the distance of every other site's end as it is.
func (f *wideFinder) settleBranches(pattern int, b band, end int, banned stretch) {
	from, _ := findEnd(f.ends, end-2*f.K)
	to, _ := findEnd(f.ends, end+2*f.K+1)
	if !slices.Contains(f.settled[from:to], false) {
		return
	}
	p := f.plan.profiles[pattern]
	near := band{max(b.low, f.ends[from].end-p.length-f.K), min(b.high, f.ends[to-1].end-p.length+f.K)}
	f.others = f.table.endings(f.others[:0], p, f.text, f.K, near, banned)
	for i := from; i < to; i++ {
		other, found := findEnd(f.others, f.ends[i].end)
		if !found || f.others[other].distance > f.ends[i].distance {
			f.settled[i] = true
		}
	}
}
