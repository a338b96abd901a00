package indexfile

import (
	"encoding/binary"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// A list of strings is front coded in blocks, and coded from the back too:
// names in a collection mostly differ from their neighbours in a number
// somewhere in the middle. Reading one string decodes at most a block.
const stringsPerBlock = 16

// A stringsWriter builds a list of strings. The zero value is empty.
type stringsWriter struct {
	records  []byte
	blocks   []int // where each block starts in records
	previous string
	count    int
}

func (w *stringsWriter) add(s string) {
	if w.count%stringsPerBlock == 0 {
		w.blocks, w.previous = append(w.blocks, len(w.records)), ""
	}
	prefix, suffix, shared := 0, 0, min(len(s), len(w.previous))
	for prefix < shared && s[prefix] == w.previous[prefix] {
		prefix++
	}
	for prefix+suffix < shared && s[len(s)-1-suffix] == w.previous[len(w.previous)-1-suffix] {
		suffix++
	}
	middle := s[prefix : len(s)-suffix]
	for _, n := range [...]int{prefix, suffix, len(middle)} {
		w.records = binary.AppendUvarint(w.records, uint64(n))
	}
	w.records = append(w.records, middle...)
	w.previous = s
	w.count++
}

func (w *stringsWriter) write(out *wire.Writer) {
	writeArray(out, w.blocks)
	out.Bytes(w.records)
}

// A stringList is a list of strings, read in place.
type stringList struct {
	section string // for errors
	blocks  packed.Array
	records []byte
}

func readStrings(r *wire.Reader, section string, count int) stringList {
	return stringList{section, readArray(r, (count+stringsPerBlock-1)/stringsPerBlock), r.Bytes()}
}

// get returns string i, built in the memory of buffer.
func (l *stringList) get(buffer []byte, i int) ([]byte, error) {
	s := buffer[:0]
	rest := l.records[min(l.blocks.Get(i/stringsPerBlock), uint64(len(l.records))):]
	for range i%stringsPerBlock + 1 {
		var sizes [3]uint64
		for j := range sizes {
			size, n := binary.Uvarint(rest)
			if n <= 0 || size > uint64(len(l.records)) {
				return nil, wire.Corruptf("section %q: string %d has a bad length", l.section, i)
			}
			sizes[j], rest = size, rest[n:]
		}
		prefix, suffix, middle := int(sizes[0]), int(sizes[1]), int(sizes[2])
		if prefix+suffix > len(s) || middle > len(rest) {
			return nil, wire.Corruptf("section %q: string %d takes more bytes than there are", l.section, i)
		}
		before, after := len(s), prefix+middle+suffix
		if after > before {
			s = append(s, make([]byte, after-before)...)
		}
		if after != before {
			copy(s[prefix+middle:], s[before-suffix:before])
		}
		copy(s[prefix:], rest[:middle])
		s, rest = s[:after], rest[middle:]
	}
	return s, nil
}

func writeArray[T uint8 | uint32 | int | int64](w *wire.Writer, values []T) {
	a := packed.Of(values)
	a.Write(w)
}

// readArray fails r unless the array has the given length.
func readArray(r *wire.Reader, length int) packed.Array {
	a := packed.Read(r)
	if a.Len() != length {
		r.Failf("an array has %d elements, not %d", a.Len(), length)
	}
	return a
}
