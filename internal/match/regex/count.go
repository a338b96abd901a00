package regex

import "slices"

// To list matches, a scan finds where one ends and then goes back to start again from there.
// The memo cannot pass over that, so counting has an automaton that never goes back.
//
// Once a search has a match, it goes on looking for a better one, and the next search starts
// at once, as if the match were final. So the threads stand in levels, one for each search
// that is under way. When a level finds a better match, the later levels are dropped. When it
// runs out of threads, its match is final. The first level's match is counted as soon as it
// has one. Those of later levels wait in the mark that ends the level before them.

// levelEnd, less the number of matches that wait, follows the groups of a level that has a match.
const levelEnd = groupEnd - 1

// advanceCount is advance for the goal countedMatches.
func (m *machine) advanceCount(r rune, after side) {
	old, r := m.beginStep(r, after)
	here := between(m.before, after)
	mark := -1 // the last levelEnd among the new threads
	credit := func(matches int32) {
		if mark < 0 {
			m.owed += int(matches)
		} else if m.threads[mark] -= matches; levelEnd-m.threads[mark] > eventBits {
			m.threads[mark] = levelEnd - eventBits // which keeps the states few
			m.gaveUp.Store(true)
		}
	}
	endLevel := func(waiting int32) {
		if len(m.threads) == mark+1 {
			credit(waiting)
		} else {
			mark, m.threads = len(m.threads), append(m.threads, levelEnd-waiting)
		}
	}
	for i, thread := range old {
		if thread > groupEnd {
			m.pending = append(m.pending, thread)
		} else if thread < groupEnd {
			endLevel(levelEnd - thread)
		} else if m.follow(r, here) {
			if !slices.ContainsFunc(old[i:], func(later int32) bool { return later <= levelEnd }) {
				credit(1) // the level had no match before
			}
			if endLevel(0); !m.seesWords { // as when a scan starts again
				here = between(otherSide, after)
			}
			break
		}
	}
	m.pending = append(m.pending, m.starts[m.kind])
	m.follow(r, here)
}

// pay turns the matches that are owed into events.
func (m *machine) pay() events {
	if m.owed > eventBits {
		m.gaveUp.Store(true)
	}
	reported := events(1)<<min(m.owed, eventBits) - 1
	m.owed = 0
	return reported
}
