package fast

// This file extracts text. A read descends from the root to its first byte, and
// then walks the parse tree from left to right. It need not go down to the
// terminals: a short symbol is written from its sample, and a run from its byte.
// So ℓ bytes take O(ℓ + h) symbols in a grammar of height h.

import (
	"encoding/binary"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// A span is the part of a rule that is still to be written, as positions of rhs.
type span struct{ position, end int }

var errTooShort = wire.Corruptf("section %q: a rule ends before its symbol's length", rulesSection)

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

// extract fills dst from an offset of a symbol. If cache is not nil, dst is its
// current part.
func (r *rules) extract(dst []byte, symbol int, offset int64, cache *outputCache) error {
	var room [32]span
	stack := room[:0]
	// Descend to the short symbol, or the run, that holds the first byte. Each
	// rule on the way leaves the rest of its symbols for later.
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
	// Write that symbol from the first byte on, and then all that was left.
	sample, length := r.sample(symbol), r.length(symbol)
	if within >= length {
		return errTooShort
	}
	if length <= wordBytes {
		sample >>= 8 * within
	}
	written := fill(dst, sample, length-within)
	return r.expand(dst, written, rest, stack, cache)
}

// expand fills dst[at:] with the expansion of rest, and then with those of the
// spans on the stack.
func (r *rules) expand(dst []byte, at int, rest span, stack []span, cache *outputCache) error {
	for at < len(dst) {
		// Take the next symbol of the lowest rule that has one left.
		for rest.position >= rest.end {
			if len(stack) == 0 {
				return errTooShort
			}
			rest = stack[len(stack)-1]
			stack = stack[:len(stack)-1]
		}
		symbol := int(r.rhs.Get(rest.position))
		rest.position++
		record := r.records.At(symbol)
		length := r.records.Get(record, lengthField)

		// The usual case is a short symbol, which is one store of a whole word. The
		// next symbol overwrites the bytes past its length. A length of 0, which
		// only damage gives, wraps round and fails the test.
		if length-1 < wordBytes && at+wordBytes <= len(dst) {
			sample := r.records.Get(record, sampleField)
			if r.nibbles {
				sample = r.widen(sample)
			}
			binary.LittleEndian.PutUint64(dst[at:at+wordBytes], sample)
			at += int(length)
			continue
		}
		// A short symbol near the end of dst, or a run, also needs only its sample.
		if length <= wordBytes || r.runs.bit(symbol) {
			if length == 0 {
				return errTooShort
			}
			at += fill(dst[at:], r.sample(symbol), length)
			continue
		}
		// A long symbol may have been written a short while ago.
		if cache != nil && length >= cachedLength {
			if written := cache.copySymbol(symbol, length, at); written > 0 {
				at += written
				continue
			}
		}
		// Otherwise its rule comes before the rest of the current one.
		stack = append(stack, rest)
		rest = span{int(r.records.Get(record, startField)), r.start(symbol + 1)}
		if len(stack) > r.height+1 || rest.position >= rest.end {
			return errTooTall
		}
	}
	return nil
}

// fill writes up to length bytes to dst, repeating those of sample, and returns
// how many fitted. It may overwrite the rest of dst.
func fill(dst []byte, sample, length uint64) int {
	if length <= wordBytes && len(dst) >= wordBytes {
		binary.LittleEndian.PutUint64(dst, sample)
		return int(length)
	}
	dst = dst[:min(uint64(len(dst)), length)]
	var first [wordBytes]byte
	binary.LittleEndian.PutUint64(first[:], sample)
	done := copy(dst, first[:])
	for done < len(dst) { // each copy doubles what is there
		done += copy(dst[done:], dst[:done])
	}
	return len(dst)
}
