package builder_test

import (
	"bytes"
	"io"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/gidx-pipe/gidx/stages/builder"
)

func randomBytes(n int) []byte {
	text := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(text)
	return text
}

// measure builds length bytes of documents, and checks the grammar's length.
func measure(b *testing.B, length int64, docs func() builder.Documents) {
	b.SetBytes(length)
	var g *builder.Grammar
	for b.Loop() {
		var err error
		if g, err = (builder.ChunkedRePair{}).Build(b.Context(), docs()); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(len(g.RHS)), "N")
	lengths := make([]int64, builder.Terminals+len(g.Ends))
	total := func(symbols []uint32) (sum int64) {
		for _, symbol := range symbols {
			sum += max(lengths[symbol], 1)
		}
		return sum
	}
	for symbol := builder.Terminals; symbol < len(lengths); symbol++ {
		lengths[symbol] = total(g.Rule(uint32(symbol)))
	}
	if got := total(g.Start); got != length {
		b.Fatalf("the grammar has %d bytes, want %d", got, length)
	}
}

func BenchmarkHardCases(b *testing.B) {
	repeat := func(b *testing.B, text []byte, length int64) {
		measure(b, length, func() builder.Documents { return &single{Reader: io.LimitReader(&cycle{text: text}, length)} })
	}
	b.Run("one byte", func(b *testing.B) { repeat(b, make([]byte, 1<<16), 1<<30) })
	b.Run("two bytes", func(b *testing.B) { repeat(b, bytes.Repeat([]byte("ab"), 1<<15), 1<<30) })
	b.Run("over 4 GiB", func(b *testing.B) { repeat(b, randomBytes(100_003), 1<<32+1<<20) })
	b.Run("random", func(b *testing.B) { repeat(b, randomBytes(100e6), 100e6) })
	b.Run("tiny documents", func(b *testing.B) {
		docs := make([][]byte, 1e6)
		var length int64
		for i := range docs {
			docs[i] = []byte("document " + strconv.Itoa(i))
			length += int64(len(docs[i]))
		}
		measure(b, length, func() builder.Documents { return builder.FromBytes(docs...) })
	})
}
