package fast

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

// similarSequences returns documents of many lengths that are cut from one
// sequence, which has a few bytes that are no bases.
func similarSequences(seed uint64) (docs [][]byte) {
	rng := rand.New(rand.NewPCG(seed, 2))
	text := make([]byte, 600)
	for i := range text {
		text[i] = "AAAACCCGGGTTTTN"[rng.IntN(15)]
	}
	for _, length := range []int{0, 1, 2, 3, 5, 8, 9, 10, 300, 400, 400, 500} {
		docs = append(docs, text[rng.IntN(len(text)-length):][:length])
	}
	return append(docs, docs[len(docs)-1])
}

func openWithCounts(d draft, c *counts) *Index {
	var w wire.Writer
	c.write(&w)
	sections := d.sections()
	sections[countsSection] = w.Data()
	return must(Open(func(name string) ([]byte, error) { return sections[name], nil })).(*Index)
}

func TestStoredCountsAreThoseOfAScan(t *testing.T) {
	for longest := 2; longest <= longestCounted; longest++ {
		docs := similarSequences(uint64(longest))
		d := draftOf(t, compressed(t, docs))
		letters, _ := d.planCounts()
		f := must(openWithCounts(d, d.encodeCounts(letters, longest)).NewFinder()).(*Finder)
		want := map[string]int64{"CCCCCCCCC"[:longest]: 0}
		for _, doc := range docs {
			for end := range len(doc) + 1 {
				for start := max(0, end-longest-1); start < end; start++ {
					want[string(doc[start:end])]++
				}
			}
		}
		storedOfLength := make([]int, longest+2)
		for pattern, count := range want {
			got, stored, err := f.StoredCount([]byte(pattern))
			if err != nil || stored && got != count {
				t.Fatalf("up to length %d: %s is counted %d times, not %d (%v)", longest, pattern, got, count, err)
			}
			if stored {
				storedOfLength[len(pattern)]++
			}
		}
		if storedOfLength[1] != countedLetters || storedOfLength[longest] < 16 || storedOfLength[longest+1] > 0 {
			t.Errorf("up to length %d: the stored strings of each length number %v", longest, storedOfLength)
		}
	}
}

func TestOnlyATextOfFewLettersHasCounts(t *testing.T) {
	var prose []byte
	for s := range oracle.Strings("abcdefgh", 3) {
		prose = append(prose, s...)
	}
	if _, longest := draftOf(t, compressed(t, [][]byte{prose})).planCounts(); longest != 0 {
		t.Errorf("eight even letters are counted up to length %d", longest)
	}
	if letters, longest := draftOf(t, compressed(t, similarSequences(1))).planCounts(); len(letters) != 4 || longest != 4 {
		t.Errorf("sequences are counted in %q up to length %d", letters, longest)
	}
}

func TestDecodeChecksTheCounts(t *testing.T) {
	d := draftOf(t, compressed(t, similarSequences(1)))
	for name, change := range map[string]func(c *counts){
		"nothing": func(*counts) {},
		"count":   func(c *counts) { c.byLength[3].counts.Set(7, c.byLength[3].counts.Get(7)^1) },
		"rank":    func(c *counts) { c.byLength[3].ranks.Set(2, 0) },
		"flag":    func(c *counts) { c.byLength[3].held[0] ^= 1 },
		"spare":   func(c *counts) { c.byLength[0].held.setBit(9) },
		"letters": func(c *counts) { c.letters = []byte("TGCA") },
	} {
		c := d.encodeCounts([]byte("NACG"), 5) // not the encoder's choice
		change(c)
		_, _, err := openWithCounts(d, c).Decode(t.Context())
		if wantError := name != "nothing"; errors.Is(err, wire.ErrCorrupt) != wantError {
			t.Errorf("with %s changed, Decode gives %v", name, err)
		}
	}
}
