package fast

import "encoding/binary"

// words is a sequence of little-endian 64-bit words, or of their bits.
type words []byte

func makeWords(n int) words         { return make(words, 8*n) }
func (w words) len() int            { return len(w) / 8 }
func (w words) at(i int) uint64     { return binary.LittleEndian.Uint64(w[8*i : 8*i+8]) }
func (w words) set(i int, v uint64) { binary.LittleEndian.PutUint64(w[8*i:], v) }
func (w words) bit(i int) bool      { return w[i>>3]>>(i&7)&1 != 0 }
func (w words) setBit(i int)        { w[i>>3] |= 1 << (i & 7) }

func ceilDiv(a, b int) int { return (a + b - 1) / b }
