package rulescan

import (
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// maxTable is the most transitions that an automaton stores in full. Tests
// lower it.
var maxTable = 1 << 22

// An automaton is that of Aho and Corasick, "Efficient string matching" (1975).
// A state is a prefix of some pattern. After reading a text, the automaton is in
// the state of the longest such prefix that the text ends with.
//
// States are numbered by depth, and 0 is the empty prefix. The shallow states,
// where a scan spends most of its steps, have a full row of transitions. The
// others have only their children and a failure link.
type automaton struct {
	classOf [256]uint16 // 0 for the bytes that are in no pattern
	classes int
	table   []int32 // by state and class, for the first tabled states
	tabled  int32
	states  []state // and one more, which only has children and patterns

	// sorted lists the patterns in lexicographic order. Those that a state is a
	// prefix of are adjacent there, and the ones equal to it come first.
	sorted []int32
}

type state struct {
	depth    int32
	output   int32 // the longest suffix that is a pattern, the state included, or 0
	failure  int32 // the longest proper suffix that is a state
	children int32 // the first; they end where those of the next state start
	// The patterns that equal the state are sorted[first:first+equal].
	first, equal int32
	label        byte // the state's last byte
}

func newAutomaton(patterns [][]byte) *automaton {
	a := &automaton{classes: 1, sorted: make([]int32, len(patterns))}
	for i, pattern := range patterns {
		a.sorted[i] = int32(i)
		for _, b := range pattern {
			if a.classOf[b] == 0 {
				a.classOf[b] = uint16(a.classes)
				a.classes++
			}
		}
	}
	slices.SortFunc(a.sorted, func(i, j int32) int { return slices.Compare(patterns[i], patterns[j]) })
	a.buildTrie(patterns)
	a.link()
	return a
}

// buildTrie makes the states breadth first. Each state's range of the sorted
// patterns splits, by their next byte, into the ranges of its children.
func (a *automaton) buildTrie(patterns [][]byte) {
	count := a.countStates(patterns)
	a.states = huge.Make[state](count + 1)[:1]
	ends := append(huge.Make[int32](count)[:0], int32(len(patterns))) // for each state: where its range ends
	for s := 0; s < len(a.states); s++ {
		depth, next := a.states[s].depth, a.states[s].first
		for next < ends[s] && len(patterns[a.sorted[next]]) == int(depth) {
			next++
		}
		a.states[s].equal = next - a.states[s].first
		a.states[s].children = int32(len(a.states))
		for next < ends[s] {
			child := state{depth: depth + 1, first: next, label: patterns[a.sorted[next]][depth]}
			for next < ends[s] && patterns[a.sorted[next]][depth] == child.label {
				next++
			}
			a.states, ends = append(a.states, child), append(ends, next)
		}
	}
	a.states = append(a.states, state{children: int32(len(a.states))})
}

// countStates returns the number of distinct prefixes of the patterns. Arrays that
// grew a state at a time would take several times their final size.
func (a *automaton) countStates(patterns [][]byte) int {
	count := 1
	var previous []byte
	for _, i := range a.sorted {
		shared := 0
		for shared < min(len(previous), len(patterns[i])) && previous[shared] == patterns[i][shared] {
			shared++
		}
		count += len(patterns[i]) - shared
		previous = patterns[i]
	}
	return count
}

// link sets the failure links, the outputs and the table. What a state needs
// comes from shallower states, which are done before it.
func (a *automaton) link() {
	count := len(a.states) - 1
	a.tabled = int32(max(1, min(count, maxTable/a.classes)))
	a.table = huge.Make[int32](int(a.tabled) * a.classes)
	for s := range int32(count) {
		parent := a.states[s]
		if s < a.tabled {
			copy(a.row(s), a.row(parent.failure))
		}
		for number := parent.children; number < a.states[s+1].children; number++ {
			child := &a.states[number]
			if s > 0 {
				child.failure = a.next(parent.failure, child.label)
			}
			child.output = a.states[child.failure].output
			if child.equal > 0 {
				child.output = number
			}
			if s < a.tabled {
				a.row(s)[a.classOf[child.label]] = number
			}
		}
	}
}

func (a *automaton) row(s int32) []int32 { return a.table[int(s)*a.classes:][:a.classes] }

// next returns the state after one more byte.
func (a *automaton) next(s int32, b byte) int32 {
	for s >= a.tabled {
		for child := a.states[s].children; child < a.states[s+1].children; child++ {
			if a.states[child].label == b {
				return child
			}
		}
		s = a.states[s].failure
	}
	return a.table[int(s)*a.classes+int(a.classOf[b])]
}
