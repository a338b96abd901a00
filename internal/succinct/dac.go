package succinct

// This file stores numbers of very different sizes in Brisaboa, Ladra and
// Navarro's directly addressable codes.
//
// Level 0 packs the lowest bits of every number, and a bitmap marks those that
// go on in the next level, where rank finds them. The widths are the ones that
// take least room in at most maxDACLevels levels, so Get takes constant time.
// Elements count from 0.

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const maxDACLevels = 4

// A DAC is an immutable list of numbers that are not negative.
type DAC struct {
	levels []dacLevel
}

type dacLevel struct {
	digits packed.Array
	more   bitvec.Vector // absent from the last level
}

// NewDAC returns the array of values.
func NewDAC(values []int64) DAC {
	var longer [64]int // how many values reach a level that starts at each bit
	total := 0
	for _, v := range values {
		total = max(total, bits.Len64(uint64(v)))
		for bit := range max(1, bits.Len64(uint64(v))) {
			longer[bit]++
		}
	}
	widths, _ := bestWidths(longer[:total], maxDACLevels)
	var a DAC
	for _, width := range widths {
		l := dacLevel{digits: packed.New(len(values), 1<<width-1)}
		var more bitvec.Builder
		var rest []int64
		width = l.digits.Width()
		for i, v := range values {
			l.digits.Set(i, uint64(v)&(1<<width-1))
			if more.Append(v>>width != 0); v>>width != 0 {
				rest = append(rest, v>>width)
			}
		}
		l.more, values = more.Vector(bitvec.None, bitvec.None), rest
		a.levels = append(a.levels, l)
	}
	return a
}

// bestWidths splits len(longer) bits among levels so that they cost least.
func bestWidths(longer []int, levels int) (widths []int, cost int) {
	const levelCost = 2000 // the headers of a level, in bits
	widths = []int{len(longer)}
	if len(longer) > 0 {
		cost = longer[0] * len(longer)
	}
	for width := 1; width < len(longer) && levels > 1; width++ {
		own := longer[0]*(width+1) + levelCost
		if own >= cost {
			break
		}
		if rest, restCost := bestWidths(longer[width:], levels-1); own+restCost < cost {
			widths, cost = append([]int{width}, rest...), own+restCost
		}
	}
	return widths, cost
}

// Get returns element i.
func (a *DAC) Get(i int) int64 {
	var v uint64
	for depth, shift := 0, 0; ; depth++ {
		l := &a.levels[depth]
		v |= l.digits.Get(i) << shift
		if depth == len(a.levels)-1 || !l.more.Get(i) {
			return int64(v)
		}
		i, shift = l.more.Rank1(i), shift+l.digits.Width()
	}
}

// Holds reports whether a has the given values, in levels of any widths.
func (a *DAC) Holds(values []int64) bool {
	reaching := len(values)
	for depth := range a.levels {
		l := &a.levels[depth]
		if l.digits.Len() != reaching {
			return false
		}
		if depth < len(a.levels)-1 {
			if l.more.Len() != reaching || !l.more.Holds(l.more.Bits(), false, false) {
				return false
			}
			reaching = l.more.Ones()
		}
	}
	for i, v := range values {
		if a.Get(i) != v {
			return false
		}
	}
	return true
}

// Write appends the array to w.
func (a *DAC) Write(w *wire.Writer) {
	w.Int(len(a.levels) - 1)
	for depth := range a.levels {
		a.levels[depth].digits.Write(w)
		if depth < len(a.levels)-1 {
			a.levels[depth].more.Write(w)
		}
	}
}

// ReadDAC returns the array that Write wrote, in place.
func ReadDAC(r *wire.Reader) DAC {
	a := DAC{make([]dacLevel, r.Int(maxDACLevels-1)+1)}
	for depth := range a.levels {
		a.levels[depth].digits = packed.Read(r)
		if depth < len(a.levels)-1 {
			a.levels[depth].more = bitvec.Read(r)
		}
	}
	return a
}
