package repair

import (
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/simd"
)

// There are enough shards for the table of one to fit a cache.
const (
	shardBits  = 8
	shardCount = 1 << shardBits
)

func shardOf(key pairKey) uint8 { return uint8(key.hash() >> (64 - shardBits)) }

// A shard is the pairs whose hashes start with the same bits.
type shard struct {
	candidates []candidate
}

// A candidate is a pair that a round may replace.
type candidate struct {
	key    pairKey
	symbol uint32 // or 0 while it has none
	wins   uint32
	rank   rank
	// idle is the number of rounds since an occurrence was last seen.
	idle uint8
}

// A pair keeps its symbol for this many rounds after it was last seen. An
// occurrence can appear that late when one of its two symbols had to wait.
const mostIdle = 2

// count replaces the keys in the blocks' entries for this shard, which has the
// given number, by what [counted] returns, and lists the candidates.
func (s *shard) count(blocks []block, number int, threshold level, table *shardScratch) {
	// Pairs that have a symbol stay candidates, so that the occurrences that had
	// to wait get the same symbol as the others. They enter the table first, and
	// so have the same indexes there as among the candidates.
	s.candidates = slices.DeleteFunc(s.candidates, func(c candidate) bool { return c.symbol == 0 || c.idle >= mostIdle })
	size := len(s.candidates)
	for i := range blocks {
		size += len(blocks[i].entriesOf(number))
	}
	table.reset(size)
	for _, c := range s.candidates {
		table.add([]uint64{uint64(c.key)})
	}
	for i := range blocks {
		simd.PrefetchStart(blocks[min(i+1, len(blocks)-1)].entriesOf(number))
		table.add(blocks[i].entriesOf(number))
	}

	s.rankPairs(table.pairs, threshold)
	for i := range blocks {
		entries := blocks[i].entriesOf(number)
		for j, index := range entries {
			entries[j] = table.pairs[index].key
		}
	}
}

// rankPairs replaces the key of each distinct pair by what its entries are to
// hold, and adds those that reach the threshold to the candidates.
func (s *shard) rankPairs(pairs []pairCount, threshold level) {
	for i := range s.candidates {
		c, occurrences := &s.candidates[i], pairs[i].count-1 // one was the candidate itself
		c.idle++
		if occurrences > 0 {
			c.idle = 0
		}
		// It keeps its old rank, as exact Re-Pair would have replaced it by now.
		c.rank = max(c.rank, rankOf(levelOf(occurrences), c.key))
		pairs[i].key = counted(c.rank, i)
	}
	more, least := 0, countOf(threshold)
	for _, p := range pairs[len(s.candidates):] {
		more += oneIf(p.count >= least)
	}
	s.candidates = slices.Grow(s.candidates, more)
	for i := len(s.candidates); i < len(pairs); i++ {
		key, l := pairKey(pairs[i].key), levelOf(pairs[i].count)
		if l < threshold {
			pairs[i].key = counted(rank(l)<<8, 0)
			continue
		}
		pairs[i].key = counted(rankOf(l, key), len(s.candidates))
		s.candidates = append(s.candidates, candidate{key: key, rank: rankOf(l, key)})
	}
}

// countWins counts the entries that [block.keepWinners] has left, and returns
// how many candidates have earned a symbol.
func (s *shard) countWins(blocks []block, number int, threshold level) (earned int) {
	for i := range blocks {
		for _, entry := range blocks[i].entriesOf(number) {
			s.candidates[candidateOf(entry)].wins++
		}
	}
	for i := range s.candidates {
		earned += oneIf(s.candidates[i].earnsSymbol(threshold))
	}
	return earned
}

// earnsSymbol is false for a pair that wins less often than the threshold. Its
// neighbours may take its other occurrences, so it waits for the next count.
func (c *candidate) earnsSymbol(threshold level) bool {
	return c.symbol == 0 && c.wins >= countOf(threshold)
}

// name gives symbols from first on to the candidates that have earned one, and
// writes their pairs to rules.
func (s *shard) name(threshold level, first uint32, rules []pairKey) {
	var n uint32
	for i := range s.candidates {
		if c := &s.candidates[i]; c.earnsSymbol(threshold) {
			c.symbol, rules[n] = first+n, c.key
			n++
		}
	}
}

// shardScratch is a hash table that counts the pairs of one shard.
type shardScratch struct {
	pairs []pairCount // in order of first occurrence
	slots []uint32    // an index in pairs plus one, or 0
}

type pairCount struct {
	key   uint64
	count uint32
}

// reset empties the table, for about size occurrences.
func (t *shardScratch) reset(size int) {
	t.pairs = t.pairs[:0]
	t.resize(min(max(bits.Len(uint(4*size)), 4), 17))
}

func (t *shardScratch) resize(width int) {
	if cap(t.slots) < 1<<width {
		t.slots = make([]uint32, 1<<width)
	}
	t.slots = t.slots[:1<<width]
	clear(t.slots)
	for i, p := range t.pairs {
		at := pairKey(p.key).hash() << shardBits >> (64 - width)
		for t.slots[at] != 0 {
			at = (at + 1) & (1<<width - 1)
		}
		t.slots[at] = uint32(i + 1)
	}
}

// add counts keys, and replaces each by its index in t.pairs.
func (t *shardScratch) add(keys []uint64) {
	if need := 2 * (len(t.pairs) + len(keys)); need > len(t.slots) {
		t.resize(bits.Len(uint(need)))
	}
	slots, pairs := t.slots, t.pairs
	mask := uint64(len(slots) - 1)
	shift := uint(bits.LeadingZeros64(mask)) & 63
	for i, key := range keys {
		at := pairKey(key).hash() << shardBits >> shift
		for slots[at] != 0 && pairs[slots[at]-1].key != key {
			at = (at + 1) & mask
		}
		if slots[at] == 0 {
			pairs = append(pairs, pairCount{key: key})
			slots[at] = uint32(len(pairs))
		}
		index := slots[at] - 1
		pairs[index].count++
		keys[i] = uint64(index)
	}
	t.pairs = pairs
}
