package order_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// BenchmarkCollections times what lies between the default builder and the
// structures, on each compressed collection in the folder GIDX_DATA.
func BenchmarkCollections(b *testing.B) {
	folder := os.Getenv("GIDX_DATA")
	if folder == "" {
		b.Skip("GIDX_DATA is not set")
	}
	paths, err := filepath.Glob(filepath.Join(folder, "*.zst"))
	if err != nil {
		b.Fatal(err)
	}
	for _, path := range paths {
		b.Run(filepath.Base(path), func(b *testing.B) {
			docs, err := input.Open(b.Context(), input.Config{Paths: []string{path}})
			if err != nil {
				b.Fatal(err)
			}
			measured := &measuredDocuments{Documents: docs}
			g, err := builder.ChunkedRePair{}.Build(b.Context(), measured)
			if err != nil {
				b.Fatal(err)
			}
			if err := docs.Close(); err != nil {
				b.Fatal(err)
			}
			benchmarkStages(b, samples.Sample{Grammar: g, Lengths: measured.lengths})
		})
	}
}

type measuredDocuments struct {
	builder.Documents
	lengths []int64
}

func (d *measuredDocuments) Next() error {
	err := d.Documents.Next()
	if err == nil {
		d.lengths = append(d.lengths, 0)
	}
	return err
}

func (d *measuredDocuments) Read(p []byte) (int, error) {
	n, err := d.Documents.Read(p)
	d.lengths[len(d.lengths)-1] += int64(n)
	return n, err
}

func BenchmarkHardGrammars(b *testing.B) {
	cases := hardCases(1e6)
	random := make([]byte, 1e7)
	if _, err := rand.NewChaCha8([32]byte{}).Read(random); err != nil {
		b.Fatal(err)
	}
	cases["random bytes"], cases["Fibonacci"] = samples.Trivial(random), samples.Fibonacci(59)
	cases["misaligned"] = samples.Misaligned(40)
	for name, s := range cases {
		b.Run(name, func(b *testing.B) { benchmarkStages(b, s) })
	}
}

func benchmarkStages(b *testing.B, s samples.Sample) {
	ctx, g := b.Context(), normalize(b, s)
	o := sort(ctx, b, order.ByGrammar{}, g)
	text, err := check.NormalText(ctx, g)
	if err != nil {
		b.Fatal(err)
	}
	measure := func(name string, run func(b *testing.B) error) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := run(b); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	for name, p := range map[string]preprocess.Preprocessor{"normalize": preprocess.Normalize{}, "balance": preprocess.Balance{}} {
		measure(name, func(b *testing.B) error {
			g, err := p.Preprocess(ctx, s.Grammar, s.Lengths)
			if err == nil {
				b.ReportMetric(float64(len(g.RHS)), "N")
				b.ReportMetric(float64(g.Height()), "height")
			}
			return err
		})
	}
	measure("sort", func(*testing.B) error { _, err := order.ByGrammar{}.Sort(ctx, g); return err })
	measure("check-grammar", func(*testing.B) error { return check.Grammar(ctx, s.Grammar, text) })
	measure("check-normal", func(*testing.B) error { return check.Normal(ctx, g, text) })
	measure("check-order", func(*testing.B) error { return check.Order(ctx, g, o) })
}
