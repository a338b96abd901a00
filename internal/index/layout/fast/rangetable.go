package fast

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	// tableKeyBits is the width of a key in a rangeTable.
	tableKeyBits = 32
	// frequentEntries is how many rows or columns must start with a string for
	// the encoder to put it in the table.
	frequentEntries = 64
)

// A rangeTable is a hash table with the ranges of the short strings that many
// rows end with, or many columns start with. Nearly every cut of a short pattern
// has such a string on one side, and one look-up here replaces a dozen
// comparisons.
//
// It uses linear probing. Keys are entered from the greatest down, so a look-up
// can stop at the first smaller key, and a miss costs no more than a hit.
type rangeTable struct {
	keys   packed.Array // for each slot: the top tableKeyBits of a key, or 0 if it is free
	ranges packed.Array // for each slot: a start and an end
}

// firstSlot returns the slot at which the probing for a key of the table starts.
func (t *rangeTable) firstSlot(key uint64) int {
	slot, _ := bits.Mul64(key*hashBase, uint64(t.keys.Len()))
	return int(slot)
}

func (t *rangeTable) rangeAt(slot int) layout.Range {
	return layout.Range{Start: int(t.ranges.Get(2 * slot)), End: int(t.ranges.Get(2*slot + 1))}
}

// find returns the range of the string with the given key, if the table has it.
func (t *rangeTable) find(key uint64) (layout.Range, bool) {
	key >>= 64 - tableKeyBits
	keys, slot := t.keys.Bytes(), t.firstSlot(key)
	for range t.keys.Len() { // a damaged table may have no free slot
		held := uint64(binary.LittleEndian.Uint32(keys[4*slot : 4*slot+4]))
		if held < key {
			break
		}
		if held == key {
			return t.rangeAt(slot), true
		}
		slot++
		if slot == t.keys.Len() {
			slot = 0
		}
	}
	return layout.Range{}, false
}

// makeRangeTable returns the table of the strings that start at least threshold
// of the sorted keys.
func makeRangeTable(code *keyCode, keys []uint64, threshold int) rangeTable {
	type entry struct {
		key        uint64
		start, end int
	}
	var entries []entry
	// For each length of string, group the keys that agree in that many bytes.
	for used := code.codeBits; used <= tableKeyBits; used += code.codeBits {
		for start := 0; start < len(keys); {
			prefix, end := keys[start]>>(64-used), start+1
			for end < len(keys) && keys[end]>>(64-used) == prefix {
				end++
			}
			longEnough := prefix&(1<<code.codeBits-1) != 0 // zeros pad a shorter string
			if longEnough && end-start >= threshold {
				entries = append(entries, entry{prefix << (tableKeyBits - used), start, end})
			}
			start = end
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(b.key, a.key) })
	slots := len(entries)*4/3 + 1
	t := rangeTable{packed.New(slots, 1<<tableKeyBits-1), packed.New(2*slots, uint64(len(keys)))}
	for _, e := range entries {
		slot := t.firstSlot(e.key)
		for t.keys.Get(slot) != 0 {
			slot = (slot + 1) % slots
		}
		t.keys.Set(slot, e.key)
		t.ranges.Set(2*slot, uint64(e.start))
		t.ranges.Set(2*slot+1, uint64(e.end))
	}
	return t
}

func (t *rangeTable) write(w *wire.Writer) {
	t.keys.Write(w)
	t.ranges.Write(w)
}

func (t *rangeTable) read(in *wire.Reader) {
	t.keys, t.ranges = packed.Read(in), packed.Read(in)
	if t.keys.Width() != tableKeyBits || t.ranges.Len() != 2*t.keys.Len() {
		in.Failf("a table of ranges has %d keys of %d bits, and %d ends", t.keys.Len(), t.keys.Width(), t.ranges.Len())
	}
}
