package main

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// overlappingCopies returns a string without runs, made of stretches of one
// short string, so that its pairs have many different frequencies.
func overlappingCopies(seed uint64) (w []uint32) {
	rng := rand.New(rand.NewPCG(seed, 1))
	source, letters := make([]uint32, 3+rng.IntN(30)), 3+rng.Uint32N(30)
	for i := range source {
		source[i] = rng.Uint32N(letters)
	}
	for range 3 + rng.IntN(20) {
		from := rng.IntN(len(source))
		w = append(w, source[from:from+1+rng.IntN(len(source)-from)]...)
	}
	return slices.Compact(w)
}

func arranged(t *testing.T, w []uint32) *level {
	l := newLevel(len(w))
	l.list(w)
	if err := l.arrange(t.Context()); err != nil {
		t.Fatal(err)
	}
	return l
}

// A model is the assignment procedure on plain sets, with every case spelled
// out, even one that cannot arise. It shares no logic with level.
type model struct {
	subgroupOf map[int]subgroup // of the segments that are assigned
	dictionary map[int]bool     // the segments to replace
}

type subgroup struct {
	pair   [2]uint32
	number int // 1 or 2
}

// kind says whether all, none or some of a subgroup is in the dictionary.
func (m model) kind(s subgroup) string {
	var in, out bool
	for segment, other := range m.subgroupOf {
		if other == s {
			in, out = in || m.dictionary[segment], out || !m.dictionary[segment]
		}
	}
	return map[[2]bool]string{{true, false}: "selected", {false, true}: "unselected", {true, true}: "irregular"}[[2]bool{in, out}]
}

// assignFixed assigns the segments of a pair that are fixed only on the given side.
func (m model) assignFixed(pair [2]uint32, segments []int, side int) {
	someIrregular := slices.ContainsFunc(segments, func(i int) bool { return m.kind(m.subgroupOf[i+side]) == "irregular" })
	for _, i := range segments {
		neighbour, number := m.subgroupOf[i+side], 1
		own, sibling := m.kind(neighbour), m.kind(subgroup{neighbour.pair, 3 - neighbour.number})
		switch {
		case own == "irregular":
			number = 2
		case own == "unselected":
			m.dictionary[i] = true
		case sibling == "irregular":
			number = 2
		case sibling == "unselected":
		case someIrregular:
			number = 2
		}
		m.subgroupOf[i] = subgroup{pair, number}
	}
}

func arrangeByModel(w []uint32) model {
	var pairs [][2]uint32
	segments := map[[2]uint32][]int{}
	for i := 1; i < len(w); i++ {
		pair := [2]uint32{w[i-1], w[i]}
		if segments[pair] == nil {
			pairs = append(pairs, pair)
		}
		segments[pair] = append(segments[pair], i)
	}
	slices.SortStableFunc(pairs, func(a, b [2]uint32) int { return len(segments[b]) - len(segments[a]) })
	m := model{map[int]subgroup{}, map[int]bool{}}
	for _, pair := range pairs {
		fixed := map[[2]bool][]int{}
		for _, i := range segments[pair] {
			sides := [2]bool{m.subgroupOf[i-1].number > 0, m.subgroupOf[i+1].number > 0}
			fixed[sides] = append(fixed[sides], i)
		}
		for _, i := range fixed[[2]bool{}] {
			m.subgroupOf[i], m.dictionary[i] = subgroup{pair, 1}, true
		}
		m.assignFixed(pair, fixed[[2]bool{true, false}], -1)
		m.assignFixed(pair, fixed[[2]bool{false, true}], +1)
	}
	return m
}

func TestArrangeAgreesWithTheModel(t *testing.T) {
	for seed := range uint64(400) {
		w := overlappingCopies(seed)
		l, m := arranged(t, w), arrangeByModel(w)
		for i := 1; i < len(w); i++ {
			want := []uint8{unassigned, passed, second}[m.subgroupOf[i].number]
			if m.dictionary[i] {
				want = selected
			}
			if l.states[i] != want {
				t.Fatalf("seed %d: segment %d has the state %d, want %d", seed, i, l.states[i], want)
			}
		}
	}
}

func TestCopiesArePairedAlikeButForTheirEnds(t *testing.T) {
	const margin = 2 // segments at each end
	for seed := range uint64(400) {
		w := overlappingCopies(seed)
		l := arranged(t, w)
		for shift := 1; shift < len(w); shift++ {
			for from, to := 0, 0; from+shift < len(w); from = to + 1 {
				to = from
				for to+shift < len(w) && w[to] == w[to+shift] {
					to++
				}
				for i := from + 1 + margin; i < to-margin; i++ {
					if (l.states[i] == selected) != (l.states[i+shift] == selected) {
						t.Fatalf("seed %d: symbols %d to %d recur %d later, but segment %d is treated differently", seed, from, to, shift, i)
					}
				}
			}
		}
	}
}
