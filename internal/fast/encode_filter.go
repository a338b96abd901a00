package fast

import (
	"slices"
)

// windows are the filter's windows, the most selective first.
var windows = []window{{256, 256}, {64, 64}, {16, 16}, {8, 8}, {4, 4}}

// filterBits is the size of the filter for each distinct key.
var filterBits = 10

// A digest is the hash of a string, and hashBase to the power of its length.
type digest struct{ hash, scale uint64 }

var emptyDigest = digest{0, 1}

func (a digest) then(b digest) digest { return digest{a.hash*b.scale + b.hash, a.scale * b.scale} }

// A hasher gives the hashes of the ends of expansions.
type hasher struct {
	*encoder
	digests []digest
}

func (e *encoder) newHasher() *hasher {
	h := &hasher{e, make([]digest, len(e.rowOf))}
	for symbol := range h.digests {
		d := emptyDigest
		if symbol < len(e.g.Alphabet) {
			d = digest{uint64(e.g.Alphabet[symbol]) + 1, hashBase}
		}
		for _, child := range e.g.Rule(uint32(symbol)) {
			d = d.then(h.digests[child])
		}
		h.digests[symbol] = d
	}
	return h
}

// prefix returns the digest of the first n bytes that symbols expand to.
func (h *hasher) prefix(symbols []uint32, n int64) digest {
	d := emptyDigest
	for n > 0 {
		if s := symbols[0]; h.lengths[s] <= n {
			d, n, symbols = d.then(h.digests[s]), n-h.lengths[s], symbols[1:]
		} else {
			symbols = h.g.Rule(s)
		}
	}
	return d
}

// suffix returns the digest of the last n bytes that symbols expand to.
func (h *hasher) suffix(symbols []uint32, n int64) digest {
	d := emptyDigest
	for n > 0 {
		if s := symbols[len(symbols)-1]; h.lengths[s] <= n {
			d, n, symbols = h.digests[s].then(d), n-h.lengths[s], symbols[:len(symbols)-1]
		} else {
			symbols = h.g.Rule(s)
		}
	}
	return d
}

func (e *encoder) encodeFilter() *filter {
	h := e.newHasher()
	var keys []uint64
	for symbol, length := range e.lengths {
		rule := e.g.Rule(uint32(symbol))
		for i := 1; i < len(rule); i++ {
			left := e.lengths[rule[i-1]]
			length -= left
			for w, size := range windows {
				if left >= int64(size.left) && length >= int64(size.right) {
					d := h.suffix(rule[:i], int64(size.left)).then(h.prefix(rule[i:], int64(size.right)))
					keys = append(keys, filterKey(d.hash, w))
				}
			}
		}
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	f := &filter{windows: windows, bits: makeWords(len(keys)*filterBits/64 + 1)}
	for _, key := range keys {
		word, mask := f.place(key)
		f.bits.set(word, f.bits.at(word)|mask)
	}
	return f
}
