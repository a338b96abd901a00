package main

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/stages/builder"
)

// The state of a segment, which is two neighbouring symbols of the string.
// The segments of a pair fall into two subgroups. Only those of the first are
// ever selected for replacement.
const (
	unassigned uint8 = iota
	selected         // in the first subgroup
	passed           // in the first subgroup, and not selected
	second           // in the second subgroup
)

// A group is the segments of one pair.
type group struct {
	from, to int32  // in level.segments
	states   uint8  // a bit for each state that one of them has
	symbol   uint32 // the pair's rule, or 0
}

// irregular reports whether a segment in the given state belongs to a subgroup
// that is partly selected. Its fate then depends on more than its own pair.
func (g *group) irregular(state uint8) bool {
	return state != second && g.states&(1<<selected) != 0 && g.states&(1<<passed) != 0
}

// A level chooses the pairs to replace in one string. Segment i is symbols i-1
// and i, so that segment 0 and the last are sentinels that stay unassigned.
type level struct {
	groups   []group
	groupOf  []int32
	segments []int32
	states   []uint8
}

func newLevel(length int) *level {
	return &level{groupOf: make([]int32, length+1), segments: make([]int32, length), states: make([]uint8, length+1)}
}

// list groups the segments of w by pair, and reports whether any pair repeats.
func (l *level) list(w []uint32) (repeats bool) {
	l.groups, l.states = l.groups[:0], l.states[:len(w)+1]
	clear(l.states)
	numbers := map[uint64]int32{}
	for i := 1; i < len(w); i++ {
		pair := uint64(w[i-1])<<32 | uint64(w[i])
		number, seen := numbers[pair]
		if !seen {
			number = int32(len(l.groups))
			numbers[pair], l.groups = number, append(l.groups, group{})
		}
		l.groupOf[i] = number
		l.groups[number].to++
	}
	var total int32
	for i := range l.groups {
		g := &l.groups[i]
		g.from, g.to, total = total, total, total+g.to
	}
	for i := 1; i < len(w); i++ {
		g := &l.groups[l.groupOf[i]]
		l.segments[g.to] = int32(i)
		g.to++
	}
	return len(l.groups) < len(w)-1
}

// byFrequency returns the groups from the largest down. There are O(√length)
// different sizes, so sorting those keeps it linear.
func (l *level) byFrequency() (order []int32) {
	ofSize := map[int32][]int32{}
	var sizes []int32
	for i, g := range l.groups {
		if ofSize[g.to-g.from] == nil {
			sizes = append(sizes, g.to-g.from)
		}
		ofSize[g.to-g.from] = append(ofSize[g.to-g.from], int32(i))
	}
	slices.Sort(sizes)
	for _, size := range slices.Backward(sizes) {
		order = append(order, ofSize[size]...)
	}
	return order
}

// arrange gives the segments their states, the most frequent pair first. A
// free segment, with neither neighbour assigned, is selected. One that is fixed
// on both sides is left alone, and one fixed on one side follows that neighbour.
func (l *level) arrange(ctx context.Context) error {
	for _, number := range l.byFrequency() {
		if err := ctx.Err(); err != nil {
			return err
		}
		g := &l.groups[number]
		segments := l.segments[g.from:g.to]
		var irregularOn [2]bool // by side: some neighbour there is irregular
		for _, i := range segments {
			if neighbour, side, fixed := l.fixedBy(i); fixed == 1 && l.groups[l.groupOf[neighbour]].irregular(l.states[neighbour]) {
				irregularOn[side] = true
			}
		}
		for _, i := range segments {
			switch neighbour, side, fixed := l.fixedBy(i); fixed {
			case 0:
				l.states[i] = selected
			case 1:
				l.states[i] = follow(&l.groups[l.groupOf[neighbour]], l.states[neighbour], irregularOn[side])
			}
			g.states |= 1 << l.states[i]
		}
	}
	return nil
}

// fixedBy returns how many neighbours of a segment are assigned, and one of them.
func (l *level) fixedBy(i int32) (neighbour int32, side, fixed int) {
	for s, n := range [...]int32{i - 1, i + 1} {
		if l.states[n] != unassigned {
			neighbour, side, fixed = n, s, fixed+1
		}
	}
	return neighbour, side, fixed
}

// follow returns the state of a segment whose one assigned neighbour has the
// given group and state. Beside an irregular subgroup it goes to the second,
// whatever became of that neighbour, so that a difference between two copies of
// a substring spreads no further.
func follow(neighbours *group, state uint8, someIrregular bool) uint8 {
	switch {
	case neighbours.irregular(state):
		return second
	case state != selected:
		return selected
	case someIrregular && neighbours.states&(1<<second) == 0:
		return second
	}
	return passed
}

// replace replaces the selected segments of w, in place.
func (l *level) replace(g *builder.Grammar, w []uint32) []uint32 {
	shorter := w[:0]
	for i := 0; i < len(w); i++ {
		symbol := w[i]
		if l.states[i+1] == selected {
			pair := &l.groups[l.groupOf[i+1]]
			if pair.symbol == 0 {
				pair.symbol = g.Add(w[i], w[i+1])
			}
			symbol, i = pair.symbol, i+1
		}
		shorter = append(shorter, symbol)
	}
	return shorter
}
