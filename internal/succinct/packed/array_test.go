package packed

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

func written(a Array) []byte {
	var w wire.Writer
	a.Write(&w)
	return w.Data()
}

func TestEveryWidth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for width := range 65 {
		largest := uint64(math.MaxUint64) >> (64 - width)
		for _, n := range []int{1, 63, 64, 65, 129} {
			values, set := make([]uint64, n), New(n, largest)
			for i := range values {
				values[i] = rng.Uint64() & largest
				set.Set(i, largest)
			}
			values[n-1] = largest
			for _, i := range rng.Perm(n) {
				set.Set(i, values[i])
			}
			data := written(Of(values))
			if !bytes.Equal(data, written(set)) {
				t.Fatalf("width %d, length %d: Of and Set disagree", width, n)
			}
			in := wire.NewReader("test", data)
			a := Read(in)
			if err := in.Close(); err != nil || a.Len() != n {
				t.Fatalf("width %d: read %d of %d elements: %v", width, a.Len(), n, err)
			}
			for i, want := range values {
				if got := a.Get(i); got != want {
					t.Fatalf("width %d: element %d is %d, want %d", width, i, got, want)
				}
			}
		}
	}
}

func TestTruncationIsDamage(t *testing.T) {
	data := written(Of([]uint32{5, 70000, 9, 1, 2}))
	for n := range data {
		in := wire.NewReader("test", data[:n])
		if a := Read(in); !errors.Is(in.Close(), wire.ErrCorrupt) || a.Len() != 0 {
			t.Fatalf("%d of %d bytes gave %d elements and %v", n, len(data), a.Len(), in.Err())
		}
	}
}

func TestOutOfRangePanicsLikeASlice(t *testing.T) {
	a := Of([]uint32{1, 2})
	for _, i := range []int{-1, 2} {
		func() {
			defer func() {
				if _, ok := recover().(runtime.Error); !ok {
					t.Errorf("Get(%d) did not panic with a runtime.Error", i)
				}
			}()
			a.Get(i)
		}()
	}
}

func BenchmarkGet(b *testing.B) {
	a := New(1<<16, 1<<18)
	for i := 0; b.Loop(); i += 7919 {
		a.Get(i & (1<<16 - 1))
	}
}

func TestTableOfAnyWidths(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		var largest [Fields]uint64
		for field := range largest {
			largest[field] = math.MaxUint64 >> rng.IntN(65)
		}
		values := make([][Fields]uint64, 1+rng.IntN(20))
		table := NewTable(len(values), largest)
		for _, i := range rng.Perm(len(values)) {
			for _, field := range rng.Perm(Fields) {
				values[i][field] = rng.Uint64() & largest[field]
				table.Set(table.At(i), field, values[i][field])
			}
		}
		var w wire.Writer
		table.Write(&w)
		in := wire.NewReader("test", w.Data())
		if table = ReadTable(in); in.Close() != nil {
			t.Fatal(in.Err())
		}
		for i, record := range values {
			for field, want := range record {
				if got := table.Get(table.At(i), field); got != want {
					t.Fatalf("largest %x: field %d of record %d is %d, want %d", largest, field, i, got, want)
				}
			}
		}
	}
}

func TestPaddingThatIsNotZeroIsDamage(t *testing.T) {
	data := written(Of([]int{1, 2, 7})) // 9 bits, after three words
	for bit := 3*64 + 9; bit < 8*len(data); bit++ {
		data[bit/8] ^= 1 << (bit % 8)
		r := wire.NewReader("padded", data)
		Read(r)
		if !errors.Is(r.Close(), wire.ErrCorrupt) {
			t.Fatalf("bit %d went unnoticed", bit)
		}
		data[bit/8] ^= 1 << (bit % 8)
	}
}
