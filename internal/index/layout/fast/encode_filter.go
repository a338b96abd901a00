package fast

// This file hashes the text in each window around each point, without expanding
// it. The hash of two strings, end to end, follows from their own hashes and
// lengths. So a window costs one step for each whole symbol in it, and a descent
// into the symbol in which it starts or ends.

import (
	"context"
	"math/bits"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/stages"
)

// edgeBytes is the number of bytes kept at each end of each symbol, from which
// the small windows are hashed without a descent.
const edgeBytes = 16

// largeGrammar is the size from which an index is too large for the cache.
const largeGrammar = 1 << 18

// planFilter returns the windows of a grammar's filter, the most selective first,
// and its size for each distinct key. Windows with one byte on a side serve the
// cuts near a pattern's ends, which are most cuts of a short pattern.
func planFilter(g *stages.NormalGrammar) (windows []window, bitsPerKey int) {
	// In a large index a probe misses the cache, and so does each step of the search
	// for a cut that passed by chance. So it has few windows, and about 1 % of absent
	// keys pass. A small one has more windows, each of which lets about 4 % pass.
	if len(g.RHS) >= largeGrammar {
		return []window{{256, 256}, {64, 64}, {16, 16}, {8, 8}, {1, 16}, {16, 1}}, 12
	}
	windows = []window{{256, 256}, {256, 16}, {16, 256}, {32, 32}, {1, 64}, {64, 1}, {8, 8}, {1, 16}, {16, 1}}
	// Over a small alphabet nearly every string of six bytes has a point.
	if len(g.Alphabet) > nibbleAlphabet {
		windows = append(windows, window{3, 3}, window{1, 5}, window{5, 1})
	}
	return windows, 7
}

// makeFilter returns the filter with the given keys, in about the given bits for
// each distinct one. It empties parts, so that the keys can be collected.
func makeFilter(windows []window, parts [][]uint64, bitsPerKey int) *filter {
	f := &filter{windows: windows, bits: huge.Pages(makeWords(roughlyDistinct(parts)*bitsPerKey/64 + 1))}
	for _, keys := range parts {
		for _, key := range keys {
			word, mask := f.bitsOf(key)
			f.bits.set(word, f.bits.at(word)|mask)
		}
	}
	clear(parts)
	return f
}

// filterKeys returns the keys of g's windows, in batches.
func filterKeys(ctx context.Context, g *stages.NormalGrammar, windows []window) [][]uint64 {
	// A rule of long symbols has more keys, so there are more parts than threads.
	const partsPerThread = 8
	h, threads := newHasher(g, windows), stages.EnvOf(ctx).Threads
	parts := make([][][]uint64, threads*partsPerThread)
	firstSymbol := func(part int) int {
		symbol, _ := slices.BinarySearch(g.Ends, uint32(len(g.RHS)*part/len(parts)+1))
		return symbol
	}
	var group errgroup.Group
	group.SetLimit(threads)
	for part := range parts {
		group.Go(func() error {
			h.keysOf(firstSymbol(part), firstSymbol(part+1), func(batch []uint64) bool {
				parts[part] = append(parts[part], slices.Clone(batch))
				return ctx.Err() == nil
			})
			return nil
		})
	}
	_ = group.Wait() // none fails
	return slices.Concat(parts...)
}

// roughlyDistinct estimates the number of distinct keys from those that fall in
// a sixteenth of their range.
func roughlyDistinct(parts [][]uint64) int {
	var sample []uint64
	for _, keys := range parts {
		for _, key := range keys {
			if key>>60 == 0 {
				sample = append(sample, key)
			}
		}
	}
	// The keys are hashes already, so their next bits place them in a hash table.
	// Their top bit is free, and marks a slot as taken.
	const taken = 1 << 63
	width := bits.Len(uint(2 * len(sample)))
	slots, distinct := make([]uint64, 1<<width), 0
	for _, key := range sample {
		at := key << 4 >> (64 - width)
		for slots[at] != 0 && slots[at] != key|taken {
			at = (at + 1) & (1<<width - 1)
		}
		if slots[at] == 0 {
			slots[at] = key | taken
			distinct++
		}
	}
	return distinct * 16
}

// A digest is the hash of a string, with hashBase to the power of its length.
type digest struct{ hash, scale uint64 }

var emptyDigest = digest{0, 1}

// concat returns the digest of a's string followed by b's.
func (a digest) concat(b digest) digest { return digest{a.hash*b.scale + b.hash, a.scale * b.scale} }

var smallPowers = func() (powers [edgeBytes + 1]uint64) {
	for i := range powers {
		powers[i] = power(uint64(i))
	}
	return powers
}()

// digestOf returns the digest of up to edgeBytes bytes.
func digestOf(s []byte) digest {
	d := digest{0, smallPowers[len(s)]}
	for i, b := range s {
		d.hash += (uint64(b) + 1) * smallPowers[len(s)-1-i]
	}
	return d
}

// A summary is all that the windows need of a symbol. It fills one cache line.
type summary struct {
	digest
	length int64
	// head has the first bytes of the expansion at its front, and tail the last
	// at its back.
	head, tail [edgeBytes]byte
	// first is the lowest symbol on the leftmost path that is no shorter than any
	// side of a window, or else the symbol itself, and last is the same on the
	// rightmost path. A descent skips to them, so a tall grammar does not slow it.
	first, last uint32
}

// A hasher gives the keys of a grammar's windows.
type hasher struct {
	g       *stages.NormalGrammar
	windows []window
	symbols []summary
	// lefts has, for each symbol and window, the hash of the window's left side at a
	// point after that symbol. Many points follow the same symbol.
	lefts []uint64
}

func newHasher(g *stages.NormalGrammar, windows []window) *hasher {
	var widest int64
	for _, size := range windows {
		widest = max(widest, int64(size.left), int64(size.right))
	}
	h := &hasher{g, windows, huge.Make[summary](len(g.Ends)), huge.Make[uint64](len(g.Ends) * len(windows))}
	for symbol := range h.symbols {
		s := summary{digest: emptyDigest, first: uint32(symbol), last: uint32(symbol)}
		rule := g.Rule(uint32(symbol))
		if len(rule) == 0 {
			b := g.Alphabet[symbol]
			s.digest, s.length = digest{uint64(b) + 1, hashBase}, 1
			s.head[0], s.tail[edgeBytes-1] = b, b
			h.define(symbol, s)
			continue
		}
		start := int(g.RuleStart(uint32(symbol)))
		for i, child := range rule {
			simd.PrefetchAhead(h.symbols, g.RHS, start+i)
			s.digest = s.concat(h.symbols[child].digest)
			s.length += h.symbols[child].length
		}
		s.head, s.tail = h.head(rule), h.tail(rule)
		if child := &h.symbols[rule[0]]; child.length >= widest {
			s.first = child.first
		}
		if child := &h.symbols[rule[len(rule)-1]]; child.length >= widest {
			s.last = child.last
		}
		h.define(symbol, s)
	}
	return h
}

// define stores the summary of a symbol whose children have theirs, and its lefts.
func (h *hasher) define(symbol int, s summary) {
	h.symbols[symbol] = s
	rule, lefts := h.g.Rule(uint32(symbol)), h.lefts[symbol*len(h.windows):]
	for w, size := range h.windows {
		switch n := int64(size.left); {
		case s.length < n, n == 1: // keysOf takes a single byte from the tail
		case len(rule) > 0 && h.symbols[rule[len(rule)-1]].length >= n:
			lefts[w] = h.lefts[int(rule[len(rule)-1])*len(h.windows)+w]
		default:
			lefts[w] = h.suffix([]uint32{uint32(symbol)}, n).hash
		}
	}
}

// head returns the first bytes that symbols expand to. Each symbol's head is
// copied whole, and the next overwrites what lies past its length.
func (h *hasher) head(symbols []uint32) [edgeBytes]byte {
	var buffer [2 * edgeBytes]byte
	for i, at := 0, int64(0); i < len(symbols) && at < edgeBytes; i++ {
		*(*[edgeBytes]byte)(buffer[at:]) = h.symbols[symbols[i]].head
		at += h.symbols[symbols[i]].length
	}
	return [edgeBytes]byte(buffer[:])
}

// tail returns the last bytes that symbols expand to. It is the mirror of head.
func (h *hasher) tail(symbols []uint32) [edgeBytes]byte {
	var buffer [2 * edgeBytes]byte
	for i, at := len(symbols)-1, int64(edgeBytes); i >= 0 && at > 0; i-- {
		*(*[edgeBytes]byte)(buffer[at:]) = h.symbols[symbols[i]].tail
		at -= h.symbols[symbols[i]].length
	}
	return [edgeBytes]byte(buffer[edgeBytes:])
}

// prefix returns the digest of the first n bytes that symbols expand to, where n
// is no more than the widest side of a window.
func (h *hasher) prefix(symbols []uint32, n int64) digest {
	d := emptyDigest
	for n > 0 {
		s := &h.symbols[symbols[0]]
		switch {
		case s.length <= n: // the whole symbol belongs to the prefix
			d = d.concat(s.digest)
			n -= s.length
			symbols = symbols[1:]
		case n <= edgeBytes: // the prefix ends within its head
			return d.concat(digestOf(s.head[:n]))
		default: // it ends further in, so descend
			symbols = h.g.Rule(s.first)
		}
	}
	return d
}

// suffix is the mirror of prefix, for the last n bytes.
func (h *hasher) suffix(symbols []uint32, n int64) digest {
	d := emptyDigest
	for n > 0 {
		s := &h.symbols[symbols[len(symbols)-1]]
		switch {
		case s.length <= n:
			d = s.concat(d)
			n -= s.length
			symbols = symbols[:len(symbols)-1]
		case n <= edgeBytes:
			return digestOf(s.tail[edgeBytes-n:]).concat(d)
		default:
			symbols = h.g.Rule(s.last)
		}
	}
	return d
}

// A rulePrefix is the first symbols of a rule: their number, and the length and
// the hash of their expansion.
type rulePrefix struct {
	symbols int
	length  int64
	hash    uint64
}

func (p *rulePrefix) add(next *summary) {
	*p = rulePrefix{p.symbols + 1, p.length + next.length, p.hash*next.scale + next.hash}
}

// hashOfFirst returns the hash of the first n bytes of a rule. It starts from p,
// which has at most n bytes, and extends p by the whole symbols that fit.
func (h *hasher) hashOfFirst(rule []uint32, n int64, p *rulePrefix) uint64 {
	for p.length < n {
		next := &h.symbols[rule[p.symbols]]
		if p.length+next.length > n {
			d := h.prefix(rule[p.symbols:], n-p.length)
			return p.hash*d.scale + d.hash
		}
		p.add(next)
	}
	return p.hash
}

// prefixHashes sets hashes[n] to the hash of the first n bytes of head.
func prefixHashes(hashes *[edgeBytes + 1]uint64, head *[edgeBytes]byte) {
	var hash uint64
	for i, b := range head {
		hash = hash*hashBase + uint64(b) + 1
		hashes[i+1] = hash
	}
}

// prefetch loads what keysOf needs of the symbols. In a loop this short the cache
// misses overlap, which they would not there. The result only keeps the loads
// from being optimised away.
//
//go:noinline
func (h *hasher) prefetch(symbols []uint32) (sum uint64) {
	for _, symbol := range symbols {
		sum += h.symbols[symbol].hash
		if len(h.windows) > 0 {
			sum += h.lefts[(int(symbol)+1)*len(h.windows)-1]
		}
	}
	return sum
}

// keyBatch is about the number of keys that keys yields at a time.
const keyBatch = 1000

// keys yields, in batches, the key of each window around each point.
func (h *hasher) keys(yield func([]uint64) bool) { h.keysOf(0, len(h.symbols), yield) }

// keysOf is keys for the points in the rules of a half-open range of symbols.
func (h *hasher) keysOf(from, to int, yield func([]uint64) bool) {
	keys := make([]uint64, 0, keyBatch+len(h.windows))
	scales := make([]uint64, len(h.windows))
	for w, size := range h.windows {
		scales[w] = power(uint64(size.right))
	}
	// For each window, the whole symbols of the rule up to its right end. That end
	// only moves forwards, so each symbol is added once, however many points see it.
	ends := make([]rulePrefix, len(h.windows))
	var rights [edgeBytes + 1]uint64
	loaded := 0 // the position in RHS up to which the symbols are prefetched
	for symbol := from; symbol < to; symbol++ {
		start := int(h.g.RuleStart(uint32(symbol)))
		rule, length := h.g.Rule(uint32(symbol)), h.symbols[symbol].length
		var before rulePrefix // the rule up to the point
		clear(ends)
		for i := 1; i < len(rule); i++ {
			if at := start + i; at+edgeBytes > loaded {
				loaded = at + 256
				h.prefetch(h.g.RHS[at:min(loaded, len(h.g.RHS))])
			}
			// The point joins its row, the symbol rule[i-1], to the column rule[i:].
			row := &h.symbols[rule[i-1]]
			before.add(row)
			head := h.head(rule[i:])
			prefixHashes(&rights, &head)
			for w, size := range h.windows {
				if row.length < int64(size.left) || length-before.length < int64(size.right) {
					continue // no cut that fits this window can have this point
				}
				left := uint64(row.tail[edgeBytes-1]) + 1
				if size.left != 1 {
					left = h.lefts[int(rule[i-1])*len(h.windows)+w]
				}
				if size.right <= edgeBytes {
					keys = append(keys, filterKey(left*scales[w]+rights[size.right], w))
					continue
				}
				if ends[w].symbols < i {
					ends[w] = before
				}
				// In the hash of the rule up to the window's end, replace all that
				// comes before the point by the window's left side.
				through := h.hashOfFirst(rule, before.length+int64(size.right), &ends[w])
				keys = append(keys, filterKey((left-before.hash)*scales[w]+through, w))
			}
			if len(keys) >= keyBatch {
				if !yield(keys) {
					return
				}
				keys = keys[:0]
			}
		}
	}
	yield(keys)
}
