package repair

// Most replacements in a text of bytes are those of a few thousand frequent
// pairs, and a small sample shows which they are. So the first rounds are made
// on a sample, and recorded. Replaying them on the whole text needs no counting:
// it is one lookup for each symbol and round, in a table that fits a cache.

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

const (
	// The sample is one byte in sampleShare, within these limits.
	sampleShare = 48
	leastSample = 1 << 17
	mostSample  = 1 << 22
	// A replay works on symbols of 16 bits, of which the last is the separator.
	shortSeparator = 1<<16 - 1
	// replayBytes is about how much text, in whole rules, a thread takes at a time.
	replayBytes = 1 << 16
)

// Strings are the right-hand sides of rules of bytes, numbered from 0.
type Strings interface {
	Len() int
	At(number uint32) []byte
	// Size is their total length.
	Size() int
}

// sampleOf returns a sequence of about size bytes from all over the text.
func sampleOf(text Strings, size int) []uint32 {
	sample := make([]uint32, 0, size+size/8)
	var passed int64
	for number := range uint32(text.Len()) {
		// A rule is taken whenever the sample has fallen behind its share. Only
		// the start of a long one is, so that the sample comes from many places.
		rule := text.At(number)
		if int64(len(sample))*int64(text.Size()) <= passed*int64(size) {
			for _, b := range rule[:min(len(rule), leastSample/16)] {
				sample = append(sample, uint32(b))
			}
			sample = append(sample, separator)
		}
		passed += int64(len(rule))
	}
	return sample
}

// EstimateBound returns a number of symbols that [PairBytes] will not exceed,
// in what its replay leaves or in its result, unless a sample of the text is
// far from typical. It takes a few hundredths of a second for any text.
func EstimateBound(ctx context.Context, text Strings, threads int) (int, error) {
	const size = 2 * leastSample
	if text.Size() < 4*size {
		return text.Size(), nil
	}
	r := newRounds(sampleOf(text, size), Terminals)
	before := r.length()
	if err := r.run(ctx, onSample, threads, always); err != nil {
		return 0, err
	}
	// The text is many such samples, and needs no more symbols than they would
	// with their own rules each. A sixteenth of it is added for the sample's error.
	share := float64(r.length()+2*len(r.added))/float64(before) + 1.0/16
	return int(min(share, 1) * float64(text.Size())), nil
}

// learn makes rounds on a sample of the text, and returns them with the rules
// of their symbols, which count from Terminals.
func learn(ctx context.Context, text Strings, threads int) (recorded []recordedRound, added []pairKey, err error) {
	size := min(max(text.Size()/sampleShare, leastSample), mostSample)
	if text.Size() < 2*size {
		return nil, nil, nil
	}
	r := newRounds(sampleOf(text, size), Terminals)
	err = r.run(ctx, onSample, threads, func() bool {
		if Terminals+len(r.added) > shortSeparator {
			return false
		}
		recorded, added = append(recorded, recordRound(r, len(recorded))), r.added
		return true
	})
	return recorded, added, err
}

// replayAll returns the rules after the recorded rounds, in pieces. A separator
// follows each rule.
func replayAll(ctx context.Context, text Strings, recorded []recordedRound, threads int) ([][]uint16, error) {
	pieces := make([][]uint16, (text.Size()+replayBytes-1)/replayBytes)
	buffers, found := make([][]uint16, threads), make([][]uint32, threads)
	err := forEach(ctx, len(pieces), threads, func(w, i int) {
		symbols := buffers[w][:0]
		from, to := int64(text.Len())*int64(i)/int64(len(pieces)), int64(text.Len())*int64(i+1)/int64(len(pieces))
		for number := from; number < to; number++ {
			symbols = appendRule(symbols, text.At(uint32(number)))
		}
		if len(symbols) == 0 {
			return
		}
		buffers[w], found[w] = symbols, resized(found[w], len(symbols)+replaySpare)
		for _, round := range recorded {
			symbols = round.replay(symbols, found[w])
		}
		pieces[i] = slices.Clone(symbols)
	})
	return pieces, err
}

func appendRule(symbols []uint16, rule []byte) []uint16 {
	symbols = slices.Grow(symbols, len(rule)+1)
	room := symbols[len(symbols):][:len(rule)]
	for i, b := range rule {
		room[i] = uint16(b)
	}
	return append(symbols[:len(symbols)+len(rule)], shortSeparator)
}

// resume returns the state in which rounds on the whole text go on from the
// replayed ones. The sample's symbols move up, behind those of the given rules.
func resume(ctx context.Context, pieces [][]uint16, rules int, added []pairKey, threads int) (*rounds, error) {
	rename := func(symbol uint32) uint32 {
		if symbol == shortSeparator {
			return separator
		}
		return symbol + uint32(rules*oneIf(symbol >= Terminals))
	}
	starts := make([]int, len(pieces)+1)
	for i, piece := range pieces {
		starts[i+1] = starts[i] + len(piece)
	}
	sequence := huge.Make[uint32](starts[len(pieces)])
	err := forEach(ctx, len(pieces), threads, func(_, i int) {
		for j, symbol := range pieces[i] {
			sequence[starts[i]+j] = rename(uint32(symbol))
		}
	})
	if err != nil {
		return nil, err
	}
	// The occurrences that the replay missed go first, and get the same symbols.
	// The sample may have made two rules for a pair, of which one will do.
	r := newRounds(sequence, uint32(Terminals+rules))
	seen := make(map[pairKey]bool, len(added))
	for _, key := range added {
		key = keyOf(rename(key.left()), rename(key.right()))
		if !seen[key] {
			s := &r.shards[shardOf(key)]
			s.candidates = append(s.candidates, candidate{key: key, symbol: r.first + uint32(len(r.added)), rank: rankOf(uncounted-1, key)})
		}
		seen[key] = true
		r.added = append(r.added, key)
	}
	return r, nil
}

// PairBytes is like [Pair], but approximate and many times as fast. No rule of
// text may be empty. It also returns how many symbols the replay left, which is
// what its memory follows.
func PairBytes(ctx context.Context, text Strings, threads int) (g *Grammar, left int, err error) {
	rules := text.Len()
	recorded, added, err := learn(ctx, text, threads)
	if err != nil {
		return nil, 0, err
	}
	pieces, err := replayAll(ctx, text, recorded, threads)
	if err != nil {
		return nil, 0, err
	}
	r, err := resume(ctx, pieces, rules, added, threads)
	if err != nil {
		return nil, 0, err
	}
	left = r.length() - rules
	g, err = r.finish(ctx, rules, onText, threads)
	return g, left, err
}
