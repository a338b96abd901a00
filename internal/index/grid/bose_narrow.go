package grid

import (
	"encoding/binary"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	digitBits  = 4
	fanOut     = 1 << digitBits
	blockShift = 9
	superShift = 16
	hintShift  = 9
	// scanDigits is the longest range that is reported by comparing all its
	// digits, 64 at a time, rather than by rank and select for each child.
	scanDigits = 2048
)

// narrow is a grid of at most fanOut rows: a string of digits. Each 64 digits
// are stored as one word per bit, so a few word operations compare them all.
type narrow struct {
	n, width int
	planes   []byte
	blocks   []byte // 16-bit count of each digit before each block, in its superblock
	supers   []byte // 32-bit count of each digit before each superblock
	selects  []bitvec.Hints
	starts   [fanOut]int // the number of smaller digits
}

func newNarrow(digits []uint8, width int) narrow {
	l := narrow{n: len(digits), width: width}
	var counts, atSuper [fanOut]int
	for at := 0; at <= len(digits); at += 64 {
		for digit, count := range counts[:1<<width] {
			if at&(1<<superShift-1) == 0 {
				l.supers, atSuper[digit] = binary.LittleEndian.AppendUint32(l.supers, uint32(count)), count
			}
			if at&(1<<blockShift-1) == 0 {
				l.blocks = binary.LittleEndian.AppendUint16(l.blocks, uint16(count-atSuper[digit]))
			}
		}
		var planes [digitBits]uint64
		for i, digit := range digits[at:min(at+64, len(digits))] {
			counts[digit]++
			for bit := range planes {
				planes[bit] |= uint64(digit>>bit&1) << i
			}
		}
		for _, plane := range planes[:width] {
			l.planes = binary.LittleEndian.AppendUint64(l.planes, plane)
		}
	}
	for digit := range 1 << width {
		l.selects = append(l.selects, l.sample(digit))
	}
	l.sumStarts()
	return l
}

func (l *narrow) sample(digit int) bitvec.Hints {
	return bitvec.NewHints(func(yield func(int) bool) {
		for group := 0; group<<6 < l.n; group++ {
			for word := l.equal(group, digit); word != 0; word &= word - 1 {
				if at := group<<6 + bits.TrailingZeros64(word); at >= l.n || !yield(at) {
					return
				}
			}
		}
	}, l.n, hintShift)
}

func (l *narrow) sumStarts() {
	for digit := 1; digit < 1<<l.width; digit++ {
		l.starts[digit] = l.starts[digit-1] + l.rank(digit-1, l.n)
	}
}

// equal marks which of the 64 digits of a group are the given one.
func (l *narrow) equal(group, digit int) uint64 {
	same := ^uint64(0)
	for planes := l.planes[group*l.width*8:][:l.width*8]; len(planes) >= 8; planes = planes[8:] {
		same &= binary.LittleEndian.Uint64(planes) ^ (uint64(digit&1) - 1)
		digit >>= 1
	}
	return same
}

// less marks which of the 64 digits of a group are below bound.
func (l *narrow) less(group, bound int) uint64 {
	var borrow uint64
	for planes := l.planes[group*l.width*8:][:l.width*8]; len(planes) >= 8; planes = planes[8:] {
		unset, set := ^binary.LittleEndian.Uint64(planes), -uint64(bound&1)
		borrow = unset&set | borrow&(unset|set)
		bound >>= 1
	}
	return borrow | -uint64(bound&1)
}

func (l *narrow) before(digit, block int) int {
	super := block >> (superShift - blockShift)
	return int(binary.LittleEndian.Uint32(l.supers[(super<<l.width+digit)*4:])) +
		int(binary.LittleEndian.Uint16(l.blocks[(block<<l.width+digit)*2:]))
}

// rank counts the digit before position i, which may be n.
func (l *narrow) rank(digit, i int) int {
	rank := l.before(digit, i>>blockShift)
	for group := i >> blockShift << (blockShift - 6); group < i>>6; group++ {
		rank += bits.OnesCount64(l.equal(group, digit))
	}
	return rank + bits.OnesCount64(l.equal(i>>6, digit)&(1<<(i&63)-1))
}

// find returns the position of the digit that has k like it before it.
func (l *narrow) find(digit, k int) int {
	from, to, skip := l.selects[digit].Find(k)
	if skip == 0 {
		return from
	}
	block := from >> blockShift
	for n := (to-1)>>blockShift - block + 1; n > 1; n -= n / 2 {
		block += n / 2 &^ ((k - l.before(digit, block+n/2)) >> 63)
	}
	k -= l.before(digit, block)
	for group := block << (blockShift - 6); ; group++ {
		word := l.equal(group, digit)
		count := bits.OnesCount64(word)
		if k < count {
			return group<<6 + bitvec.SelectInWord(word, k)
		}
		k -= count
	}
}

// scan appends the positions in [from, to) whose digits are in [low, high).
func (l *narrow) scan(dst []uint32, from, to, low, high int) []uint32 {
	for group := from >> 6; group<<6 < to; group++ {
		word := l.less(group, high) &^ l.less(group, low)
		word &= ^uint64(0) << max(from-group<<6, 0) &^ (^uint64(0) << (to - group<<6))
		for ; word != 0; word &= word - 1 {
			dst = append(dst, uint32(group<<6+bits.TrailingZeros64(word)))
		}
	}
	return dst
}

func (l *narrow) write(w *wire.Writer) {
	w.Bytes(l.planes)
	w.Bytes(l.blocks)
	w.Bytes(l.supers)
	for i := range l.selects {
		l.selects[i].Write(w)
	}
}

func readNarrow(r *wire.Reader, n, width int) narrow {
	l := narrow{n: n, width: width, planes: r.Bytes(), blocks: r.Bytes(), supers: r.Bytes()}
	l.selects = make([]bitvec.Hints, 1<<width)
	for digit := range l.selects {
		l.selects[digit] = bitvec.ReadHints(r)
	}
	if len(l.planes) != (n>>6+1)*width*8 || len(l.blocks) != (n>>blockShift+1)*2<<width || len(l.supers) != (n>>superShift+1)*4<<width {
		r.Failf("%d digits of %d bits are stored in %d bytes, with counts in %d and %d", n, width, len(l.planes), len(l.blocks), len(l.supers))
	}
	if r.Err() == nil {
		l.sumStarts()
	}
	return l
}
