package fast

// This file finds the brackets of several cuts at once. One bracket is a chain of
// loads, each of which waits for the one before and may miss the cache. Taking each
// step for all cuts before the next lets their chains overlap.

import "github.com/gidx-pipe/gidx/internal/index/layout"

// cutBatch is the most cuts whose brackets are found together.
const cutBatch = 16

// A bracket is what the keys alone tell of a range of rows or columns.
type bracket struct{ start, end bound }

// outer returns the smallest range that surely holds the true one.
func (b *bracket) outer() layout.Range { return layout.Range{Start: b.start.first, End: b.end.last} }

// A bracketer finds the brackets on one axis.
type bracketer struct {
	brackets [cutBatch]bracket // the result

	// The strings that the axis's table lacks: for each its place among all, its
	// keys, and the number of blocks below them.
	places          [cutBatch]int
	least, greatest [cutBatch]uint64
	blocks          [cutBatch]uint64
	// touched takes bytes that are loaded only to bring them into the cache.
	touched byte
}

// find sets b.brackets[i] for the entries that start with text[offsets[i]:].
func (b *bracketer) find(a *axis, code *keyCode, text []byte, offsets []int32) {
	n := 0
	for i, at := range offsets {
		least, greatest := code.keys(text[at:])
		if len(text)-int(at) <= code.tableBytes {
			if r, ok := a.table.find(least); ok {
				b.brackets[i] = bracket{bound{r.Start, r.Start}, bound{r.End, r.End}}
				continue
			}
		}
		b.places[n], b.least[n], b.greatest[n] = i, least, greatest
		n++
	}
	a.keys.countEachBelow(b.least[:n], b.blocks[:n])

	// The fine keys of a block lie in two cache lines at most.
	fine, touched := a.fine.Bytes(), byte(0)
	for _, blocks := range b.blocks[:n] {
		end := min(int(blocks)*blockBytes, len(fine)-1)
		touched |= fine[max(0, end-blockBytes)] | fine[end]
	}
	b.touched = touched

	for i, place := range b.places[:n] {
		found := &b.brackets[place]
		found.start, found.end = a.bracketFrom(int(b.blocks[i]), b.least[i], b.greatest[i])
	}
}
