package input

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// bgzipped compresses text in blocks of the given size.
func bgzipped(t *testing.T, text string, size int) (out string) {
	w := gzip.NewWriter(nil)
	for chunk := range slices.Chunk([]byte(text), size) {
		var block bytes.Buffer
		w.Reset(&block)
		w.Extra = []byte("BC\x02\x00..")
		_, err := w.Write(chunk)
		check(t, errors.Join(err, w.Close()))
		binary.LittleEndian.PutUint16(block.Bytes()[16:], uint16(block.Len()-1))
		out += block.String()
	}
	return out + bgzipEnd
}

func TestBgzipPartsGiveTheSameDocuments(t *testing.T) {
	random, fasta := rand.New(rand.NewPCG(9, 10)), ""
	for i := range 20 {
		fasta += fmt.Sprintf(">r%d a>b\r\n", i) + strings.Repeat("ACgtNN\r\n", random.IntN(3)*random.IntN(20))
	}
	for _, block := range []int{8, 9, 200} {
		packed := bgzipped(t, fasta, block)
		c := Config{Dir: tree(t, "a.fa.gz", packed+packed+gzipped(t, fasta)), Paths: []string{"a.fa.gz"}}
		want := read(t, c)
		for _, size := range []int64{1, 300} {
			var got result
			parts := splitAll(t, c, size)
			for _, u := range parts {
				r := readUnits(t, c, []Unit{throughJSON(t, u)})
				check(t, r.err)
				got.docs, got.infos = got.docs+r.docs, append(got.infos, r.infos...)
			}
			if len(parts) < 3 || len(want.infos) != 60 || got.docs != want.docs || !reflect.DeepEqual(got.infos, want.infos) {
				t.Fatalf("blocks of %d bytes: %d parts of %d give other documents (%v)", block, len(parts), size, want.err)
			}
		}
		write(t, c.Dir, "a.fa.gz", strings.TrimSuffix(packed, bgzipEnd))
		readUnits(t, c, splitAll(t, c, 100)).expectError(t, "no bgzip end-of-file block")
	}
}

func TestBgzipOfOtherTextIsNotCut(t *testing.T) {
	fasta := strings.Repeat(">r\nACGTACGT\n", 50)
	dir := tree(t, "a", bgzipped(t, fasta, 50), "b", bgzipped(t, tarred(t, "a.fa", fasta), 50), "c", bgzipped(t, bgzipped(t, fasta, 50), 50))
	for _, c := range []Config{{Paths: []string{"a"}, Format: formatPlain}, {Paths: []string{"b"}}, {Paths: []string{"c"}}} {
		c.Dir = dir
		if parts := splitAll(t, c, 1); len(parts) != 1 || parts[0].Length != 0 {
			t.Errorf("%+v: got %+v", c, parts)
		}
	}
}
