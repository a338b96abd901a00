package fast

import (
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// windows are the filter's windows, the most selective first. The lopsided
// ones serve the cuts near a pattern's ends, which are most cuts of a short one.
var windows = []window{{widestSide, widestSide}, {64, 64}, {16, 16}, {8, 8}, {1, 16}, {16, 1}}

const (
	widestSide = 256
	// filterBits is the size of the filter for each distinct key, which lets
	// about 3 % of absent keys through.
	filterBits = 8
	// edgeBytes is the number of bytes kept at each end of each symbol, from
	// which the small windows are hashed without a descent.
	edgeBytes = 16
)

// A digest is the hash of a string, and hashBase to the power of its length.
type digest struct{ hash, scale uint64 }

var emptyDigest = digest{0, 1}

func (a digest) then(b digest) digest { return digest{a.hash*b.scale + b.hash, a.scale * b.scale} }

// A hashed symbol has all that its windows need in one cache line.
type hashed struct {
	digest
	length     int64
	head, tail [edgeBytes]byte // from the front of head, up to the back of tail
	// The shortest descendants that start and end the symbol and have at least
	// widestSide bytes, or else itself: a descent from them is never long.
	first, last uint32
}

// A hasher gives the hashes of the ends of expansions.
type hasher struct {
	g       *preprocess.Grammar
	symbols []hashed
}

func newHasher(g *preprocess.Grammar) *hasher {
	h := &hasher{g, huge.Make[hashed](len(g.Ends))}
	for symbol := range h.symbols {
		s := hashed{digest: emptyDigest, first: uint32(symbol), last: uint32(symbol)}
		rule := g.Rule(uint32(symbol))
		if len(rule) == 0 {
			b := g.Alphabet[symbol]
			s.digest, s.length, s.head[0], s.tail[edgeBytes-1] = digest{uint64(b) + 1, hashBase}, 1, b, b
			h.symbols[symbol] = s
			continue
		}
		for _, child := range rule {
			s.digest, s.length = s.then(h.symbols[child].digest), s.length+h.symbols[child].length
		}
		s.head, s.tail = h.head(rule), h.tail(rule)
		if child := &h.symbols[rule[0]]; child.length >= widestSide {
			s.first = child.first
		}
		if child := &h.symbols[rule[len(rule)-1]]; child.length >= widestSide {
			s.last = child.last
		}
		h.symbols[symbol] = s
	}
	return h
}

// head returns the first bytes that symbols expand to.
func (h *hasher) head(symbols []uint32) [edgeBytes]byte {
	var buffer [2 * edgeBytes]byte
	for i, at := 0, int64(0); i < len(symbols) && at < edgeBytes; i++ {
		*(*[edgeBytes]byte)(buffer[at:]) = h.symbols[symbols[i]].head
		at += h.symbols[symbols[i]].length
	}
	return [edgeBytes]byte(buffer[:])
}

// tail returns the last bytes that symbols expand to.
func (h *hasher) tail(symbols []uint32) [edgeBytes]byte {
	var buffer [2 * edgeBytes]byte
	for i, at := len(symbols)-1, int64(edgeBytes); i >= 0 && at > 0; i-- {
		*(*[edgeBytes]byte)(buffer[at:]) = h.symbols[symbols[i]].tail
		at -= h.symbols[symbols[i]].length
	}
	return [edgeBytes]byte(buffer[edgeBytes:])
}

// prefix returns the digest of the first n bytes that symbols expand to.
func (h *hasher) prefix(symbols []uint32, n int64) digest {
	d := emptyDigest
	for n > 0 {
		switch s := &h.symbols[symbols[0]]; {
		case s.length <= n:
			d, n, symbols = d.then(s.digest), n-s.length, symbols[1:]
		case n <= edgeBytes:
			return d.then(digestOf(s.head[:n]))
		default:
			symbols = h.g.Rule(s.first)
		}
	}
	return d
}

// suffix returns the digest of the last n bytes that symbols expand to.
func (h *hasher) suffix(symbols []uint32, n int64) digest {
	d := emptyDigest
	for n > 0 {
		switch s := &h.symbols[symbols[len(symbols)-1]]; {
		case s.length <= n:
			d, n, symbols = s.then(d), n-s.length, symbols[:len(symbols)-1]
		case n <= edgeBytes:
			return digestOf(s.tail[edgeBytes-n:]).then(d)
		default:
			symbols = h.g.Rule(s.last)
		}
	}
	return d
}

var smallPowers = func() (powers [edgeBytes + 1]uint64) {
	for i := range powers {
		powers[i] = power(uint64(i))
	}
	return powers
}()

// digestOf takes up to edgeBytes bytes.
func digestOf(s []byte) digest {
	d := digest{0, smallPowers[len(s)]}
	for i, b := range s {
		d.hash += (uint64(b) + 1) * smallPowers[len(s)-1-i]
	}
	return d
}

// A stride is the first symbols of a rule, with their length and hash.
type stride struct {
	symbols int
	length  int64
	hash    uint64
}

func (s *stride) add(next *hashed) {
	*s = stride{s.symbols + 1, s.length + next.length, s.hash*next.scale + next.hash}
}

// hashOfFirst returns the hash of the first n bytes of rule, which is no less
// than s has. It moves s on to the last symbol within them.
func (h *hasher) hashOfFirst(rule []uint32, n int64, s *stride) uint64 {
	for s.length < n {
		next := &h.symbols[rule[s.symbols]]
		if s.length+next.length > n {
			d := h.prefix(rule[s.symbols:], n-s.length)
			return s.hash*d.scale + d.hash
		}
		s.add(next)
	}
	return s.hash
}

// keys returns the key of each window around each point. The right end of a
// window only moves forwards, so the short symbols in it are hashed just once.
func (h *hasher) keys() []uint64 {
	keys := huge.Make[uint64](len(h.g.RHS))[:0]
	ends, scales := make([]stride, len(windows)), make([]uint64, len(windows))
	for w, size := range windows {
		scales[w] = power(uint64(size.right))
	}
	for symbol := range h.symbols {
		rule, length := h.g.Rule(uint32(symbol)), h.symbols[symbol].length
		var before stride
		clear(ends)
		for i := 1; i < len(rule); i++ {
			last := &h.symbols[rule[i-1]]
			before.add(last)
			for w, size := range windows {
				if last.length < int64(size.left) || length-before.length < int64(size.right) {
					continue
				}
				if ends[w].symbols < i {
					ends[w] = before
				}
				left := uint64(last.tail[edgeBytes-1]) + 1
				if size.left > 1 {
					left = h.suffix(rule[:i], int64(size.left)).hash
				}
				through := h.hashOfFirst(rule, before.length+int64(size.right), &ends[w])
				keys = append(keys, filterKey((left-before.hash)*scales[w]+through, w))
			}
		}
	}
	return keys
}

func encodeFilter(g *preprocess.Grammar) *filter {
	keys := newHasher(g).keys()
	f := &filter{windows: windows, bits: huge.Pages(makeWords(roughlyDistinct(keys)*filterBits/64 + 1))}
	for _, key := range keys {
		word, mask := f.place(key)
		f.bits.set(word, f.bits.at(word)|mask)
	}
	return f
}

// roughlyDistinct estimates the number of distinct keys from those that fall in
// a sixteenth of their range.
func roughlyDistinct(keys []uint64) int {
	var sample []uint64
	for _, key := range keys {
		if key>>60 == 0 {
			sample = append(sample, key)
		}
	}
	slices.Sort(sample)
	return len(slices.Compact(sample)) * 16
}
