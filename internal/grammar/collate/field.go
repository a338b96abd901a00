package collate

import "math/bits"

// A residue is a number modulo the prime 2^127 - 1, always fully reduced.
type residue struct{ hi, lo uint64 }

const topMask = 1<<63 - 1

// reduce takes any 128-bit number. Since 2^127 is 1 modulo the prime, the top bit
// is cleared and added at the bottom.
func reduce(hi, lo uint64) residue {
	lo, carry := bits.Add64(lo, hi>>63, 0)
	hi = hi&topMask + carry
	// The sum may be the prime or one more, which reduce to 0 and 1.
	if hi >= topMask && (hi > topMask || lo == 1<<64-1) {
		return residue{lo: lo + 1}
	}
	return residue{hi, lo}
}

func (a residue) plus(b residue) residue {
	lo, carry := bits.Add64(a.lo, b.lo, 0)
	return reduce(a.hi+b.hi+carry, lo)
}

func (a residue) minus(b residue) residue {
	// The prime is 127 ones, so flipping those bits negates b.
	return a.plus(residue{b.hi ^ topMask, ^b.lo})
}

func (a residue) times(b residue) residue {
	// The product has the four words w3 to w0. Its bits from 127 up are added to
	// those below, as in reduce.
	w1, w0 := bits.Mul64(a.lo, b.lo)
	w3, w2 := bits.Mul64(a.hi, b.hi)
	hi1, lo1 := bits.Mul64(a.hi, b.lo)
	hi2, lo2 := bits.Mul64(a.lo, b.hi)
	middle, carry := bits.Add64(lo1, lo2, 0)
	w1, carry2 := bits.Add64(w1, middle, 0)
	w2, carry = bits.Add64(w2, hi1+hi2+carry, carry2)
	w3 += carry
	return residue{w1 & topMask, w0}.plus(residue{w3<<1 | w2>>63, w2<<1 | w1>>63})
}

const powerBits = 9

// powers holds base^(d · 2^(powerBits·i)) at [i][d], so that any power below
// 2^63 takes a few multiplications.
type powers [7][1 << powerBits]residue

func newPowers(base residue) *powers {
	p := new(powers)
	for i := range p {
		power := residue{lo: 1}
		for d := range p[i] {
			p[i][d], power = power, power.times(base)
		}
		base = power
	}
	return p
}

// shift returns a · base^exponent.
func (p *powers) shift(a residue, exponent int64) residue {
	if a == (residue{}) {
		return a
	}
	for i := 0; exponent > 0; i, exponent = i+1, exponent>>powerBits {
		a = a.times(p[i][exponent&(1<<powerBits-1)])
	}
	return a
}
