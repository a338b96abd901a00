package fast

// This file compares a row or a column with one part of a cut, by expanding it
// from its first byte until the two differ. Done plainly, that takes O(m) steps
// for each of the m - 1 cuts of a pattern. Four shortcuts avoid most of them on
// real texts and on periodic ones, though they do not change the worst case. None
// of them trusts a hash:
//
//   - Each symbol's record has a sample of its bytes, in one little-endian word: the
//     whole expansion if that has up to 8 bytes (wordBytes), and otherwise its first
//     4 and its last 4 (halfBytes). That settles most comparisons without the rule.
//   - The cuts meet the same symbols at the same offsets of the pattern again and
//     again, so each outcome for a long symbol is kept in a memo.
//   - A run of one byte is compared by its length.
//   - A symbol that agrees with the pattern at offset p also agrees at p+d, if the
//     pattern has the period d over both (period.go).
//
// The rules' right-hand sides stand end to end in rhs, in the order of their symbols.

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// An outcome says how a string compares with the rest of a pattern, from some
// offset on. Along the sorted rows or columns, those that are properPrefix or
// less come first, then those that match, and then those that are greater.
type outcome uint8

const (
	properPrefix outcome = iota // the string agrees with the pattern, but ends first
	less                        // the string has the smaller byte where they differ
	match                       // the string starts with the rest of the pattern
	greater                     // the string has the greater byte where they differ
)

// A comparer compares strings with one pattern, in one direction: forwards for
// the columns, or backwards for the rows. Offsets count in that direction.
type comparer struct {
	rules    *rules
	opposite *comparer // that of the same pattern in the other direction
	firsts   words     // the positions at which rules start; only needed forwards
	backward bool

	// text is the pattern, reversed if backward. It has wordBytes of spare
	// capacity, so that a word can be loaded at any offset.
	text    []byte
	runEnds []int32 // for each offset, where its run of one byte ends; filled on demand
	stack   []frame
	damaged bool // a comparison went deeper than the grammar's height

	// memo is a hash table without chains: a new entry replaces the old one. An
	// entry has, from its top, 30 bits of offset, 32 of symbol and 2 of outcome.
	memo []uint64
	// epoch is added to every offset that is kept. It grows by the length of each
	// pattern, so the entries of earlier patterns never apply and need no clearing.
	epoch uint64

	lastAgreed [128]agreement // where a long symbol last was a properPrefix; by symbol, modulo their number
	period     period
}

// A frame is a symbol whose children are being compared.
type frame struct {
	symbol   int
	child    int    // the position in rhs of the child that is being compared
	from, to uint64 // the offsets of the pattern that the symbol covers
}

const (
	// memoOffsets is the number of offsets, epoch included, that an entry can hold.
	memoOffsets = 1 << 30
	// The memo has about one entry for each byte of the pattern, within these limits.
	memoSmallest = 1 << 10
	memoLargest  = 1 << 24
)

// reset prepares for a new pattern.
func (c *comparer) reset(pattern []byte) {
	c.epoch += uint64(len(c.text))
	c.text = slices.Grow(c.text[:0], len(pattern)+wordBytes)[:len(pattern)]
	if c.backward {
		copyReversed(c.text, pattern)
	} else {
		copy(c.text, pattern)
	}
	c.runEnds, c.period = c.runEnds[:0], period{}
	size := min(max(memoSmallest, 1<<bits.Len(uint(len(pattern)-1))), memoLargest)
	if len(c.memo) < size || c.epoch+uint64(len(pattern)) >= memoOffsets {
		c.memo, c.epoch = make([]uint64, size), 1 // from 1, so that no tag equals an empty entry
		clear(c.lastAgreed[:])
	}
}

// copyReversed writes src backwards to dst, which is as long, a word at a time.
func copyReversed(dst, src []byte) {
	for len(src) >= wordBytes {
		last := len(src) - wordBytes
		binary.BigEndian.PutUint64(dst, binary.LittleEndian.Uint64(src[last:]))
		dst, src = dst[wordBytes:], src[:last]
	}
	for i, b := range src {
		dst[len(src)-1-i] = b
	}
}

// slot returns the entry of the memo that serves a symbol at an offset, and the
// tag that says so: the bits of such an entry, apart from its outcome.
func (c *comparer) slot(symbol int, at uint64) (entry *uint64, tag uint64) {
	tag = (c.epoch+at)<<34 | uint64(symbol)<<2
	return &c.memo[int(tag*0x9e3779b97f4a7c15>>40)&(len(c.memo)-1)], tag
}

// remember keeps the outcome for the symbol of a frame.
func (c *comparer) remember(f *frame, result outcome) {
	entry, tag := c.slot(f.symbol, f.from)
	*entry = tag | uint64(result)
}

// rememberEqual keeps that the symbol of a frame equals the bytes that it covers.
// That holds in both directions, and the row of one cut often covers what the
// column of an earlier one did.
func (c *comparer) rememberEqual(f *frame) {
	c.remember(f, properPrefix)
	if f.from > 0 && f.to < uint64(len(c.text)) { // else the outcome there is another
		entry, tag := c.opposite.slot(f.symbol, uint64(len(c.text))-f.to)
		*entry = tag | uint64(properPrefix)
	}
}

// compareWord compares the first n bytes of a big-endian word with the text at
// an offset.
func (c *comparer) compareWord(word, n, at uint64) outcome {
	rest := uint64(len(c.text)) - at
	text := binary.BigEndian.Uint64(c.text[at : at+wordBytes])
	same := uint64(bits.LeadingZeros64(word^text)) / 8
	switch {
	case same < min(n, rest):
		return greater - 2*outcome(lessBit(word, text)) // less or greater, without a branch
	case n >= rest:
		return match
	}
	return properPrefix
}

// compareRun compares a run of the given length with the text at an offset. The
// run is known to repeat the byte that the text has there.
func (c *comparer) compareRun(length, at uint64) outcome {
	if len(c.runEnds) == 0 {
		c.findRunEnds()
	}
	end := uint64(c.runEnds[at])
	switch {
	case end == uint64(len(c.text)) && length >= end-at:
		return match
	case length <= end-at:
		return properPrefix
	case c.text[at] < c.text[end]: // the text's run ends first, so its next byte decides
		return less
	}
	return greater
}

func (c *comparer) findRunEnds() {
	c.runEnds = slices.Grow(c.runEnds, len(c.text))[:len(c.text)]
	end := len(c.text)
	for i := len(c.text) - 1; i >= 0; i-- {
		if c.text[i] != c.text[end-1] {
			end = i + 1
		}
		c.runEnds[i] = int32(end)
	}
}

// alone is the position of a symbol that is compared without the rest of a rule.
const alone = -1

// compare compares a string with the text from an offset on. For a row, the
// string is the expansion of symbol, and position is alone. For a column, symbol
// stands at that position of rhs, and the string goes on to the end of its rule.
//
// It walks the string's parse tree in the comparer's direction. At the top of
// the loop, all of the string before symbol agrees with the text up to at, and
// the stack has the ancestors of symbol.
func (c *comparer) compare(symbol, position, offset int) outcome {
	g, stack, at := c.rules, c.stack[:0], uint64(offset)
	for {
		record := g.records.At(symbol)
		sample, length := g.records.Get(record, sampleField), g.records.Get(record, lengthField)
		if g.nibbles { // with at most 16 different bytes, a sample is stored in 4 bits for each
			sample = g.widen(sample)
		}

		// Compare the bytes that the sample knows: all of a short symbol, and the
		// first half word of a long one. The byte that is read first must be the
		// highest of lead. Backwards that is the symbol's last, which lies highest
		// in the sample already.
		known, lead := length, bits.ReverseBytes64(sample)
		if c.backward {
			lead = sample << (8 * (wordBytes - min(length, wordBytes)) & 63)
		}
		if length > wordBytes {
			known = halfBytes
		}
		result := c.compareWord(lead, known, at)

		// If those bytes of a long symbol agree, its other bytes decide. Try the
		// shortcuts, and only then descend to its first child.
		if result == properPrefix && length > wordBytes {
			entry, tag := c.slot(symbol, at)
			switch {
			case *entry&^3 == tag:
				result = outcome(*entry & 3)
			case g.isRun(symbol, sample): // the sample rules most symbols out, and a stored flag decides
				result = c.compareRun(length, at)
			case length >= periodLength && c.agreesAgain(symbol, length, at):
				result = properPrefix
			case len(stack) > g.height:
				c.damaged = true
				result = less // any outcome will do, as the caller checks damaged
			default:
				child := int(g.records.Get(record, startField))
				if c.backward {
					child = g.start(symbol+1) - 1 // the next symbol's rule starts where this one ends
				}
				stack = append(stack, frame{symbol, child, at, at + length})
				c.stack = stack // keeps the memory, if append has moved it
				symbol = int(g.rhs.Get(child))
				continue
			}
		}

		// A difference, or the end of the pattern, lies within this symbol. Then
		// it lies within each of its ancestors too, and decides for them all.
		if result != properPrefix {
			for i := range stack {
				c.remember(&stack[i], result)
			}
			return result
		}

		// The whole symbol agrees. So does each ancestor that ends with it.
		at += length
		for len(stack) > 0 && at >= stack[len(stack)-1].to {
			top := &stack[len(stack)-1]
			c.rememberEqual(top)
			if top.to-top.from >= periodLength {
				c.lastAgreed[top.symbol%len(c.lastAgreed)] = agreement{top.symbol, c.epoch + top.from}
			}
			stack = stack[:len(stack)-1]
		}

		// Go on to the next child of the lowest ancestor that is left.
		if len(stack) > 0 {
			top := &stack[len(stack)-1]
			top.child++
			if c.backward {
				top.child -= 2
			}
			symbol = int(g.rhs.Get(top.child))
			continue
		}
		// With no ancestor left, a row has ended. A column goes on until the next
		// rule starts.
		if position == alone || c.firsts.bit(position+1) {
			return properPrefix
		}
		position++
		symbol = int(g.rhs.Get(position))
	}
}
