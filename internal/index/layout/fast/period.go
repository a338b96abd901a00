package fast

// In a periodic pattern, each cut meets the same symbols at new offsets, and the
// memo of compare.go would need an entry for every pair. But a symbol that has
// agreed with it at one offset agrees at another if the pattern is the same at both.
// Two such agreements that overlap reveal the pattern's period, and from then on one
// division settles each case.

import "bytes"

// periodLength is the length from which a symbol's last agreement is worth keeping.
const periodLength = 64

// An agreement says that the text has the whole expansion of a symbol at an offset.
type agreement struct {
	symbol int
	at     uint64 // with the epoch added
}

// A period says that text[from:to] repeats itself every step bytes, and that no
// longer stretch around it does.
type period struct{ step, from, to uint64 }

// agreesAgain reports whether a symbol is known to be a proper prefix of the
// text at an offset, because of its last agreement. False means that it is not known.
func (c *comparer) agreesAgain(symbol int, length, at uint64) bool {
	last := &c.lastAgreed[symbol%len(c.lastAgreed)]
	if last.symbol != symbol || last.at < c.epoch {
		return false
	}
	// The question is whether the text has the same length bytes at lo and at hi.
	lo, hi := min(at, last.at-c.epoch), max(at, last.at-c.epoch)
	if hi+length >= uint64(len(c.text)) {
		return false
	}
	// It does if both lie in the periodic stretch, a whole number of steps apart.
	p := c.period
	if p.step > 0 && p.from <= lo && hi+length <= p.to && (hi-lo)%p.step == 0 {
		return true
	}
	// Otherwise compare the bytes, which is still far quicker than expanding them.
	if !bytes.Equal(c.text[lo:lo+length], c.text[hi:hi+length]) {
		return false
	}
	if lo < hi && hi-lo <= length { // equal strings that overlap or touch are periodic
		c.learnPeriod(period{hi - lo, lo, hi + length})
	}
	last.at = c.epoch + at
	return true
}

// learnPeriod extends a periodic stretch both ways, and keeps it.
func (c *comparer) learnPeriod(p period) {
	for p.from > 0 && c.text[p.from-1] == c.text[p.from-1+p.step] {
		p.from--
	}
	for p.to < uint64(len(c.text)) && c.text[p.to] == c.text[p.to-p.step] {
		p.to++
	}
	// A stretch that is twice as long as each of two periods also has their
	// greatest common divisor as a period (Fine and Wilf). Euclid's loop finds it.
	old := c.period
	if old.from == p.from && old.to == p.to {
		for old.step != 0 {
			p.step, old.step = old.step, p.step%old.step
		}
	}
	c.period = p
}
