package repair

import "github.com/gidx-pipe/gidx/internal/system/simd"

// blockSize lets a place in a block fit 16 bits.
const blockSize = 1 << 16

// A block is a stretch of the sequence that one thread works on at a time. The
// pair that spans two blocks is never replaced.
type block struct {
	symbols []uint32
	// bounds[i] is the level that the pair at place i had when it was last
	// counted. Counts only fall, so a round can skip the pairs whose bounds are
	// below its threshold, and those are most.
	bounds []level

	// The pairs that this round works on are listed by shard: those of shard s
	// are from starts[s] to starts[s+1]. An entry is first the pair's key, and
	// after counting a [counted].
	entries []uint64
	places  []uint16
	starts  [shardCount + 1]uint32
}

// counted packs a pair's rank and, if it is a candidate, its index in its shard.
func counted(r rank, candidate int) uint64 { return uint64(candidate)<<32 | uint64(r) }

func candidateOf(entry uint64) uint64 { return entry >> 32 }

type blockScratch struct {
	listed [blockSize]uint32
	// ranks[i+1] is the rank of the pair at place i. It is zero between uses.
	ranks [blockSize + 2]rank
}

func (b *block) entriesOf(shard int) []uint64 { return b.entries[b.starts[shard]:b.starts[shard+1]] }

// resetBounds marks every pair as not yet counted, and other places as no pair.
func (b *block) resetBounds() {
	for i := 1; i < len(b.symbols); i++ {
		if b.symbols[i-1] != separator && b.symbols[i] != separator {
			b.bounds[i-1] = uncounted
		}
	}
}

// listPairs lists the pairs whose bounds reach the threshold.
func (b *block) listPairs(threshold level, scratch *blockScratch) {
	n := simd.FindBetween(scratch.listed[:], b.bounds[:len(b.bounds)+simd.Spare], 0, len(b.bounds), threshold, uncounted)

	// In a run of one symbol, every second pair is dropped, so that those that
	// are counted do not overlap.
	symbols, listed := b.symbols, scratch.listed[:0]
	var next [shardCount]uint32
	overlapping := -1
	for _, place := range scratch.listed[:n] {
		left, right := symbols[place], symbols[int(place)+1]
		if left == right {
			if int(place) == overlapping {
				continue
			}
			overlapping = int(place) + 1
		}
		listed = append(listed, place)
		next[shardOf(keyOf(left, right))]++
	}

	// A counting sort groups them by shard.
	for shard, size := range next {
		next[shard] = b.starts[shard]
		b.starts[shard+1] = b.starts[shard] + size
	}
	entries, places := b.entries, b.places
	for _, place := range listed {
		key := keyOf(symbols[place], symbols[int(place)+1])
		at := &next[shardOf(key)]
		entries[*at], places[*at] = uint64(key), uint16(place)
		*at++
	}
}

// keepWinners updates the bounds from the counted entries, and then keeps only
// the entries of candidates that outrank both their neighbours.
func (b *block) keepWinners(threshold level, scratch *blockScratch) {
	n := b.starts[shardCount]
	entries, places, bounds, ranks := b.entries[:n], b.places[:n], b.bounds, &scratch.ranks
	for i, place := range places {
		r := rank(entries[i])
		ranks[int(place)+1], bounds[place] = r, level(r>>8)
	}
	least := rank(threshold) << 8
	var from, kept uint32
	for shard := range shardCount {
		to := b.starts[shard+1]
		for i := from; i < to; i++ {
			entry, place := entries[i], places[i]
			entries[kept], places[kept] = entry, place
			// Of two neighbours of equal rank, the left one wins.
			toBeat := max(uint32(ranks[place])+1, uint32(ranks[int(place)+2]), uint32(least))
			kept += uint32(oneIf(uint32(rank(entry)) >= toBeat))
		}
		from, b.starts[shard+1] = to, kept
	}
	clear(ranks[:len(bounds)+2])
}

// replaceWinners replaces the winners whose pairs have a symbol.
func (b *block) replaceWinners(shards *[shardCount]shard) {
	// The new symbol takes the place of the pair's right one. The pairs that it
	// forms then inherit the bounds of the two that overlapped the winner, and
	// they cannot be more frequent than those.
	symbols, bounds := b.symbols, b.bounds[:len(b.symbols)]
	for shard := range shards {
		candidates := shards[shard].candidates
		for i := b.starts[shard]; i < b.starts[shard+1]; i++ {
			if symbol := candidates[candidateOf(b.entries[i])].symbol; symbol != 0 {
				place := int(b.places[i])
				symbols[place], symbols[place+1] = hole, symbol
			}
		}
	}
	kept := dropHoles(symbols, bounds)
	b.symbols, b.bounds = symbols[:kept], bounds[:kept]
}

// dropHolesPortable moves the other symbols and their bounds to the front, and returns
// how many they are.
func dropHolesPortable(symbols []uint32, bounds []level) (kept int) {
	for i, symbol := range symbols {
		symbols[kept], bounds[kept] = symbol, bounds[i]
		kept += oneIf(symbol != hole)
	}
	return kept
}
