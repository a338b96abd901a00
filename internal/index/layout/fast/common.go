package fast

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// commonKeyBits is the most bits that the key of a common string takes.
const commonKeyBits = 32

// commons is a hash table of the ranges of short strings that many rows end
// with, or many columns start with. Nearly every cut of a short pattern has
// such a string on one side, and one look-up here replaces a dozen comparisons.
//
// Keys are entered from the greatest down, so a look-up can stop at the first
// smaller one, and a miss costs no more than a hit.
type commons struct {
	keys   packed.Array // for each slot: the top commonKeyBits of a key, or 0; one slot at least is 0
	ranges packed.Array // for each slot: a start and an end
}

func (c *commons) home(key uint64) int {
	slot, _ := bits.Mul64(key*hashBase, uint64(c.keys.Len()))
	return int(slot)
}

// find returns the range of the string with the given key, if it is common.
func (c *commons) find(key uint64) (Range, bool) {
	key >>= 64 - commonKeyBits
	keys := c.keys.Bytes()
	for slot, tries := c.home(key), c.keys.Len(); tries > 0; tries-- {
		if held := uint64(binary.LittleEndian.Uint32(keys[4*slot : 4*slot+4])); held <= key {
			if held < key {
				break
			}
			return Range{Start: int(c.ranges.Get(2 * slot)), End: int(c.ranges.Get(2*slot + 1))}, true
		}
		if slot++; slot == c.keys.Len() {
			slot = 0
		}
	}
	return Range{}, false
}

// makeCommons returns the table of the strings that start at least threshold
// of the sorted keys.
func makeCommons(code *keyCode, keys []uint64, threshold int) commons {
	type entry struct {
		key uint64
		Range
	}
	var entries []entry
	for used := code.codeBits; used <= commonKeyBits; used += code.codeBits {
		for start, end := 0, 0; start < len(keys); start = end {
			prefix := keys[start] >> (64 - used)
			for end = start + 1; end < len(keys) && keys[end]>>(64-used) == prefix; end++ {
			}
			if last := prefix & (1<<code.codeBits - 1); last != 0 && end-start >= threshold {
				entries = append(entries, entry{prefix << (commonKeyBits - used), Range{Start: start, End: end}})
			}
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(b.key, a.key) })
	slots := len(entries)*4/3 + 1
	c := commons{packed.New(slots, 1<<commonKeyBits-1), packed.New(2*slots, uint64(len(keys)))}
	for _, e := range entries {
		slot := c.home(e.key)
		for c.keys.Get(slot) != 0 {
			slot = (slot + 1) % slots
		}
		c.keys.Set(slot, e.key)
		c.ranges.Set(2*slot, uint64(e.Start))
		c.ranges.Set(2*slot+1, uint64(e.End))
	}
	return c
}

func (c *commons) write(w *wire.Writer) {
	c.keys.Write(w)
	c.ranges.Write(w)
}

func (c *commons) read(in *wire.Reader) {
	if c.keys, c.ranges = packed.Read(in), packed.Read(in); c.keys.Width() != commonKeyBits {
		in.Failf("the keys of its common strings have %d bits", c.keys.Width())
	}
}
