package succinct

import (
	"math/rand/v2"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/testkit"
)

// skewedValues returns n values of up to width bits, most of them far shorter.
func skewedValues(n, width int) []int64 {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	values := make([]int64, n)
	for i := range values {
		values[i] = rng.Int64() >> (63 - min(width, int(rng.ExpFloat64()*float64(width)/6)))
	}
	return values
}

func TestDACAgainstASlice(t *testing.T) {
	for _, n := range testkit.BoundarySizes {
		for _, width := range []int{0, 1, 12, 40, 57, 58, 63} {
			values := skewedValues(n, width)
			built := NewDAC(values)
			a := testkit.Stored(t, built.Write, ReadDAC)
			for i, want := range values {
				if got := a.Get(i); got != want {
					t.Fatalf("width %d: element %d of %d is %d, want %d", width, i, n, got, want)
				}
			}
		}
	}
}

func TestAFewLargeValuesCostLittle(t *testing.T) {
	var w wire.Writer
	a := NewDAC(skewedValues(10_000, 60))
	if a.Write(&w); len(w.Data())*8 > 10_000*20 {
		t.Errorf("values of 10 bits on average take %d bytes", len(w.Data()))
	}
}

func BenchmarkDAC(b *testing.B) {
	a := NewDAC(skewedValues(1<<20, 40))
	testkit.Time(b, "get", 1<<20, func(i int) { a.Get(i) })
}
