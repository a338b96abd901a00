package indexfile

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

type recorder struct {
	bytes.Buffer
	sizes []int
}

func (r *recorder) Write(p []byte) (int, error) {
	r.sizes = append(r.sizes, len(p))
	return r.Buffer.Write(p)
}

func TestBlocksAreWholeButForTheLast(t *testing.T) {
	data := make([]byte, 3*blockSize+5)
	must(rand.NewChaCha8([32]byte{}).Read(data))
	for _, size := range []int{1000, blockSize, blockSize + 1, len(data)} {
		var out recorder
		b := blockWriter{out: &out}
		for part := range slices.Chunk(data, size) {
			if n := must(b.Write(part)); n != len(part) {
				t.Fatalf("%d of %d bytes were written", n, len(part))
			}
		}
		must(0, b.flush())
		if !bytes.Equal(out.Bytes(), data) || !slices.Equal(out.sizes, []int{blockSize, blockSize, blockSize, 5}) {
			t.Errorf("writes of %d bytes came out changed, or in parts of %v", size, out.sizes)
		}
	}
}
