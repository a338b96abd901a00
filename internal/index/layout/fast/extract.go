package fast

import (
	"encoding/binary"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// A span is the part of a rule that is still to be written.
type span struct{ position, end int }

// Extract fills dst with the bytes of a document from offset on.
func (x *Index) Extract(dst []byte, document int, offset int64) error {
	return x.extract(dst, x.rules.root(document), offset)
}

// extract fills dst from an offset of a symbol, in the way that suits its length.
func (x *Index) extract(dst []byte, symbol int, offset int64) error {
	if len(dst) == 0 {
		return nil
	}
	if len(dst) >= longRead {
		return x.extractLong(dst, symbol, offset)
	}
	if x.short.read(dst, symbol, offset) {
		return nil
	}
	return x.rules.extract(dst, symbol, offset, nil)
}

// extract descends to the first byte by the marks, and then walks the parse
// tree only as far down as the short symbols, each of which is one store. If c
// is not nil, dst is its current part.
func (r *rules) extract(dst []byte, symbol int, offset int64, c *recent) error {
	var room [32]span
	stack := room[:0]
	within := uint64(offset)
	var rest span
	for r.length(symbol) > wordBytes && !r.runs.bit(symbol) {
		if len(stack) > r.height {
			return errTooTall
		}
		stack = append(stack, rest)
		rest.end = r.start(symbol + 1)
		rest.position, symbol, within = r.child(r.start(symbol), rest.end, within)
		rest.position++
	}
	word, length := r.word(symbol), r.length(symbol)
	if within >= length {
		return errTooShort
	}
	if length <= wordBytes {
		word >>= 8 * within
	}
	return r.expand(dst, fill(dst, word, length-within), rest, stack, c)
}

var errTooShort = wire.Corruptf("section %q: a rule ends before its symbol's length", rulesSection)

// expand writes rest, and then the spans on the stack, to dst from at on.
func (r *rules) expand(dst []byte, at int, rest span, stack []span, c *recent) error {
	for at < len(dst) {
		for rest.position >= rest.end {
			if len(stack) == 0 {
				return errTooShort
			}
			rest, stack = stack[len(stack)-1], stack[:len(stack)-1]
		}
		symbol := int(r.rhs.Get(rest.position))
		rest.position++
		record := r.records.At(symbol)
		length := r.records.Get(record, lengthField)
		if length-1 < wordBytes && at+wordBytes <= len(dst) {
			word := r.records.Get(record, wordField)
			if r.nibbles {
				word = r.widen(word)
			}
			binary.LittleEndian.PutUint64(dst[at:at+wordBytes], word)
			at += int(length)
			continue
		}
		if length <= wordBytes || r.runs.bit(symbol) {
			if at += fill(dst[at:], r.word(symbol), length); length == 0 {
				return errTooShort
			}
			continue
		}
		if c != nil && length >= recentLength {
			if written := c.repeat(symbol, length, at); written > 0 {
				at += written
				continue
			}
		}
		stack = append(stack, rest)
		rest = span{int(r.records.Get(record, startField)), r.start(symbol + 1)}
		if len(stack) > r.height+1 || rest.position >= rest.end {
			return errTooTall
		}
	}
	return nil
}

// fill writes up to length bytes of word, repeated, and returns how many fitted.
// It may spoil the rest of dst.
func fill(dst []byte, word, length uint64) int {
	if length <= wordBytes && len(dst) >= wordBytes {
		binary.LittleEndian.PutUint64(dst, word)
		return int(length)
	}
	dst = dst[:min(uint64(len(dst)), length)]
	var first [wordBytes]byte
	binary.LittleEndian.PutUint64(first[:], word)
	for done := copy(dst, first[:]); done < len(dst); {
		done += copy(dst[done:], dst[:done])
	}
	return len(dst)
}
