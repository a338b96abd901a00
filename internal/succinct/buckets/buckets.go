// Package buckets is a counting sort for items that the caller stores: it says
// where each item goes, so that those with one key stand together in their order.
package buckets

import "github.com/gidx-pipe/gidx/internal/system/huge"

// A Sort takes two passes over the items. The first calls Count for each. After Sum,
// the second calls Place for each, and then Starts delimits the keys.
//
// It keeps one number for each key. A key's count stands two places late, so the sums
// put its start one place late, and placing its items advances that to its end,
// which is the start of the next key.
type Sort []uint32

// New returns a Sort for the keys below n.
func New(n int) Sort { return huge.Around[uint32](n + 2) }

// Count notes an item.
func (s Sort) Count(key uint32) { s[int(key)+2]++ }

// Sum ends the first pass, and returns the number of items.
func (s Sort) Sum() int {
	for i := 1; i < len(s); i++ {
		s[i] += s[i-1]
	}
	return int(s[len(s)-1])
}

// Place returns where the next item with a key goes.
func (s Sort) Place(key uint32) uint32 {
	next := &s[int(key)+1]
	*next++
	return *next - 1
}

// Starts returns the place of each key's first item, and then the number of items.
func (s Sort) Starts() []uint32 { return s[:len(s)-1] }
