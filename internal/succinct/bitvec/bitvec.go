// Package bitvec is a bit vector with constant-time rank and select, read in
// place.
//
// Everything counts from 0: Rank1(i) is the number of ones before position i,
// and Select1(k) is the position of the one that has k ones before it.
//
// Rank adds a 64-bit count per 65,536 bits, a 16-bit count per block of 256
// (6.3 % in all) and the population counts of at most four words. Select starts
// from a sampled position (hints.go), bisects a bounded number of blocks
// if the next sample is far, and counts words from there.
package bitvec

import (
	"encoding/binary"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	blockShift = 8
	superShift = 16
	// scanBits is the longest stretch in which counting words beats bisecting.
	scanBits = 768
)

// A Vector is an immutable string of bits.
type Vector struct {
	words  []byte // with at least one spare bit, and all spare bits zero
	blocks []byte // ones before each block, since the start of its superblock
	supers []byte // ones before each superblock
	n      int
	// selects has the directory of the zeros, then that of the ones.
	selects [2]Hints
}

// Len returns the number of bits.
func (v *Vector) Len() int { return v.n }

// Ones returns the number of bits that are set.
func (v *Vector) Ones() int { return v.Rank1(v.n) }

// Word returns the bits from 64·i on, the first in the lowest place.
func (v *Vector) Word(i int) uint64 { return binary.LittleEndian.Uint64(v.words[i*8 : i*8+8]) }

// Get reports whether bit i is set.
func (v *Vector) Get(i int) bool { return v.words[i>>3]>>(i&7)&1 != 0 }

func (v *Vector) onesBeforeBlock(block int) int {
	super := block >> (superShift - blockShift)
	return int(binary.LittleEndian.Uint64(v.supers[super*8:super*8+8])) +
		int(binary.LittleEndian.Uint16(v.blocks[block*2:block*2+2]))
}

// Rank1 returns the number of ones before position i, which may be Len.
func (v *Vector) Rank1(i int) int {
	rank := v.onesBeforeBlock(i >> blockShift)
	// All four words of the block are counted, under masks, because a loop
	// that ends after a random number of them is mispredicted.
	block, masks := (*[32]byte)(v.words[i>>blockShift*32:]), &wholeWords[i>>6&3]
	return rank + bits.OnesCount64(binary.LittleEndian.Uint64(block[0:])&masks[0]) +
		bits.OnesCount64(binary.LittleEndian.Uint64(block[8:])&masks[1]) +
		bits.OnesCount64(binary.LittleEndian.Uint64(block[16:])&masks[2]) +
		bits.OnesCount64(binary.LittleEndian.Uint64(block[i>>6&3*8:])&(1<<(i&63)-1))
}

const full = ^uint64(0)

var wholeWords = [4][4]uint64{{}, {full}, {full, full}, {full, full, full}}

// Rank0 returns the number of zeros before position i, which may be Len.
func (v *Vector) Rank0(i int) int { return i - v.Rank1(i) }

// Select1 returns the position of one number k. Ones must have been sampled.
func (v *Vector) Select1(k int) int { return v.find(&v.selects[1], 0, k) }

// Select0 returns the position of zero number k. Zeros must have been sampled.
func (v *Vector) Select0(k int) int { return v.find(&v.selects[0], full, k) }

// find selects among the ones of the words XORed with flip.
func (v *Vector) find(directory *Hints, flip uint64, k int) int {
	from, to, skip := directory.Find(k)
	if to-from > scanBits {
		from, skip = v.bisect(from, to, flip, k)
	}
	i := from >> 6
	word := (v.Word(i) ^ flip) & (full << (from & 63))
	for count := bits.OnesCount64(word); count <= skip; count = bits.OnesCount64(word) {
		skip -= count
		i++
		word = v.Word(i) ^ flip
	}
	return i<<6 + SelectInWord(word, skip)
}

// bisect returns the start of the block that holds match number k, which lies
// in [from, to), and the number of matches before it in that block.
func (v *Vector) bisect(from, to int, flip uint64, k int) (start, skip int) {
	before := func(block int) int {
		if flip != 0 {
			return block<<blockShift - v.onesBeforeBlock(block)
		}
		return v.onesBeforeBlock(block)
	}
	block := from >> blockShift
	for n := (to-1)>>blockShift - block + 1; n > 1; n -= n / 2 {
		block += n / 2 &^ ((k - before(block+n/2)) >> 63)
	}
	return block << blockShift, k - before(block)
}

// NextZero returns the first zero at or after position i, given that it is
// zero number k. That is Select0(k), but quicker if the zero is near.
func (v *Vector) NextZero(i, k int) int {
	if word := ^v.Word(i>>6) >> (i & 63); word != 0 {
		return i + bits.TrailingZeros64(word)
	}
	return v.Select0(k)
}

// Run returns the ranks [from, to) of the ones between zeros number k-1 and k:
// group k of a list of sizes written in unary.
func (v *Vector) Run(k int) (from, to int) {
	start := 0
	if k > 0 {
		start = v.Select0(k-1) + 1
	}
	return start - k, v.NextZero(start, k) - k
}

// SelectInWord returns the place of the one that has k ones below it in word.
// It finds the byte by comparing all eight running sums at once (Vigna).
func SelectInWord(word uint64, k int) int {
	const low, high = 0x0101010101010101, 0x8080808080808080
	sums := word - word>>1&0x5555555555555555
	sums = sums&0x3333333333333333 + sums>>2&0x3333333333333333
	sums = (sums + sums>>4) & 0x0f0f0f0f0f0f0f0f * low
	place := bits.TrailingZeros64(^(uint64(k)*low|high-sums)&high) & 56
	return place + int(selectInByte[byte(word>>place)][(k-int(byte(sums<<8>>place)))&7])
}

var selectInByte = func() (table [256][8]uint8) {
	for b := range table {
		for k, rest := 0, uint8(b); rest != 0; k, rest = k+1, rest&(rest-1) {
			table[b][k] = uint8(bits.TrailingZeros8(rest))
		}
	}
	return table
}()

// Write appends the vector to w.
func (v *Vector) Write(w *wire.Writer) {
	w.Int(v.n)
	w.Bytes(v.words)
	w.Bytes(v.blocks)
	w.Bytes(v.supers)
	v.selects[0].Write(w)
	v.selects[1].Write(w)
}

// Read returns the vector that Write wrote, in place. Its Len is backed by
// bytes of the section, so a caller may loop or allocate by it.
func Read(r *wire.Reader) Vector {
	v := Vector{n: r.Int(1 << 48), words: r.Bytes(), blocks: r.Bytes(), supers: r.Bytes()}
	v.selects = [2]Hints{ReadHints(r), ReadHints(r)}
	blocks := v.n>>blockShift + 1
	if len(v.words) != blocks*32 || len(v.blocks) != blocks*2 || len(v.supers) != (v.n>>superShift+1)*8 {
		r.Failf("%d bits are stored in %d bytes, with counts in %d and %d", v.n, len(v.words), len(v.blocks), len(v.supers))
	}
	if r.Err() != nil {
		return new(Builder).Vector(None, None)
	}
	return v
}
