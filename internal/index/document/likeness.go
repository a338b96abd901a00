package document

import (
	"encoding/binary"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// A Likeness tells whether each record of a FASTA file is a sample, which it is if most of
// the sequence lies in records that resemble another.
//
// It keeps every stride-th word of each record in a table, and now and then looks up a
// stride of consecutive words, on both strands. One of those is in the table if an earlier
// record has that stretch. The zero value is ready for a file.
type Likeness struct {
	table   []likenessEntry
	first   uint32 // the number of the file's first record, since the table serves many files
	records []likenessRecord
	total   int64
	settled bool

	credited int64  // the end of the current record's last window that was found in another
	tail     []byte // the last bytes of the current record, which words and windows run over
}

type (
	likenessEntry  struct{ hash, record uint32 }
	likenessRecord struct{ length, shared int64 }
)

const (
	likenessBits = 18
	wordLength   = 16
	// The start of a record has a shorter stride and more windows, for the sake of short records.
	denseLength, denseStride, stride = 256, 8, 64
	windowStep                       = 2048
	// The verdict is that of so much of a file, or of less if that is clear.
	mostLength, mostRecords   = 256 << 20, 100_000
	clearLength, clearRecords = 2 << 20, 64
)

// Next starts a record.
func (l *Likeness) Next() {
	n := len(l.records)
	l.settled = l.settled || l.total > mostLength || n > mostRecords ||
		n >= clearRecords && bits.OnesCount(uint(n)) == 1 && l.total >= clearLength && 10*l.resembling() > 9*l.total
	if l.table == nil {
		l.table, l.first = make([]likenessEntry, 1<<likenessBits), 1
	}
	if !l.settled {
		l.records, l.tail, l.credited = append(l.records, likenessRecord{}), l.tail[:0], 0
	}
}

// Add takes the next bytes of the record, in upper case.
func (l *Likeness) Add(text []byte) {
	if l.settled {
		return
	}
	r := &l.records[len(l.records)-1]
	n := min(len(text), wordLength-1)
	l.scan(append(l.tail, text[:n]...), r.length-int64(len(l.tail)))
	l.scan(text, r.length)
	l.tail = append(l.tail, text[len(text)-n:]...)
	l.tail = append(l.tail[:0], l.tail[max(0, len(l.tail)-wordLength+1):]...)
	r.length, l.total = r.length+int64(len(text)), l.total+int64(len(text))
}

// scan deals with the words of a text that starts at an offset of the current record.
func (l *Likeness) scan(text []byte, offset int64) {
	number := l.first + uint32(len(l.records)-1)
	for i := 0; i+wordLength <= len(text); {
		at, word, step := offset+int64(i), text[i:i+wordLength], int64(stride)
		if at < denseLength {
			step = denseStride
		}
		looksUp := len(l.records) > 1 && (at < denseLength || at%windowStep < stride)
		if looksUp {
			opposite := [wordLength]byte(word)
			dna.ReverseComplement(opposite[:])
			l.lookUp(word, at, number)
			l.lookUp(opposite[:], at, number)
		}
		if slot, hash := l.slot(word); at%step == 0 && slot != nil {
			*slot = likenessEntry{hash, number}
		}
		if i++; !looksUp {
			i += int(step - 1 - at%step)
		}
	}
}

// slot returns the entry for a word, or nil for one such as a run of N, which says nothing.
func (l *Likeness) slot(word []byte) (*likenessEntry, uint32) {
	left, right := binary.LittleEndian.Uint64(word), binary.LittleEndian.Uint64(word[8:])
	if left == right {
		return nil, 0
	}
	high, low := bits.Mul64(left^0x9e3779b97f4a7c15, right^0xc2b2ae3d27d4eb4f)
	hash := (high ^ low) * 0x9e3779b97f4a7c15
	return &l.table[hash>>(64-likenessBits)], uint32(hash)
}

// lookUp credits both records of a known word with the bytes that its window stands for.
func (l *Likeness) lookUp(word []byte, at int64, number uint32) {
	slot, hash := l.slot(word)
	if slot == nil || slot.hash != hash || slot.record < l.first || slot.record == number {
		return
	}
	share := int64(windowStep)
	if at < denseLength {
		share = stride / 2
	}
	if at < l.credited {
		return
	}
	l.credited = at - at%share + share
	l.records[slot.record-l.first].shared += share
	l.records[number-l.first].shared += share
}

// resembling returns the length of the records of which a quarter was found in others.
func (l *Likeness) resembling() (length int64) {
	for _, r := range l.records {
		if 4*r.shared >= r.length {
			length += r.length
		}
	}
	return length
}

// Settled reports whether more records would make no difference.
func (l *Likeness) Settled() bool { return l.settled }

// End says what the file's samples are, and makes l ready for another file.
func (l *Likeness) End() Samples {
	samples := FileSample
	if 2*l.resembling() > l.total {
		samples = RecordSamples
	}
	*l = Likeness{table: l.table, first: l.first + uint32(len(l.records)), records: l.records[:0], tail: l.tail}
	return samples
}
