package fast

import "bytes"

// recallLength is the length from which a symbol is worth recalling.
const recallLength = 64

// A period says that text[from:to] repeats itself every step bytes, and that no
// longer stretch around it does.
type period struct{ step, from, to uint64 }

// recall reports whether a symbol is known to match the text at an offset
// because it matched at another, and the text is the same at both.
//
// In a periodic pattern each cut meets the same symbols at new offsets, too
// many for the memo. But two overlapping matches reveal the period, and from
// then on a division settles each case.
func (r *reading) recall(symbol int, length, at uint64) bool {
	seen := &r.matched[symbol%len(r.matched)]
	if seen.symbol != symbol || seen.at < r.epoch {
		return false
	}
	lo, hi := min(at, seen.at-r.epoch), max(at, seen.at-r.epoch)
	if hi+length >= uint64(len(r.text)) {
		return false
	}
	if p := r.period; p.step > 0 && p.from <= lo && hi+length <= p.to && (hi-lo)%p.step == 0 {
		return true
	}
	if !bytes.Equal(r.text[lo:lo+length], r.text[hi:hi+length]) {
		return false
	}
	if lo < hi && hi-lo <= length {
		r.learnPeriod(period{hi - lo, lo, hi + length})
	}
	seen.at = r.epoch + at
	return true
}

// learnPeriod extends a periodic stretch both ways, and keeps it.
func (r *reading) learnPeriod(p period) {
	for p.from > 0 && r.text[p.from-1] == r.text[p.from-1+p.step] {
		p.from--
	}
	for p.to < uint64(len(r.text)) && r.text[p.to] == r.text[p.to-p.step] {
		p.to++
	}
	// A stretch that is twice as long as each of two periods also has their
	// greatest common divisor (Fine and Wilf).
	if old := r.period; old.from == p.from && old.to == p.to {
		for old.step != 0 {
			p.step, old.step = old.step, p.step%old.step
		}
	}
	r.period = p
}
