package fast

import (
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// spareUses is the number of zero records after the last use. With records of
// 8 bits or more, they keep a vector load of the last uses inside the array.
const spareUses = 16

// uses lists, for each symbol, the places where it is used: a target, and the
// offset at which the symbol stands in the target's expansion.
//
// A target below the number of symbols is a rule; the others are documents,
// counted from there. A root has a use at offset 0 of its document. If that is
// its only use, the root is never a target: its children's uses name the document
// instead. Every rule that is a target therefore has two uses or more, and a climb
// takes fewer than two steps for each hit, however tall the grammar.
type uses struct {
	starts     packed.Array // for each symbol, and one more: where its uses start
	targetBits uint
	records    packed.Array // the target in the low targetBits, the offset above it
	offsets    packed.Array // empty, unless the offsets are too wide for the records
}

func (u *uses) targetMask() uint64 { return 1<<(u.targetBits&63) - 1 }

// wide reports whether the offsets are stored apart, as they do not fit in a record.
func (u *uses) wide() bool { return u.offsets.Len() > 0 }

// of returns the range of a symbol's uses.
func (u *uses) of(symbol int) (from, to int) {
	return int(u.starts.Get(symbol)), int(u.starts.Get(symbol + 1))
}

// at returns the target and the offset of a use.
func (u *uses) at(use int) (target int, offset uint64) {
	record := u.records.Get(use)
	if u.wide() {
		return int(record), u.offsets.Get(use)
	}
	return int(record & u.targetMask()), record >> (u.targetBits & 63)
}

func (u *uses) write(w *wire.Writer) {
	u.starts.Write(w)
	w.Int(int(u.targetBits))
	u.records.Write(w)
	u.offsets.Write(w)
}

func (u *uses) read(in *wire.Reader) {
	u.starts, u.targetBits = packed.Read(in), uint(in.Int(32))
	u.records, u.offsets = packed.Read(in), packed.Read(in)
	if u.records.Len() < spareUses || u.records.Width() < 8 || u.records.Width() > packed.MaxWidth {
		in.Failf("it has %d records of %d bits", u.records.Len(), u.records.Width())
	}
}

var errUses = wire.Corruptf("section %q disagrees with the number of occurrences", usesSection)
