package succinct

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/testkit"
)

// shuffled returns a permutation that keeps each element within its block.
func shuffled(n, block int) []uint32 {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	images := rotated(n, 0)
	for part := range slices.Chunk(images, block) {
		rng.Shuffle(len(part), func(i, j int) { part[i], part[j] = part[j], part[i] })
	}
	return images
}

func rotated(n, by int) []uint32 {
	images := make([]uint32, n)
	for i := range images {
		images[i] = uint32((i + by) % n)
	}
	return images
}

func stored(tb testing.TB, images []uint32, step int) *Permutation {
	built, err := NewPermutation(tb.Context(), images, step)
	if err != nil {
		tb.Fatal(err)
	}
	return testkit.Stored(tb, built.Write, ReadPermutation)
}

// Inverse gives up after its t+1 steps, so this also tests that bound.
func TestPermutationAgainstASlice(t *testing.T) {
	for _, n := range testkit.BoundarySizes {
		for _, images := range [][]uint32{rotated(n, 0), rotated(n, 1), shuffled(n, 9), shuffled(n, 64), shuffled(n, n+1)} {
			for _, step := range []int{1, 2, 8, 63, 64} {
				p := stored(t, images, step)
				for i, image := range images {
					if p.Len() != n || p.Get(i) != int(image) || p.Inverse(int(image)) != i {
						t.Fatalf("n %d, step %d: %d maps to %d, not %d, and back to %d", n, step, i, image, p.Get(i), p.Inverse(int(image)))
					}
				}
			}
		}
	}
}

func TestBlocksNarrowTheElements(t *testing.T) {
	if width := stored(t, shuffled(4096, 64), 8).images.Width(); width != 6 {
		t.Errorf("blocks of 64 take %d bits an element", width)
	}
}

func TestNewPermutationStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := NewPermutation(ctx, rotated(1<<17, 1), 8); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkPermutation(b *testing.B) {
	p := stored(b, shuffled(1<<17, 1<<17), 8)
	testkit.Time(b, "get", p.Len(), func(i int) { p.Get(i) })
	testkit.Time(b, "inverse", p.Len(), func(i int) { p.Inverse(i) })
}

// marked returns the cycle 0, 1, ..., 9 with a step of 4 and the given marks, each
// of which points back to the mark that is behind places before it in the list.
func marked(behind int, marks ...int) (p Permutation, images []uint32) {
	images = []uint32{1, 2, 3, 4, 5, 6, 7, 8, 9, 0}
	bits, back := bitvec.Zeros(len(images)), make([]int, len(marks))
	for i, mark := range marks {
		bits.Set(mark)
		back[i] = marks[(i+len(marks)-behind)%len(marks)]
	}
	return Permutation{4, packed.Of(images), bits.Vector(bitvec.None, bitvec.None), packed.Of(back)}, images
}

func TestHoldsTakesAnyMarksThatWork(t *testing.T) {
	for _, c := range []struct {
		behind int
		marks  []int
		want   bool
	}{
		{1, []int{0, 4, 8}, true}, {1, []int{1, 2, 5, 9}, true},
		{1, []int{0, 5, 8}, false}, {1, []int{1, 4, 6}, false}, {1, nil, false}, {2, []int{0, 4, 8}, false},
	} {
		p, images := marked(c.behind, c.marks...)
		if got := p.Holds(images, 4); got != c.want {
			t.Errorf("%+v: got %t", c, got)
		}
		for i, image := range images {
			if c.want && p.Inverse(int(image)) != i {
				t.Errorf("%+v: the inverse of %d is %d", c, image, p.Inverse(int(image)))
			}
		}
	}
}
