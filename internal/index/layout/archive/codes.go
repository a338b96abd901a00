package archive

import (
	"encoding/binary"
	"math/bits"
)

// A code is a token with its plain bits.
type code struct {
	token uint8
	width uint8
	plain uint32
}

// magnitudeCode codes a number of at least 1, which is more likely to be small.
// The token gives the place of its highest bit, and the plain bits the rest.
func magnitudeCode(firstToken uint8, number uint32) code {
	width := uint8(bits.Len32(number) - 1)
	return code{firstToken + width, width, number - 1<<width}
}

// The best form for a reference depends on what the tokens cost and on the
// symbol's class, and those depend on the forms that are chosen. So an encoder
// makes a second pass, with the statistics of the first. A third would save 0.4 %.
const passes = 2

// Costs are in sixteenths of a bit. They are integers, so that every machine
// makes the same choices.
const oneBit = 16

func (c code) cost(ofTokens []int32) int32 { return ofTokens[c.token] + int32(c.width)*oneBit }

// log2 returns the logarithm of x as a cost. It is linear between powers of two.
func log2(x uint64) int32 {
	whole := bits.Len64(x) - 1
	return int32(whole-1)*oneBit + int32(x*oneBit>>whole)
}

// A codeWriter gathers tokens and their plain bits.
type codeWriter struct {
	tokens      []byte
	plain       []byte
	pending     uint64 // plain bits that do not yet fill four bytes
	pendingBits uint8
}

func (w *codeWriter) write(c code) {
	w.tokens = append(w.tokens, c.token)
	w.pending |= uint64(c.plain) << w.pendingBits
	w.pendingBits += c.width
	if w.pendingBits >= 32 {
		w.plain = binary.LittleEndian.AppendUint32(w.plain, uint32(w.pending))
		w.pending >>= 32
		w.pendingBits -= 32
	}
}

// finish returns the plain bits with their padding.
func (w *codeWriter) finish() []byte {
	plain := binary.LittleEndian.AppendUint64(w.plain, w.pending)
	size := plainSize(8*uint64(len(w.plain))+uint64(w.pendingBits), len(w.tokens))
	return append(plain, make([]byte, size-len(plain))...)
}

// tokensPerByte bounds the tokens for each byte of plain bits, and with them the
// memory that a crafted section can make the decoder allocate.
const tokensPerByte = 64

// plainSize returns the bytes that hold the plain bits. Zeros at their end let
// the decoder read a whole word at any bit.
func plainSize(plainBits uint64, tokens int) int {
	return max(int(plainBits/8), tokens/tokensPerByte) + 8
}
