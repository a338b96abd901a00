// Package mem finds the maximal exact matches of a query: the stretches of it
// that occur in a collection, and that no longer such stretch contains.
//
// It needs nothing of the collection but an exact search. Like Gagie's "How to
// find long maximal exact matches and ignore short ones" (2024), it skips the
// parts of the query where no match of the least length can lie.
package mem

// A Range of the query is half-open.
type Range struct{ Start, End int }

// An Extender looks for any occurrence of a range of the query. If there is one,
// it widens the range as far as the query matches around that occurrence.
type Extender func(r Range) (wider Range, found bool, err error)

// ProbeLength returns the length of the ranges by which a search for matches of
// least letters rules out a part of the query. A longer one is absent more often,
// and a shorter one rules out more when it is.
func ProbeLength(least int) int { return least - (least+1)/4 }

// Searches estimates the exact searches, on two strands, for a query of some length.
func Searches(length, least int) int { return length / (least - ProbeLength(least) + 1) }

// Find calls report, in order, for each maximal exact match of at least least
// letters in a query of the given length.
func Find(length, least int, extend Extender, report func(Range) error) error {
	s := search{extend: extend, length: length, probe: ProbeLength(least)}
	// Every match that is still to be found ends at end or later.
	for end := least; end <= length; {
		// A short probe that does not occur rules out all matches that contain it,
		// which are those that start no later than it does.
		known, found := s.try(Range{end - s.probe, end})
		if !found {
			if s.err != nil {
				return s.err
			}
			end += least - s.probe + 1
			continue
		}
		// No match that ends at end or later starts before the longest one that ends at end.
		known = s.longestTo(known, end)
		if known.End < known.Start+least {
			// The match from that start is the next one if it is long enough.
			end = known.Start + least
			if end > length {
				break
			}
			wider, found := s.try(Range{known.Start, end})
			if !found {
				end++
				continue
			}
			known = wider
		}
		known = s.longestFrom(known)
		if s.err != nil {
			return s.err
		}
		if err := report(known); err != nil {
			return err
		}
		end = known.End + 1
	}
	return s.err
}

// A search asks an Extender, and keeps its first error. Nothing occurs after one.
type search struct {
	extend Extender
	length int
	probe  int   // the length of a probe
	absent Range // the last probe that did not occur
	err    error
}

func (s *search) try(r Range) (wider Range, found bool) {
	if s.err != nil || r == s.absent {
		return r, false
	}
	wider, found, s.err = s.extend(r)
	if !found && r.End-r.Start == s.probe {
		s.absent = r
	}
	return wider, found && s.err == nil
}

// longestTo returns an occurring range with the least start from which the query
// occurs up to end, given one that reaches end.
//
// The occurrence at hand is nearly always a longest one, so it first tries one
// letter more. After each success it tries twice as many more, and after a failure
// it bisects, so it takes a logarithmic number of searches at worst.
func (s *search) longestTo(known Range, end int) Range {
	failed := -1 // the greatest start that is known not to occur
	for step := 1; known.Start-failed > 1; step *= 2 {
		start := max(known.Start-step, (known.Start+failed+1)/2)
		start = min(start, known.Start-1)
		if wider, found := s.try(Range{start, end}); found {
			known = wider
		} else {
			failed = start
		}
	}
	return known
}

// longestFrom returns the longest occurring range that starts where a known one
// does, in the way of longestTo.
func (s *search) longestFrom(known Range) Range {
	if known.End < s.length {
		// If the probe that ends one letter later is absent, the match cannot grow. That
		// probe costs less than the long search, and is the next one that Find needs.
		if _, found := s.try(Range{known.End + 1 - s.probe, known.End + 1}); !found {
			return known
		}
	}
	failed := s.length + 1 // the least end that is known not to occur
	for step := 1; failed-known.End > 1; step *= 2 {
		end := min(known.End+step, (known.End+failed)/2)
		if wider, found := s.try(Range{known.Start, end}); found {
			known.End = wider.End
		} else {
			failed = end
		}
	}
	return known
}
