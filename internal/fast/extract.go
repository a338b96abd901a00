package fast

import (
	"encoding/binary"

	"github.com/gidx-pipe/gidx/internal/wire"
)

// A span is the part of a rule that is still to be written.
type span struct{ position, end int }

// Extract fills dst with the bytes of a document from offset on. It descends
// to the first byte by the marks, and then walks the parse tree only as far
// down as the short symbols, each of which is one store.
func (x *Index) Extract(dst []byte, document int, offset int64) error {
	if len(dst) == 0 {
		return nil
	}
	r := &x.rules
	var room [48]span
	stack := room[:0]
	symbol, within := int(r.roots.Get(document))-1, uint64(offset)
	var rest span
	for r.bytes.of.Get(symbol) > wordBytes && !r.isRun(symbol, r.words.at(symbol)) {
		if len(stack) > r.height {
			return errTooTall
		}
		stack = append(stack, rest)
		rest.end = int(r.starts.Get(symbol + 1))
		rest.position, symbol, within = r.child(int(r.starts.Get(symbol)), rest.end, within)
		rest.position++
	}
	word, length := r.words.at(symbol), r.bytes.of.Get(symbol)
	if length <= wordBytes {
		word >>= 8 * within
	}
	return r.expand(dst, fill(dst, word, length-within), rest, stack)
}

// expand writes rest, and then the spans on the stack, to dst from at on.
func (r *rules) expand(dst []byte, at int, rest span, stack []span) error {
	for at < len(dst) {
		for rest.position >= rest.end {
			if len(stack) == 0 {
				return wire.Corruptf("section %q: a document ends before its length", rulesSection)
			}
			rest, stack = stack[len(stack)-1], stack[:len(stack)-1]
		}
		symbol := int(r.rhs.Get(rest.position))
		rest.position++
		word, length := r.words.at(symbol), r.bytes.of.Get(symbol)
		switch short := length-1 < wordBytes; {
		case short && at+wordBytes <= len(dst):
			binary.LittleEndian.PutUint64(dst[at:], word)
			at += int(length)
		case short || length > 0 && r.isRun(symbol, word):
			at += fill(dst[at:], word, length)
		case len(stack) > r.height || length == 0:
			return errTooTall
		default:
			stack = append(stack, rest)
			rest = span{int(r.starts.Get(symbol)), int(r.starts.Get(symbol + 1))}
			if rest.position >= rest.end {
				return wire.Corruptf("section %q: symbol %d has an empty rule", rulesSection, symbol)
			}
		}
	}
	return nil
}

// fill writes up to length bytes of word, repeated, and returns how many fitted.
func fill(dst []byte, word, length uint64) int {
	dst = dst[:min(uint64(len(dst)), length)]
	var first [wordBytes]byte
	binary.LittleEndian.PutUint64(first[:], word)
	for done := copy(dst, first[:]); done < len(dst); {
		done += copy(dst[done:], dst[:done])
	}
	return len(dst)
}

// Newlines counts the line feeds of a document before offset.
func (x *Index) Newlines(document int, offset int64) (int64, error) {
	if offset == 0 {
		return 0, nil
	}
	lines, err := x.lines()
	if err != nil {
		return 0, err
	}
	r := &x.rules
	symbol, within := int(r.roots.Get(document))-1, uint64(offset)
	if within == r.bytes.of.Get(symbol) {
		return int64(lines.of.Get(symbol)), nil
	}
	var total uint64
	for depth := 0; within > 0; depth++ {
		if depth > r.height {
			return 0, errTooTall
		}
		start := int(r.starts.Get(symbol))
		var position int
		position, symbol, within = r.child(start, int(r.starts.Get(symbol+1)), within)
		total += r.before(lines, start, position)
	}
	return int64(total), nil
}
