package packed

import (
	"bytes"
	"encoding/binary"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// Fields is the number of integers in each record of a Table.
const Fields = 3

// A Table is an array of records, each of three integers with a width of its
// own, for values that are read together and should share a cache line.
// Records are packed like the elements of an Array. If a field is 64 bits
// wide, it and every record start on a whole byte.
type Table struct {
	data   []byte
	n      uint
	stride uint
	widths [Fields]int
	starts [Fields]uint
	masks  [Fields]uint64
}

// A Record is the place of a record in its table.
type Record struct{ bit uint }

// NewTable returns n zero records with room for the given largest values.
func NewTable(n int, largest [Fields]uint64) Table {
	var widths [Fields]int
	for field := range widths {
		widths[field] = Width(largest[field])
	}
	t := layOut(n, widths)
	t.data = make([]byte, size(n, int(t.stride)))
	return t
}

func layOut(n int, widths [Fields]int) Table {
	t := Table{n: uint(n), widths: widths}
	var align uint
	for field, width := range widths {
		if width == 64 {
			align = 7
			t.stride += -t.stride & align
		}
		t.starts[field], t.masks[field] = t.stride, 1<<width-1
		t.stride += uint(width)
	}
	t.stride += -t.stride & align
	return t
}

// Len returns the number of records.
func (t *Table) Len() int { return int(t.n) }

// Width returns the bits that a field takes.
func (t *Table) Width(field int) int { return t.widths[field] }

// Bytes returns the bit string with the spare bytes after it, and the bits from
// one record to the next, for code that decodes records itself.
func (t *Table) Bytes() (data []byte, stride int) { return t.data, int(t.stride) }

// At returns record i. It panics if i is out of range.
func (t *Table) At(i int) Record {
	if uint(i) >= t.n {
		panic(errRange)
	}
	return Record{uint(i) * t.stride}
}

// Get returns a field of a record that t.At returned.
func (t *Table) Get(r Record, field int) uint64 {
	bit := r.bit + t.starts[field]
	return load(t.data, bit>>3) >> (bit & 7) & t.masks[field]
}

// Set stores v, which must fit the field.
func (t *Table) Set(r Record, field int, v uint64) {
	store(t.data, r.bit+t.starts[field], t.masks[field], v)
}

// Equal reports whether t and u have the same records, whatever their widths.
func (t *Table) Equal(u *Table) bool {
	if t.n != u.n {
		return false
	}
	if t.widths == u.widths {
		return bytes.Equal(t.data, u.data)
	}
	for i := range t.Len() {
		for field := range Fields {
			if t.Get(t.At(i), field) != u.Get(u.At(i), field) {
				return false
			}
		}
	}
	return true
}

func store(data []byte, bit uint, mask, v uint64) {
	word := data[bit>>3:]
	binary.LittleEndian.PutUint64(word, binary.LittleEndian.Uint64(word)&^(mask<<(bit&7))|v<<(bit&7))
}

// Write appends the table to w: its length, its widths and its bytes.
func (t *Table) Write(w *wire.Writer) {
	w.Int(int(t.n))
	for _, width := range t.widths {
		w.Int(width)
	}
	w.Bytes(t.data)
}

// ReadTable returns the table that Write wrote, in place, or fails r and
// returns an empty one.
func ReadTable(r *wire.Reader) Table {
	t := layOut(r.Int(maxLen), [Fields]int{readWidth(r), readWidth(r), readWidth(r)})
	if t.data = readBits(r, int(t.n), int(t.stride)); r.Err() != nil {
		return Table{}
	}
	return t
}
