package indexfile

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

func TestCompressedSections(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	names := make([]byte, 3000)
	for i := range names {
		names[i] = "sample-01"[rng.IntN(9)]
	}
	// Zeros compress by more than the ratio that a reader accepts, and are padded.
	sections, first := [][]byte{names, make([]byte, 3<<20), names[1000:]}, map[int][]byte{}
	for round := range 2 * len(sections) {
		i := round % len(sections)
		compressed, err := compress(sections[i])
		if err != nil || compressed == nil {
			t.Fatalf("section %d is not compressed: %v", i, err)
		}
		if round == i {
			first[i] = compressed
		}
		if got, err := decompress("x", compressed); err != nil || !bytes.Equal(got, sections[i]) || !bytes.Equal(compressed, first[i]) {
			t.Errorf("round %d: the section comes back changed, or its form depends on those before it: %v", round, err)
		}
	}
	if compressed, err := compress(names[:20]); compressed != nil || err != nil {
		t.Errorf("20 bytes are compressed to %d: %v", len(compressed), err)
	}
	for _, size := range []uint64{0, 2999, 3001, 1 << 40} {
		le.PutUint64(first[0], size)
		if _, err := decompress("x", first[0]); !errors.Is(err, wire.ErrCorrupt) {
			t.Errorf("3000 bytes given as %d: %v", size, err)
		}
	}
}
