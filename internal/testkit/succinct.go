package testkit

// This file holds what the tests of the succinct structures share.

import (
	"errors"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// BoundarySizes sit on both sides of every word, block and sampling boundary up to 4096.
var BoundarySizes = []int{0, 1, 2, 3, 63, 64, 65, 127, 128, 129, 255, 256, 257, 511, 512, 513, 1023, 1024, 1025, 4095, 4096, 4097}

// Stored writes a structure and returns it as it is read back in place. Reading
// a truncated copy must fail.
func Stored[T any](tb testing.TB, write func(*wire.Writer), read func(*wire.Reader) T) *T {
	tb.Helper()
	var w wire.Writer
	write(&w)
	for _, n := range []int{0, len(w.Data()) / 2, len(w.Data()) - 1} {
		r := wire.NewReader("truncated", w.Data()[:n])
		if read(r); !errors.Is(r.Close(), wire.ErrCorrupt) {
			tb.Fatalf("%d of %d bytes were read without an error", n, len(w.Data()))
		}
	}
	r := wire.NewReader("whole", w.Data())
	structure := read(r)
	if err := r.Close(); err != nil {
		tb.Fatal(err)
	}
	return &structure
}

// Time benchmarks an operation on scattered arguments below n.
func Time(b *testing.B, name string, n int, operation func(i int)) {
	b.Run(name, func(b *testing.B) {
		for x := uint32(1); b.Loop(); x = x*1664525 + 1013904223 {
			operation(int(uint64(x) * uint64(n) >> 32))
		}
	})
}
