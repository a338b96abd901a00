package fast

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	// countedLetters is the most letters that the strings of counts consist of.
	countedLetters = 4
	// longestCounted is the length of the longest strings that counts may hold.
	longestCounted = 9
)

// counts holds the number of occurrences of short strings, in a text that consists
// mostly of four letters. Over so small an alphabet every cut of a short pattern
// has a wide rectangle with many points, and a search takes tens of times as
// long as a look-up here.
//
// A string's number has two bits for each letter, the first letter highest.
type counts struct {
	letters []byte
	// digits has, for each byte, its index in letters, or countedLetters if it is
	// not there. It is not stored.
	digits   [256]uint8
	byLength []countTable // for the lengths 1, 2 and so on
}

// A countTable holds the counts of some strings of one length.
type countTable struct {
	held   words        // a bit for each string: its count is stored
	ranks  packed.Array // for each word of held: the bits set before it
	counts packed.Array // for each string that is held
}

func (c *counts) setLetters(letters []byte) {
	c.letters = letters
	for b := range c.digits {
		c.digits[b] = countedLetters
	}
	for i, b := range letters {
		c.digits[b] = uint8(i)
	}
}

// stringsOfLength returns the number of strings of a length.
func stringsOfLength(length int) int { return 1 << (2 * length) }

// StoredCount returns the number of occurrences of a pattern, if the index stores
// it. If not, the pattern must be searched for.
func (f *Finder) StoredCount(pattern []byte) (count int64, stored bool, err error) {
	if len(pattern) > longestCounted {
		return 0, false, nil
	}
	c, err := f.index.counts()
	if err != nil || len(pattern) > len(c.byLength) {
		return 0, false, err
	}
	number := 0
	for _, b := range pattern {
		if c.digits[b] == countedLetters {
			return 0, false, nil
		}
		number = number<<2 | int(c.digits[b])
	}
	count, stored = c.byLength[len(pattern)-1].find(number)
	return count, stored, nil
}

func (t *countTable) find(number int) (count int64, held bool) {
	if !t.held.bit(number) {
		return 0, false
	}
	before := t.held.at(number>>6) & (1<<(number&63) - 1)
	return int64(t.counts.Get(int(t.ranks.Get(number>>6)) + bits.OnesCount64(before))), true
}

// loadCounts reads the section of the counts, or returns no counts if there is
// no such section. Searching gives the same answers without them, so a section
// that fails its checksum is passed over too. Verifying the file reports that.
func (x *Index) loadCounts() (*counts, error) {
	c := new(counts)
	if data, err := x.section(countsSection); err != nil || data == nil {
		return c, nil //nolint:nilerr // the section is optional
	}
	return c, x.load(countsSection, c)
}

func (c *counts) write(w *wire.Writer) {
	w.Bytes(c.letters)
	w.Int(len(c.byLength))
	for _, t := range c.byLength {
		w.Bytes(t.held)
		t.ranks.Write(w)
		t.counts.Write(w)
	}
}

func (c *counts) read(in *wire.Reader) {
	letters := in.Bytes()
	if len(letters) > countedLetters {
		in.Failf("it has %d letters", len(letters))
		return
	}
	c.setLetters(letters)
	c.byLength = make([]countTable, in.Int(longestCounted))
	for i := range c.byLength {
		t := countTable{in.Bytes(), packed.Read(in), packed.Read(in)}
		if size := ceilDiv(stringsOfLength(i+1), 64); len(t.held) != 8*size || t.ranks.Len() != size {
			in.Failf("the strings of length %d have %d bytes of flags and %d ranks", i+1, len(t.held), t.ranks.Len())
		}
		c.byLength[i] = t
	}
}
