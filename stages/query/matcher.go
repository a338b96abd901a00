package query

import (
	"bytes"
	"cmp"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/stages"
)

// A matcherSearch makes the [match.Matcher] for some strands. It finds each match once in
// the grammar, and sorts what it finds into variants with the same text. Counts, tallies
// and hits then follow from the places of each variant.
type matcherSearch func([]match.Pattern) match.Matcher

func (matcherSearch) scans(*segment) bool { return true }
func (matcherSearch) spreads() bool       { return true }

// matcherOf returns the matcher for the strands of the given numbers.
func (m matcherSearch) matcherOf(of *strands, numbers []int32) match.Matcher {
	patterns := make([]match.Pattern, len(numbers))
	for i, number := range numbers {
		text := of.texts[number]
		// The complement of a pattern with neither T nor U has no A, and may be DNA or RNA.
		patterns[i] = match.Pattern{Text: text, Degenerate: of.about[number].degenerate, EitherTOrU: of.about[number].reverse && !bytes.ContainsAny(text, "Aa")}
	}
	return m(patterns)
}

func allOf(s *strands) []int32 {
	numbers := make([]int32, len(s.texts))
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

func (m matcherSearch) inText(of *strands) textSearch {
	if of.matcher == nil {
		of.matcher = m.matcherOf(of, allOf(of))
	}
	_, longest := of.matcher.Context()
	return textSearch{int64(longest - 1), of.matcher.LooksAround(), func(of *strands) textFinder {
		find := of.matcher.NewFinder()
		return func(_ *strands, dst []match.Match, text []byte, _, _ int) []match.Match { return find(dst, text) }
	}}
}

// find starts from seeds for as long as that is the cheaper way, and scans for the rest.
func (m matcherSearch) find(s *segmentSearch) (err error) {
	c := &collector{segmentSearch: s, room: s.roomForPlaces()}
	if c.rules, err = s.rules(s.ctx); err != nil {
		return err
	}
	rest := allOf(&s.strands)
	matcher := m.matcherOf(&s.strands, rest)
	s.strands.matcher = matcher
	if seeded, ok := matcher.(match.Seeded); ok && !s.force.scan {
		if rest, err = c.fromSeeds(seeded, rest); err != nil {
			return err
		}
	}
	if len(rest) > 0 {
		if len(rest) < len(s.strands.texts) {
			matcher = m.matcherOf(&s.strands, rest)
		}
		if err := c.byScan(matcher, rest); err != nil {
			return err
		}
	}
	s.found, s.finder, err = c.variants()
	return err
}

// A collector gathers the matches of a matcher in one segment.
type collector struct {
	*segmentSearch
	rules stages.Rules
	room  *room

	adding  sync.Mutex
	records []record
}

// A record is one match, as a search reports it.
type record struct {
	strand, distance int32
	// Many matches may share one long text, so a record has only its length and its hash.
	length int
	hash   xxh3.Uint128
	stages.Place
}

// recordBytes is the size of a record.
const recordBytes = 32 + placeBytes

// reporter returns what takes the matches of a matcher for the given strands. It is safe
// for concurrent use.
func (c *collector) reporter(strands []int32) match.Report {
	return func(m match.Match, text []byte, symbol uint32, offset int64) error {
		r := record{strands[m.Pattern], int32(m.Distance), len(text), xxh3.Hash128(text), stages.Place{Symbol: symbol, Offset: offset}}
		c.adding.Lock()
		defer c.adding.Unlock()
		c.records = append(c.records, r)
		return c.room.take(recordBytes)
	}
}

// variants sorts the records into variants, and drops those that were found twice.
// The result is the same whichever way found them, and on any number of threads.
func (c *collector) variants() (*variants, finder, error) {
	slices.SortFunc(c.records, func(a, b record) int {
		if a.strand != b.strand {
			return int(a.strand - b.strand)
		}
		return cmp.Or(a.length-b.length, cmp.Compare(a.hash.Hi, b.hash.Hi), cmp.Compare(a.hash.Lo, b.hash.Lo), cmp.Compare(a.Symbol, b.Symbol), cmp.Compare(a.Offset, b.Offset))
	})
	records := slices.Compact(c.records)
	found, f := new(variants), &placeFinder{search: c.segmentSearch, places: make([]stages.Place, 0, len(records))}
	for i, r := range records {
		if i == 0 || r.strand != records[i-1].strand || r.hash != records[i-1].hash {
			v := c.strands.about[r.strand]
			v.distance, v.length = r.distance, r.length
			var text []byte
			if c.options.Text {
				text = make([]byte, r.length)
				if err := cmp.Or(c.rules.Expand(text, r.Symbol, r.Offset), c.room.take(r.length)); err != nil {
					return nil, nil, err
				}
			}
			found.texts, found.about = append(found.texts, text), append(found.about, v)
		}
		f.add(len(found.texts)-1, r.Place)
	}
	f.add(len(found.texts))
	return found, f, nil
}
