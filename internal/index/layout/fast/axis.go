package fast

import (
	"math"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	// keyStep is the distance between the entries that have their whole key.
	keyStep = 32
	// fineBits is how much of its key every other entry has.
	fineBits = 14
	// commonRange is the number of entries from which a string is common.
	commonRange = 64
)

// A Range of rows or columns is half-open.
type Range = layout.Range

// An axis narrows a search of the rows, or the columns, without the grammar.
//
// Between two whole keys lies a block of entries. Each has a fine key: its
// distance from the block's first key, in the smallest unit, a power of two,
// with which all distances in the block fit fineBits.
type axis struct {
	keys    words
	fine    packed.Array
	commons commons
}

func makeAxis(code *keyCode, keys []uint64) axis {
	a := axis{keys: makeWords(ceilDiv(len(keys), keyStep)), fine: packed.New(len(keys), 1<<fineBits-1)}
	for block := range a.keys.len() {
		a.keys.set(block, keys[block*keyStep])
	}
	for block := range a.keys.len() {
		base, unit := a.scale(block)
		for i := block * keyStep; i < min(len(keys), (block+1)*keyStep); i++ {
			a.fine.Set(i, keys[i]>>unit-base)
		}
	}
	a.commons = makeCommons(code, keys, commonRange)
	return a
}

// scale returns the logarithm of a block's unit, and its first key in that unit.
func (a *axis) scale(block int) (base uint64, unit uint) {
	first, next := a.keys.at(block), uint64(math.MaxUint64)
	if block+1 < a.keys.len() {
		next = a.keys.at(block + 1)
	}
	unit = uint(max(0, bits.Len64(next-first)-fineBits))
	unit += uint((next>>(unit&63) - first>>(unit&63)) >> fineBits)
	return first >> (unit & 63), unit & 63
}

// bracket returns where the entries with keys from least to greatest start, and
// where they end. Each is a range of candidates, from its Start to its End
// inclusive, and most often a single one.
func (a *axis) bracket(least, greatest uint64) (start, end Range) {
	below := a.keys.countBelow(least)
	start = a.within(below, least)
	if greatest == math.MaxUint64 {
		return start, Range{Start: a.fine.Len(), End: a.fine.Len()}
	}
	if below < a.keys.len() && a.keys.at(below) <= greatest {
		if below++; below < a.keys.len() && a.keys.at(below) <= greatest {
			below = a.keys.countBelow(greatest + 1)
		}
	}
	return start, a.within(below, greatest+1)
}

// within brackets the first entry whose key is at least the given one, which
// has so many whole keys below it.
func (a *axis) within(below int, key uint64) Range {
	if below == 0 {
		return Range{}
	}
	base, unit := a.scale(below - 1)
	fine, first, to := key>>(unit&63)-base, (below-1)*keyStep, below*keyStep
	if to <= a.fine.Len() {
		first += (*fineBlock)(a.fine.Bytes()[(below-1)*blockBytes:]).countBelow(fine)
	} else {
		to = a.fine.Len()
		first = a.fine.Search(first, to, fine)
	}
	last := first
	if key&(1<<(unit&63)-1) != 0 { // an equal fine key may then stand for a smaller key
		for last < to && a.fine.Get(last) == fine {
			last++
		}
	}
	return Range{Start: first, End: last}
}

func (a *axis) write(w *wire.Writer) {
	w.Bytes(a.keys)
	a.fine.Write(w)
	a.commons.write(w)
}

func (a *axis) read(in *wire.Reader) {
	a.keys, a.fine = in.Bytes(), packed.Read(in)
	a.commons.read(in)
	if a.keys.len() != ceilDiv(a.fine.Len(), keyStep) || a.fine.Width() != fineBits {
		in.Failf("%d entries of %d bits have %d keys", a.fine.Len(), a.fine.Width(), a.keys.len())
	}
}
