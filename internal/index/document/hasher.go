package document

import (
	"math"

	"github.com/zeebo/xxh3"
)

// HeadSize is how many bytes the Head of a [Digest] covers.
const HeadSize = 1 << 10

// A Digest describes some bytes.
type Digest struct {
	Size int64
	// Hash is their XXH3-128.
	Hash [16]byte
	// Head is the start of the Hash of the first HeadSize, or zero if there are fewer. It
	// tells early which known files a new one may start with.
	Head [4]byte
}

// A Hasher gives the Digest of what is written to it. The zero value is ready.
type Hasher struct {
	// At, if set, is given the Digest at the sizes 0 and HeadSize, and at each greater
	// size that it returns.
	At func(Digest) (next int64)

	state      xxh3.Hasher
	size, next int64
	head       [4]byte
}

func (h *Hasher) Write(p []byte) (int, error) {
	n := len(p)
	for h.next-h.size <= int64(len(p)) {
		before := p[:h.next-h.size]
		h.add(before)
		p, h.next = p[len(before):], math.MaxInt64
		if h.size == HeadSize {
			hash := h.Digest().Hash
			h.head = [4]byte(hash[:])
		}
		if h.At != nil {
			h.next = h.At(h.Digest())
		}
		if h.size < HeadSize {
			h.next = min(h.next, HeadSize)
		}
	}
	h.add(p)
	return n, nil
}

func (h *Hasher) add(p []byte) {
	_, _ = h.state.Write(p) // it cannot fail
	h.size += int64(len(p))
}

// Digest describes all that was written.
func (h *Hasher) Digest() Digest { return Digest{h.size, h.state.Sum128().Bytes(), h.head} }
