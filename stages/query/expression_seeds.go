package query

import (
	"errors"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// These costs are in steps of a scan, which takes about one for each unit of the
// grammar's size. They were measured on the layout `fast`.
const (
	countCost  = 200 // to count a string
	locateCost = 5   // to locate and sort an occurrence
	numberCost = 60  // to find its line's number
	readCost   = 400 // to extract and test its line

	// smallGrammar is the size up to which a scan takes less time than opening the
	// exact index and looking for seeds in it.
	smallGrammar = 1 << 19
	// minSeedHits is how many occurrences of seeds may be held, however small the
	// grammar is.
	minSeedHits = 1 << 20
)

var errSeedsCostly = errors.New("a scan is cheaper than looking for seeds")

// chooseSeeds sets s.seeds if looking at their occurrences is cheaper than a scan.
func (s *expressionSearch) chooseSeeds() error {
	if s.invert || s.twoStranded != 0 {
		return nil
	}
	// Counting in whole segments is much faster than in chosen documents.
	whole := s.index.nested(nil)
	var size, pieces int64
	opened, passes := true, false
	for _, t := range s.index.searched {
		passes = passes || t.scans()
		whole.searched = append(whole.searched, target{segment: t.segment})
		size += t.GrammarSize
		pieces += int64(t.Pieces)
		opened = opened && t.opened.Load() != nil
	}
	forced := s.index.force.seeds
	if (passes || !opened && !s.expr.Fixed) && size < smallGrammar && !forced || s.index.force.scan {
		return nil
	}
	scanCost := size / int64(s.index.threads)
	budget := max(scanCost, smallGrammar)
	seeds, err := s.expr.Seeds(s.index.allKinds, s.purpose != listMatches, func(strings [][]byte) ([]int64, error) {
		if passes {
			return guessCounts(strings, size), nil
		}
		budget -= int64(countCost * len(strings) * len(whole.searched))
		// An automaton for a long list of strings is costly too, so those are always counted.
		if budget < 0 && !s.expr.Fixed {
			return nil, errSeedsCostly
		}
		return whole.CountMany(s.ctx, strings)
	})
	if seeds == nil {
		if errors.Is(err, errSeedsCostly) {
			return nil
		}
		return err
	}
	if passes { // the seeds take one pass, which is quicker than a scan if they are few and are all that is asked
		if !forced && (len(seeds.Strings) > maxGuessedSeeds || !seeds.Exact) {
			return nil
		}
		s.seeds, seeds.Hits = seeds, 0
		if len(seeds.Strings) > 0 {
			counts, err := whole.counts(s.ctx, s.seedSearch())
			if err != nil {
				return err
			}
			seeds.Hits = counts[0]
		}
		s.seeds = nil
	}
	perHit := int64(locateCost)
	switch {
	case s.first && seeds.Hits >= manyHits: // a scan meets the first ones sooner
		return nil
	case seeds.Exact && (s.purpose == listMatches && s.expr.Overlaps() || s.purpose == countLines && s.limit == 1):
		s.seeds = seeds // the index answers by itself, and no occurrence is held
		return nil
	case !seeds.Exact:
		perHit += readCost
	case s.purpose == countLines:
		perHit += numberCost
	default: // the lines are read either way, and a scan takes longer to reach one
		perHit = 0
	}
	if s.limit > 0 && seeds.Hits/s.limit > pieces { // a scan will stop early in most documents
		scanCost /= seeds.Hits / s.limit / max(pieces, 1)
		perHit = max(perHit, locateCost)
	}
	scanCost += int64(countCost * len(seeds.Strings))
	if forced || seeds.Hits <= max(minSeedHits, size/4) && seeds.Hits*perHit <= scanCost {
		s.seeds = seeds
	}
	return nil
}

// maxGuessedSeeds is how many seeds a pass over the rules finds at its full speed.
const maxGuessedSeeds = 4

// guessCounts stands in where each count would take a pass. It takes a longer string for a rarer one.
func guessCounts(strings [][]byte, size int64) []int64 {
	counts := make([]int64, len(strings))
	for i, text := range strings {
		counts[i] = max(size>>(3*len(text)), 1)
	}
	return counts
}

// matchesAreSeeds reports whether the matches are just the occurrences of the seeds, as
// those of a string in any case may be. An exact search then answers by itself.
func (s *expressionSearch) matchesAreSeeds() bool {
	return s.seeds != nil && s.seeds.Exact && s.seeds.Hits > 0 && s.expr.Overlaps()
}

// seedSearch returns the search for all the seeds as one pattern.
func (s *expressionSearch) seedSearch() search {
	var all []spelling
	for _, text := range s.seeds.Strings {
		all = append(all, spelling{text: text, kinds: match.Plain | match.Sequence})
	}
	return search{engine: exactEngine, patterns: s.seeds.Strings[:1], spellings: [][]spelling{all}}
}

// locateSeeds fills s.hits.
func (s *expressionSearch) locateSeeds() error {
	if s.seeds.Hits == 0 {
		return nil
	}
	if s.seeds.Exact && s.purpose == countLines && s.limit == 1 { // only the documents matter
		tallies, err := s.index.tallies(s.ctx, s.seedSearch())
		if err != nil {
			return err
		}
		for _, t := range tallies[0] {
			s.hits = append(s.hits, Hit{Document: t.Document})
		}
		return nil
	}
	s.hits = huge.Pages(make([]Hit, 0, min(s.seeds.Hits, minSeedHits)))
	return s.index.matches(s.ctx, s.seedSearch(), MatchOptions{}, func(matches []Match) bool {
		for _, m := range matches {
			s.hits = append(s.hits, Hit{Document: m.Document, Offset: m.Start})
		}
		return true
	})
}
