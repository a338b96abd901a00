package query

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// maxCollected bounds the bytes that the places of several patterns may take.
// Those of one pattern are bounded only by the grammar. Tests lower it.
var maxCollected int64 = 128 << 20

var errTooManyPlaces = errors.New("too many places for one part")

// recordBytes is the size of a record, without its text.
const recordBytes = 56

// A record is one match as a search reports it.
type record struct {
	strand, distance int32
	text             string // as it is indexed
	// A match is at an offset of a symbol, or else is listed in a document.
	listed bool
	holder int // the symbol or the document
	offset int64
}

func compareRecords(a, b record) int {
	if a.strand != b.strand {
		return int(a.strand - b.strand)
	}
	return cmp.Or(strings.Compare(a.text, b.text), falseFirst(a.listed, b.listed), a.holder-b.holder, cmp.Compare(a.offset, b.offset))
}

// falseFirst compares two booleans.
func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// A collector finds the matches of some strands in one segment.
type collector struct {
	*climbScope
	engine   *matcherEngine
	threads  int
	rules    structures.Rules
	alphabet *[256]bool
	strands  []int32       // those that are for the segment's kinds of document
	room     *atomic.Int64 // the bytes that records may still take

	lock    sync.Mutex
	records []record
}

// findGroups returns the groups of each pattern in [from, to), ordered as their
// matches sort when they start at one place.
func (e *matcherEngine) findGroups(ctx context.Context, x *Index, from, to int) ([][]*group, error) {
	room := new(atomic.Int64)
	room.Store(maxCollected)
	if to-from == 1 {
		room.Store(math.MaxInt64)
	}
	byPattern := make([][]*group, to-from)
	for _, t := range x.searched {
		c := &collector{climbScope: &climbScope{scope: scope{target: t}}, engine: e, threads: x.threads, room: room}
		if err := t.Guard(new(bool), func() error { return c.open(ctx, from, to) }); err != nil {
			return nil, err
		}
		if err := c.collect(ctx); err != nil {
			return nil, err
		}
		for _, g := range c.groups() {
			byPattern[g.Pattern-from] = append(byPattern[g.Pattern-from], g)
		}
	}
	for _, groups := range byPattern {
		slices.SortStableFunc(groups, func(a, b *group) int { return falseFirst(a.Reverse, b.Reverse) })
	}
	return byPattern, nil
}

func (c *collector) open(ctx context.Context, from, to int) (err error) {
	if c.searchable, err = c.segment.searchable(ctx); err != nil {
		return err
	}
	for number := c.engine.firsts[from]; number < c.engine.firsts[to]; number++ {
		if c.engine.strands[number].kinds&c.kinds != 0 {
			c.strands = append(c.strands, int32(number))
		}
	}
	if c.rules, err = c.segment.rules(ctx); err != nil {
		return err
	}
	if c.climber, err = c.rules.NewClimber(); err != nil {
		return err
	}
	c.alphabet = alphabetOf(c.climber)
	return c.needTable()
}

// collect finds the matches within the pieces, from seeds as long as that is the
// cheaper way and then by a scan, and those at the pieces' ends in their text.
func (c *collector) collect(ctx context.Context) error {
	all := c.matcherOf(c.strands)
	rest := c.strands
	if seeded, ok := all.(match.Seeded); ok && !c.file.force.scan {
		var err error
		if rest, err = c.fromSeeds(ctx, seeded); err != nil {
			return err
		}
	}
	if len(rest) > 0 {
		matcher := all
		if len(rest) < len(c.strands) {
			matcher = c.matcherOf(rest)
		}
		if err := c.byScan(ctx, matcher, rest); err != nil {
			return err
		}
	}
	return c.atEnds(ctx, all)
}

func (c *collector) matcherOf(strands []int32) match.Matcher {
	patterns := make([]match.Pattern, len(strands))
	for i, number := range strands {
		patterns[i] = c.engine.strands[number].Pattern
	}
	return c.engine.newMatcher(patterns)
}

// inParallel does tasks on the index's threads, each under the segment's guard.
func (c *collector) inParallel(tasks int, do func(task int) error) error {
	return runTasks(c.threads, tasks, func(task int) error {
		return c.Guard(new(bool), func() error { return do(task) })
	})
}

// add keeps a record. It is safe for concurrent use.
func (c *collector) add(r record) error {
	if c.room.Add(-recordBytes-int64(len(r.text))) < 0 {
		return errTooManyPlaces
	}
	c.lock.Lock()
	defer c.lock.Unlock()
	c.records = append(c.records, r)
	return nil
}

// reporter returns what takes the matches of a matcher for the given strands.
func (c *collector) reporter(strands []int32) match.Report {
	return func(m match.Match, text []byte, symbol uint32, offset int64) error {
		return c.add(record{strands[m.Pattern], int32(m.Distance), string(text), false, int(symbol), offset})
	}
}

// groups sorts the records into groups, and drops those that were found twice.
// The result is the same whichever way found them, and on any number of threads.
func (c *collector) groups() (groups []*group) {
	slices.SortFunc(c.records, compareRecords)
	records := slices.Compact(c.records)
	var g *group
	for i, r := range records {
		if i == 0 || r.strand != records[i-1].strand || r.text != records[i-1].text {
			s := &c.engine.strands[r.strand]
			m := Match{Pattern: s.pattern, End: int64(len(r.text)), Reverse: s.reverse, Distance: int(r.distance), Text: textOf([]byte(r.text), s.reverse, s.rna)}
			g = &group{Match: m, climbScope: c.climbScope, kinds: s.kinds & c.kinds}
			groups = append(groups, g)
		}
		if r.listed {
			g.listed = append(g.listed, Hit{Document: r.holder, Offset: r.offset})
		} else {
			g.places = append(g.places, structures.Place{Symbol: uint32(r.holder), Offset: r.offset})
		}
	}
	return groups
}
