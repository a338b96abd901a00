package query

import (
	"cmp"
	"errors"
	"math"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/match/rulescan"
	"github.com/gidx-pipe/gidx/internal/match/seedcheck"
	"github.com/gidx-pipe/gidx/stages"
)

// The choice between seeds and a scan rests on these rough costs in nanoseconds.
// Only their ratios matter.
const (
	positionCost = 80   // a scan's for each position of the rules, beside the matcher's
	expandCost   = 3    // a scan's for each byte of a long context
	lookUpCost   = 4000 // finding a seed with the grid
	trieCost     = 150  // for each byte of the seeds, where a scan must find them
)

const (
	// seedTaskStrands is how many strands have their seeds looked up at once.
	seedTaskStrands = 32
	// scanTaskSymbols is how many symbols a thread scans at a time.
	scanTaskSymbols = 1 << 13
)

var errScanIsCheaper = errors.New("a scan is cheaper than the seeds")

// scanCost estimates a scan. It writes out up to twice the longest context for
// each position of the rules, but most symbols are shorter than that.
func (c *collector) scanCost(matcher match.Seeded) float64 {
	_, longest := matcher.Context()
	positions := float64(c.GrammarSize)
	bytes := min(float64(c.TextBytes), positions*float64(8+longest/4))
	perByte := matcher.FindCost()
	if longest > 64 {
		perByte += expandCost
	}
	return positions*positionCost + bytes*perByte
}

// A seedBudget adds up what the seeds have cost, and says when to give them up.
type seedBudget struct {
	scan    float64 // the cost of the alternative
	strands int
	spent   atomic.Int64
	started atomic.Int64 // strands
}

// spend fails once the strands that remain would, at the rate so far, cost more
// than a scan. The two ways together then cost at most about twice the better.
func (b *seedBudget) spend(cost int) error {
	spent, started := float64(b.spent.Add(int64(cost))), float64(b.started.Load())
	if spent*max(1, (float64(b.strands)-started)/started) > b.scan {
		return errScanIsCheaper
	}
	return nil
}

// fromSeeds finds matches from their seeds, and returns the strands that it gave up.
func (c *collector) fromSeeds(matcher match.Seeded, strands []int32) (rest []int32, err error) {
	climber, err := c.rules.NewClimber()
	if err != nil {
		return nil, err
	}
	alphabet := new([256]bool)
	eachTerminal(climber, func(b byte, _ uint32) { alphabet[b] = true })
	budget := &seedBudget{scan: c.scanCost(matcher), strands: len(strands)}
	if c.force.seeds {
		budget.scan = 1e300
	}
	size := seedTaskStrands
	if c.scans() { // finding the seeds takes a pass over the rules, so a task has as many as it can hold
		passes := int(expectedPlaces(matcher, len(strands), alphabet)/maxPlacesPerUnit) + 1
		if passes > 1 {
			if _, err := c.tryToIndex(c.ctx); err != nil {
				return nil, err
			}
		}
		if c.scans() {
			size = (len(strands) + passes - 1) / passes
		}
	}
	done := make([]bool, (len(strands)+size-1)/size)
	err = c.inParallel(len(done), func(task int) error {
		from, to := task*size, min((task+1)*size, len(strands))
		budget.started.Add(int64(to - from))
		var seeds []match.Seed
		for strand := from; strand < to; strand++ {
			seeds = matcher.Seeds(seeds, strand, alphabet)
		}
		err := c.checkSeeds(matcher, seeds, c.reporter(strands), budget)
		done[task] = err == nil
		return err
	})
	if err != nil && !errors.Is(err, errScanIsCheaper) {
		return nil, err
	}
	for i, number := range strands {
		if !done[i/size] {
			rest = append(rest, number)
		}
	}
	return rest, nil
}

// maxPlacesPerUnit is how many places a pass may hold for each unit of N. To find more costs about
// as much as to index the segment.
const maxPlacesPerUnit = 4

// expectedPlaces estimates, from some strands, the primary occurrences of all their seeds for each
// unit of N. It takes the text for random bases, of which a seed has a chance at each of its cuts.
func expectedPlaces(matcher match.Seeded, strands int, alphabet *[256]bool) (places float64) {
	step := strands/64 + 1
	for strand := 0; strand < strands; strand += step {
		for _, seed := range matcher.Seeds(nil, strand, alphabet) {
			places += float64(step*len(seed.Text)) * math.Pow(4, -float64(len(seed.Text)))
		}
	}
	return places
}

// checkSeeds reports the matches that go through some seeds.
func (c *collector) checkSeeds(matcher match.Seeded, seeds []match.Seed, report match.Report, budget *seedBudget) error {
	climber, err := c.rules.NewClimber()
	if err != nil {
		return err
	}
	texts, cost := make([][]byte, len(seeds)), 0
	for i, seed := range seeds {
		texts[i] = seed.Text
		if c.scans() {
			cost += trieCost * len(seed.Text)
		} else {
			cost += lookUpCost
		}
	}
	if c.scans() {
		cost += positionCost * int(c.GrammarSize)
	}
	if err := budget.spend(cost); err != nil {
		return err
	}
	checker := seedcheck.Searcher{Rules: c.rules, Climber: climber, Checker: matcher.NewChecker(), Report: report}
	checker.Work = func(cost int) error { return cmp.Or(c.ctx.Err(), budget.spend(cost)) }
	finder, err := c.newExactFinder(c.ctx, c.searchable)
	if err != nil {
		return err
	}
	return finder.Places(c.ctx, climber, texts, func(i int, places []stages.Place) (bool, error) {
		return true, checker.Extend(&seeds[i], places)
	})
}

// eachTerminal visits the bytes of a climber's grammar in ascending order, each with its symbol.
func eachTerminal(climber stages.Climber, visit func(b byte, symbol uint32)) {
	one := &stages.Primaries{Pattern: []byte{0}}
	var places []stages.Place
	for b := range 256 {
		one.Pattern[0] = byte(b)
		places = climber.Places(places[:0], one)
		if len(places) > 0 {
			visit(byte(b), places[0].Symbol)
		}
	}
}

// byScan finds the matches of a matcher for the given strands by one pass over the rules.
func (c *collector) byScan(matcher match.Matcher, strands []int32) error {
	symbols := c.rules.Symbols()
	scan, err := rulescan.NewBoundaries(c.ctx, c.rules, matcher)
	if err != nil {
		return err
	}
	return c.inParallel((symbols+scanTaskSymbols-1)/scanTaskSymbols, func(task int) error {
		return scan.Scan(c.ctx, task*scanTaskSymbols, min((task+1)*scanTaskSymbols, symbols), c.reporter(strands))
	})
}
