package fast

import (
	"math"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	// keyStep is the number of entries in a block.
	keyStep = 32
	// fineBits is the width of a fine key.
	fineBits = 14
)

// An axis narrows a search of the rows, or of the columns, without the grammar.
// Each of these entries has a key, which holds its first bytes (see [keyCode]),
// so the keys ascend.
//
// Only the first entry of each block has its whole key stored. Every entry has a
// fine key: the distance of its key from that whole key, rounded to a unit. The
// unit is the smallest power of two with which the distance to the next block
// fits fineBits.
type axis struct {
	keys  words        // for each block
	fine  packed.Array // for each entry
	table rangeTable
}

// makeAxis returns the axis of entries with the given keys.
func makeAxis(code *keyCode, keys []uint64) axis {
	a := axis{keys: makeWords(ceilDiv(len(keys), keyStep)), fine: packed.New(len(keys), 1<<fineBits-1)}
	for block := range a.keys.len() {
		a.keys.set(block, keys[block*keyStep])
	}
	for block := range a.keys.len() {
		base, shift := a.scale(block)
		for i := block * keyStep; i < min(len(keys), (block+1)*keyStep); i++ {
			a.fine.Set(i, keys[i]>>shift-base)
		}
	}
	a.table = makeRangeTable(code, keys, frequentEntries)
	return a
}

// scale returns what turns a key of a block into its fine key, key>>shift - base.
func (a *axis) scale(block int) (base uint64, shift uint) {
	first, next := a.keys.at(block), uint64(math.MaxUint64)
	if block+1 < a.keys.len() {
		next = a.keys.at(block + 1)
	}
	shift = uint(max(0, bits.Len64(next-first)-fineBits))
	// Rounding both keys down can add one to their distance, and so a bit.
	shift += uint((next>>(shift&63) - first>>(shift&63)) >> fineBits)
	return first >> (shift & 63), shift & 63
}

// A bound says that an index lies from first to last, both included. Fine keys
// are rounded, so they do not always give an index exactly, but most often do.
type bound struct{ first, last int }

// bracket returns where the entries with keys from least to greatest start, and
// where they end.
func (a *axis) bracket(least, greatest uint64) (start, end bound) {
	return a.bracketFrom(a.keys.countBelow(least), least, greatest)
}

// bracketFrom is bracket, given the number of blocks whose first keys are below least.
func (a *axis) bracketFrom(blocks int, least, greatest uint64) (start, end bound) {
	if greatest == math.MaxUint64 {
		return a.place(blocks, least), bound{a.fine.Len(), a.fine.Len()}
	}
	// Most ranges end in the block where they start, or in the next. Only the
	// others need a second search of the whole keys.
	endBlocks := blocks
	if endBlocks < a.keys.len() && a.keys.at(endBlocks) <= greatest {
		endBlocks++
		if endBlocks < a.keys.len() && a.keys.at(endBlocks) <= greatest {
			endBlocks = a.keys.countBelow(greatest + 1)
		}
	}
	if endBlocks != blocks || blocks == 0 {
		return a.place(blocks, least), a.place(endBlocks, greatest+1)
	}

	// Within one block, two counts give all four ends. The keys of a range are all
	// those with some top bits. So either they fill whole units, and the range is
	// exact, or they lie in one unit, of which any entry may be at either end.
	base, shift := a.scale(blocks - 1)
	unit := uint64(1) << (shift & 63)
	first := a.fineBelow(blocks-1, least>>(shift&63)-base)
	last := a.fineBelow(blocks-1, greatest>>(shift&63)-base+1)
	if greatest-least >= unit-1 {
		return bound{first, first}, bound{last, last}
	}
	return bound{first, last}, bound{first, last}
}

// place returns the number of entries whose keys are less than key, given the
// number of blocks whose first keys are.
func (a *axis) place(blocks int, key uint64) bound {
	if blocks == 0 {
		return bound{}
	}
	// All entries before the last of those blocks are less, and none after it is.
	// Within it, those with a smaller fine key are less.
	base, shift := a.scale(blocks - 1)
	fine := key>>(shift&63) - base
	first := a.fineBelow(blocks-1, fine)
	// If the rounding dropped bits of key, an entry with the same fine key may be
	// less too.
	if key&(1<<(shift&63)-1) != 0 {
		return bound{first, a.fineBelow(blocks-1, fine+1)}
	}
	return bound{first, first}
}

// fineBelow returns the first entry of a block whose fine key is at least fine, or
// else the end of the block.
func (a *axis) fineBelow(block int, fine uint64) int {
	first, end := block*keyStep, (block+1)*keyStep
	if end > a.fine.Len() || fine>>fineBits != 0 { // the last block may not be full
		return a.fine.Search(first, min(end, a.fine.Len()), fine)
	}
	return first + (*fineBlock)(a.fine.Bytes()[block*blockBytes:]).countBelow(fine)
}

func (a *axis) write(w *wire.Writer) {
	w.Bytes(a.keys)
	a.fine.Write(w)
	a.table.write(w)
}

func (a *axis) read(in *wire.Reader) {
	a.keys, a.fine = in.Bytes(), packed.Read(in)
	a.table.read(in)
	if a.keys.len() != ceilDiv(a.fine.Len(), keyStep) || a.fine.Width() != fineBits {
		in.Failf("%d entries of %d bits have %d keys", a.fine.Len(), a.fine.Width(), a.keys.len())
	}
}
