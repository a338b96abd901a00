//go:build !purego

package fast

import (
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/system/simd"
)

const (
	// shortRead is the longest read that a shortReader takes.
	shortRead = 512
	// shortDepth is the most rules that it keeps open.
	shortDepth = 96
)

// A shortReader is rules.extract in assembly, for short reads. Those spend their
// time unpacking fields, which takes far fewer instructions with BMI2. It holds
// the addresses, widths and masks of the arrays of rules, ready for that code.
type shortReader struct {
	usable, nibbles                   bool
	letters                           [nibbleAlphabet]byte
	rhs, records, fields, marks       *byte // fields is records, past the first sample
	rhsWidth, rhsMask, rhsLen, rhsEnd uint64
	symbols, stride                   uint64
	lengthBits, lengthMask, startMask uint64
	markWidth, markMask               uint64
}

func (s *shortReader) prepare(r *rules) {
	sampleBits, lengthBits, startBits := r.records.Width(sampleField), r.records.Width(lengthField), r.records.Width(startField)
	// One load must hold a length and a start, and each position have its mark.
	s.usable = simd.Level >= simd.AVX2 && r.symbols() > 0 && (sampleBits == 32 || sampleBits == 64) &&
		lengthBits+startBits <= packed.MaxWidth && r.rhs.Width() <= 32 && r.marks.Width() <= packed.MaxWidth &&
		r.marks.Len() >= ceilDiv(r.rhs.Len(), markStep) && lengthBits > 0
	if !s.usable {
		return
	}
	s.nibbles = r.nibbles
	copy(s.letters[:], r.alphabet)
	records, stride := r.records.Bytes()
	s.rhs, s.records, s.fields, s.marks = &r.rhs.Bytes()[0], &records[0], &records[sampleBits/8], &r.marks.Bytes()[0]
	s.rhsWidth, s.rhsMask, s.rhsLen = uint64(r.rhs.Width()), 1<<r.rhs.Width()-1, uint64(r.rhs.Len())
	s.rhsEnd, s.symbols, s.stride = s.rhsLen*s.rhsWidth, uint64(r.symbols()), uint64(stride)
	s.lengthBits, s.lengthMask, s.startMask = uint64(lengthBits), 1<<lengthBits-1, 1<<startBits-1
	s.markWidth, s.markMask = uint64(r.marks.Width()), 1<<r.marks.Width()-1
}

// read fills dst from an offset of a symbol. If the read is long, or the grammar
// is tall or damaged, it returns false, and the caller must use rules.extract.
func (s *shortReader) read(dst []byte, symbol int, offset int64) bool {
	if !s.usable || len(dst) > shortRead {
		return false
	}
	// Whole samples are stored, and the first and the last may stick out of the read.
	var buffer [wordBytes + shortRead + wordBytes]byte
	ok := readBMI2(s, &buffer[wordBytes], len(dst), symbol, offset)
	copy(dst, buffer[wordBytes:])
	return ok
}

//go:noescape
func readBMI2(s *shortReader, out *byte, n, symbol int, offset int64) bool
