package fast

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// A verdict says how a string compares with what is left of a pattern.
type verdict uint8

const (
	whole   verdict = iota // the string is a proper prefix of it, and so sorts before it
	less                   // the string has the smaller byte where they differ
	match                  // the string starts with it
	greater                // the string has the greater byte where they differ
)

// A reading is a pattern read in one direction: forwards to compare it with
// columns, or backwards to compare it with rows. Offsets count in that
// direction.
//
// The cuts of a pattern meet the same symbols at the same offsets again and
// again, so each verdict on a long symbol is remembered. That makes the bytes
// compared for a whole pattern close to linear in its length.
type reading struct {
	rules    *rules
	axis     *axis
	firsts   words
	backward bool

	text    []byte  // has wordBytes of spare capacity
	runEnds []int32 // for each offset, where its run of one byte ends; filled on demand
	memo    []uint64
	epoch   uint64 // added to offsets in memo, so that a new pattern need not clear it
	stack   []opened
	damaged bool

	matched [128]sighting // the last offset, plus epoch, at which some symbols matched whole
	period  period
}

type sighting struct {
	symbol int
	at     uint64
}

// An opened symbol is one whose children are being compared.
type opened struct {
	symbol, next int
	from, to     uint64 // the offsets that it covers
}

const (
	memoEpochs  = 1 << 30
	memoSmall   = 1 << 10
	memoLargest = 1 << 24
)

func (r *reading) reset(pattern []byte) {
	r.epoch += uint64(len(r.text))
	r.text = append(slices.Grow(r.text[:0], len(pattern)+wordBytes), pattern...)
	if r.backward {
		slices.Reverse(r.text)
	}
	r.runEnds, r.period = r.runEnds[:0], period{}
	size := min(max(memoSmall, 1<<bits.Len(uint(len(pattern)-1))), memoLargest)
	if len(r.memo) < size || r.epoch+uint64(len(pattern)) >= memoEpochs {
		r.memo, r.epoch = make([]uint64, size), 1
		clear(r.matched[:])
	}
}

// slot returns where the verdict on a symbol at an offset is kept, and the
// entry's bits apart from the verdict.
func (r *reading) slot(symbol int, at uint64) (*uint64, uint64) {
	tag := (r.epoch+at)<<34 | uint64(symbol)<<2
	return &r.memo[int(tag*0x9e3779b97f4a7c15>>40)&(len(r.memo)-1)], tag
}

// compareWord compares the first n bytes of a big-endian word with the text at
// an offset.
func (r *reading) compareWord(word, n, at uint64) verdict {
	left := uint64(len(r.text)) - at
	text := binary.BigEndian.Uint64(r.text[at : at+wordBytes])
	switch same := uint64(bits.LeadingZeros64(word^text)) / 8; {
	case same < min(n, left):
		return greater - 2*verdict(under(word, text))
	case n >= left:
		return match
	}
	return whole
}

// compareRun compares a run of the byte at an offset with the text there.
func (r *reading) compareRun(length, at uint64) verdict {
	if len(r.runEnds) == 0 {
		r.runEnds = slices.Grow(r.runEnds, len(r.text))[:len(r.text)]
		for i, end := len(r.text)-1, len(r.text); i >= 0; i-- {
			if r.text[i] != r.text[end-1] {
				end = i + 1
			}
			r.runEnds[i] = int32(end)
		}
	}
	switch end := uint64(r.runEnds[at]); {
	case end == uint64(len(r.text)) && length >= end-at:
		return match
	case length <= end-at:
		return whole
	case r.text[at] < r.text[end]:
		return less
	}
	return greater
}

// compare compares a symbol with the text from an offset on, reading both in
// the reading's direction. If position is not negative the symbol stands there
// in rhs, and the rest of its rule is compared too.
func (r *reading) compare(symbol, position, offset int) verdict {
	g, stack, at := r.rules, r.stack[:0], uint64(offset)
	for {
		record := g.records.At(symbol)
		word, length := g.records.Get(record, wordField), g.records.Get(record, lengthField)
		if g.nibbles {
			word = g.widen(word)
		}
		known, lead := length, bits.ReverseBytes64(word)
		if r.backward {
			lead = word << (8 * (wordBytes - min(length, wordBytes)) & 63)
		}
		if length > wordBytes {
			known = halfBytes
		}
		v := r.compareWord(lead, known, at)
		if v == whole && length > wordBytes {
			if slot, tag := r.slot(symbol, at); *slot&^3 == tag {
				v = verdict(*slot & 3)
			} else if g.isRun(symbol, word) {
				v = r.compareRun(length, at)
			} else if length >= recallLength && r.recall(symbol, length, at) {
				v = whole
			} else if len(stack) <= g.height {
				next := int(g.records.Get(record, startField))
				if r.backward {
					next = g.start(symbol+1) - 1
				}
				stack = append(stack, opened{symbol, next, at, at + length})
				r.stack = stack
				symbol = int(g.rhs.Get(next))
				continue
			} else {
				r.damaged, v = true, less
			}
		}
		if v != whole {
			for i := range stack {
				slot, tag := r.slot(stack[i].symbol, stack[i].from)
				*slot = tag | uint64(v)
			}
			return v
		}
		at += length
		for len(stack) > 0 && at >= stack[len(stack)-1].to {
			top := &stack[len(stack)-1]
			slot, tag := r.slot(top.symbol, top.from)
			*slot, stack = tag|uint64(whole), stack[:len(stack)-1]
			if top.to-top.from >= recallLength {
				r.matched[top.symbol%len(r.matched)] = sighting{top.symbol, r.epoch + top.from}
			}
		}
		if len(stack) > 0 {
			top := &stack[len(stack)-1]
			if top.next++; r.backward {
				top.next -= 2
			}
			symbol = int(g.rhs.Get(top.next))
		} else if position++; position > 0 && !r.firsts.bit(position) {
			symbol = int(g.rhs.Get(position))
		} else {
			return whole
		}
	}
}
