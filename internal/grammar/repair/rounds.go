package repair

// Exact Re-Pair replaces one pair at a time, on one thread, and waits for
// several cache misses at each occurrence. This file approximates it in rounds,
// each of which replaces many pairs on all threads, in passes that either run
// through memory in order or stay within a cache.
//
// A round has a threshold, which falls from round to round. The pairs that are
// at least that frequent are its candidates, ranked by frequency. An occurrence
// of a candidate wins if it outranks the two occurrences that overlap it, since
// exact Re-Pair would have reached it before them. The winners are replaced, and
// the others wait. Winning depends only on the neighbouring symbols, so copies
// of a string are treated alike.
//
// The sequence is cut into blocks, and the pairs are divided into shards by
// their hashes. The steps of a round work on blocks (block.go) and on shards
// (shard.go) in turn. Neither division depends on the number of threads, and so
// the result does not.

import (
	"context"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/internal/system/simd"
)

// A level is a pair's number of occurrences, rounded down to fit a byte. It is
// exact below 16, and has eight steps for each doubling from there on.
type level = uint8

const (
	levelsPerDoubling = 8
	// repeated is the level of a pair that occurs twice.
	repeated level = 2
	// uncounted is above every level.
	uncounted level = 255
)

func levelOf(count uint32) level {
	shift := max(bits.Len32(count)-4, 0)
	return level(uint32(shift)*levelsPerDoubling + count>>shift)
}

// countOf returns the least count of a level.
func countOf(l level) uint32 {
	shift := max(int(l)/levelsPerDoubling-1, 0)
	return uint32(int(l)-shift*levelsPerDoubling) << shift
}

// A pairKey is a pair of symbols, with the left one in the upper half.
type pairKey uint64

func keyOf(left, right uint32) pairKey { return pairKey(left)<<32 | pairKey(right) }

func (k pairKey) left() uint32  { return uint32(k >> 32) }
func (k pairKey) right() uint32 { return uint32(k) }

// hash is mixed best in its upper bits, which select the shard.
func (k pairKey) hash() uint64 { return uint64(k) * 0x9e3779b97f4a7c15 }

// A rank orders overlapping candidates. Its upper byte is the level. The lower
// one is from the hash, so that a third of a stretch of equally frequent pairs win.
type rank = uint16

func rankOf(l level, key pairKey) rank {
	hash := key.hash()
	return rank(l)<<8 | rank((hash^hash>>32)*0xd6e8feb86659fd93>>56)
}

// rounds is the state of Re-Pair in rounds.
type rounds struct {
	blocks  []block
	shards  [shardCount]shard
	workers []worker  // one for each thread
	first   uint32    // the first new symbol
	added   []pairKey // the rules of the new symbols
}

// A worker is one thread's scratch space.
type worker struct {
	blockScratch
	shardScratch
}

// newRounds takes over a sequence in which a separator follows each rule.
func newRounds(sequence []uint32, first uint32) *rounds {
	r := &rounds{first: first}
	for symbols := range slices.Chunk(sequence, blockSize) {
		r.blocks = append(r.blocks, block{symbols: symbols})
	}
	return r
}

// length returns the number of symbols and separators that are left.
func (r *rounds) length() (n int) {
	for i := range r.blocks {
		n += len(r.blocks[i].symbols)
	}
	return n
}

// A schedule says how the threshold falls.
type schedule struct {
	// The first threshold is the length of the sequence over firstShare.
	firstShare int
	// percent is each threshold's share of the one before.
	percent uint64
	// least is the last threshold.
	least level
	// Rounds at the last threshold go on while each removes more than one
	// symbol in worthwhile.
	worthwhile int
}

// The schedules were chosen by measurement. A faster fall makes fewer rounds,
// but lets rare pairs go before frequent ones that have yet to form.
var (
	// onSample stops where the counts become too small to say much of the text.
	onSample = schedule{firstShare: 256, percent: 50, least: 8, worthwhile: 12}
	onText   = schedule{firstShare: 1 << 12, percent: 50, least: repeated, worthwhile: 200}
	// onGrammar has few pairs left to find.
	onGrammar = schedule{firstShare: 1 << 15, percent: 30, least: repeated, worthwhile: 100}
)

// mostLastRounds bounds the rounds at the last threshold, and so keeps the time
// linear. Each takes about a third off every repeat.
const mostLastRounds = 48

// run makes the rounds of a schedule. It calls next after each, and stops if
// that returns false.
func (r *rounds) run(ctx context.Context, s schedule, threads int, next func() bool) error {
	r.allocate(threads)
	defer r.release()
	if err := r.eachBlock(ctx, func(b *block, _ *worker) { b.resetBounds() }); err != nil {
		return err
	}
	threshold := max(s.least, levelOf(uint32(r.length()/s.firstShare)))
	for lastRounds := 0; lastRounds < mostLastRounds; {
		before := r.length()
		if err := r.count(ctx, threshold); err != nil {
			return err
		}
		if err := r.replace(ctx, threshold); err != nil {
			return err
		}
		removed := before - r.length()
		if !next() || threshold == s.least && removed*s.worthwhile <= before {
			break
		}
		lastRounds += oneIf(threshold == s.least)
		threshold = max(s.least, levelOf(uint32(uint64(countOf(threshold))*s.percent/100)))
	}
	return nil
}

func always() bool { return true }

// allocate provides the arrays that only the rounds need: 11 bytes a symbol.
func (r *rounds) allocate(threads int) {
	// Arrays for a group of blocks are large enough for huge pages, and yet small
	// enough to reuse memory that has been freed, such as that of the text.
	const groupSize = 16
	for group := range slices.Chunk(r.blocks, groupSize) {
		n := (len(group)-1)*blockSize + len(group[len(group)-1].symbols)
		bounds, entries, places := make([]level, n+simd.Spare), huge.Make[uint64](n), make([]uint16, n)
		for i := range group {
			b := &group[i]
			from, to := i*blockSize, i*blockSize+len(b.symbols)
			b.bounds, b.entries, b.places = bounds[from:to], entries[from:to], places[from:to]
		}
	}
	r.workers = make([]worker, min(threads, len(r.blocks)+1))
}

func (r *rounds) release() {
	for i := range r.blocks {
		r.blocks[i] = block{symbols: r.blocks[i].symbols}
	}
	r.workers, r.shards = nil, [shardCount]shard{}
}

// count finds the level of each pair that may reach the threshold.
func (r *rounds) count(ctx context.Context, threshold level) error {
	err := r.eachBlock(ctx, func(b *block, w *worker) { b.listPairs(threshold, &w.blockScratch) })
	if err != nil {
		return err
	}
	return r.eachShard(ctx, func(s *shard, number int, w *worker) { s.count(r.blocks, number, threshold, &w.shardScratch) })
}

// replace gives symbols to the candidates that win, and puts them in place.
func (r *rounds) replace(ctx context.Context, threshold level) error {
	err := r.eachBlock(ctx, func(b *block, w *worker) { b.keepWinners(threshold, &w.blockScratch) })
	if err != nil {
		return err
	}
	// The shards number their new symbols one after another, so each must first
	// say how many it needs.
	var starts [shardCount + 1]int
	err = r.eachShard(ctx, func(s *shard, number int, _ *worker) { starts[number+1] = s.countWins(r.blocks, number, threshold) })
	if err != nil {
		return err
	}
	starts[0] = len(r.added)
	for number := range shardCount {
		starts[number+1] += starts[number]
	}
	if need := starts[shardCount]; need > cap(r.added) {
		r.added = append(make([]pairKey, 0, 2*need), r.added...)
	}
	r.added = r.added[:starts[shardCount]]
	err = r.eachShard(ctx, func(s *shard, number int, _ *worker) {
		s.name(threshold, r.first+uint32(starts[number]), r.added[starts[number]:])
	})
	if err != nil {
		return err
	}
	return r.eachBlock(ctx, func(b *block, _ *worker) { b.replaceWinners(&r.shards) })
}

func (r *rounds) eachBlock(ctx context.Context, do func(*block, *worker)) error {
	return forEach(ctx, len(r.blocks), len(r.workers), func(w, i int) { do(&r.blocks[i], &r.workers[w]) })
}

func (r *rounds) eachShard(ctx context.Context, do func(s *shard, number int, w *worker)) error {
	return forEach(ctx, shardCount, len(r.workers), func(w, number int) { do(&r.shards[number], number, &r.workers[w]) })
}

// grammar returns what is left of the given rules, and then the added ones.
func (r *rounds) grammar(rules int) *Grammar {
	g := &Grammar{
		RHS:  huge.Make[uint32](r.length() - rules + 2*len(r.added))[:0],
		Ends: make([]uint32, 0, rules+len(r.added)),
	}
	for i := range r.blocks {
		for _, symbol := range r.blocks[i].symbols {
			if symbol == separator {
				g.Close()
			} else {
				g.RHS = append(g.RHS, symbol)
			}
		}
	}
	for _, key := range r.added {
		g.Add(key.left(), key.right())
	}
	return g
}

// sequenceOf returns the right-hand sides, each followed by a separator.
func sequenceOf(g *Grammar) []uint32 {
	sequence := huge.Make[uint32](len(g.RHS) + len(g.Ends))[:0]
	var from uint32
	for _, end := range g.Ends {
		sequence = append(append(sequence, g.RHS[from:end]...), separator)
		from = end
	}
	return sequence
}

// leastForRounds is the size from which rounds replace exact Re-Pair. Below it
// that takes a fraction of a second, and gives a slightly smaller grammar.
const leastForRounds = 1 << 20

// finish pairs what is left of the given number of rules, in rounds or exactly.
func (r *rounds) finish(ctx context.Context, rules int, s schedule, threads int) (*Grammar, error) {
	if r.length() < leastForRounds {
		g := r.grammar(rules)
		return Pair(ctx, g.RHS, g.Ends, g.Symbols())
	}
	if err := r.run(ctx, s, threads, always); err != nil {
		return nil, err
	}
	return r.grammar(rules), nil
}

// Shrink returns g after Re-Pair over all its rules and then [Inline].
func Shrink(ctx context.Context, g *Grammar, threads int) (*Grammar, error) {
	start, rules := g.Start, len(g.Ends)
	paired, err := newRounds(sequenceOf(g), g.Symbols()).finish(ctx, rules, onGrammar, threads)
	if err != nil {
		return nil, err
	}
	paired.Start = start
	return Inline(ctx, paired)
}
