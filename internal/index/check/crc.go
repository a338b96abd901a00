package check

// This file joins CRC-32C checksums without the bytes that they cover.
//
// A checksum is a polynomial over GF(2), and that of a string AB is
// crc(A)·x^(8·|B|) + crc(B). Polynomials are written as the CRC writes them,
// with x^0 in the top bit.

import (
	"hash/crc32"
	"sync"
)

// checksum returns the CRC-32C of data.
func checksum(data []byte) uint32 {
	return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli))
}

// JoinCRCs returns the CRC-32C of two strings end to end, from that of each.
func JoinCRCs(first, second uint32, secondLength int64) uint32 {
	j := joinerTables()
	return j.Join(first, second, j.Shift(secondLength))
}

// A joiner holds the tables for joining checksums.
type joiner struct {
	overflow [4][256]uint32 // [i][b] is byte b, at place i of a word, times x^32
	powers   [8][256]uint32 // [i][d] is x^(8 · d · 256^i)
}

// A shift is x^(8·length), what a string of that length multiplies the
// checksum before it by.
type shift uint32

const one, xToThe8 = 1 << 31, 1 << 23

// joinerTables returns the joiner, which is built on the first call.
var joinerTables = sync.OnceValue(func() *joiner {
	j := new(joiner)
	for i := range j.overflow {
		for b := range j.overflow[i] {
			word := uint32(b) << (8 * i)
			for range 32 {
				word = word>>1 ^ word&1*crc32.Castagnoli
			}
			j.overflow[i][b] = word
		}
	}
	base := uint32(xToThe8)
	for i := range j.powers {
		power := uint32(one)
		for d := range j.powers[i] {
			j.powers[i][d], power = power, j.times(power, base)
		}
		base = power
	}
	return j
})

// Shift returns the shift of a string of the given length.
func (j *joiner) Shift(length int64) shift {
	power := j.powers[0][uint8(length)]
	for i, rest := 1, uint64(length)>>8; rest > 0; i, rest = i+1, rest>>8 {
		power = j.times(power, j.powers[i][uint8(rest)])
	}
	return shift(power)
}

// Join returns the checksum of two strings end to end, given the second's shift.
func (j *joiner) Join(first, second uint32, shift shift) uint32 {
	return j.times(first, uint32(shift)) ^ second
}

// times multiplies polynomials. Integer products of every fourth bit leave
// gaps that swallow the carries, so sixteen of them make a carry-less product.
func (j *joiner) times(a, b uint32) uint32 {
	const m0, m1, m2, m3 = 0x1111111111111111, 0x2222222222222222, 0x4444444444444444, 0x8888888888888888
	x, y := uint64(a), uint64(b)
	x0, x1, x2, x3 := x&m0, x&m1, x&m2, x&m3
	y0, y1, y2, y3 := y&m0, y&m1, y&m2, y&m3
	p := ((x0*y0^x1*y3^x2*y2^x3*y1)&m0 | (x0*y1^x1*y0^x2*y3^x3*y2)&m1 |
		(x0*y2^x1*y1^x2*y0^x3*y3)&m2 | (x0*y3^x1*y2^x2*y1^x3*y0)&m3) << 1
	return uint32(p>>32) ^ j.overflow[0][uint8(p)] ^ j.overflow[1][uint8(p>>8)] ^
		j.overflow[2][uint8(p>>16)] ^ j.overflow[3][uint8(p>>24)]
}
