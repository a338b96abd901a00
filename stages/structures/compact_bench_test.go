package structures_test

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/match/exact"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// measuredStream notes the length of each document that is read.
type measuredStream struct {
	builder.Documents
	lengths []int64
}

func (s *measuredStream) Next() error {
	err := s.Documents.Next()
	if err == nil {
		s.lengths = append(s.lengths, 0)
	}
	return err
}

func (s *measuredStream) Read(p []byte) (int, error) {
	n, err := s.Documents.Read(p)
	s.lengths[len(s.lengths)-1] += int64(n)
	return n, err
}

// BenchmarkCompactOnRealData measures the collections in the folder GIDX_DATA,
// and fails unless each pattern gives the values in its .expected file.
func BenchmarkCompactOnRealData(b *testing.B) {
	folder := os.Getenv("GIDX_DATA")
	if folder == "" {
		b.Skip("GIDX_DATA is not set")
	}
	variants := map[string]stored{
		"wavelet":  {layout: structures.Compact{}, grid: structures.Wavelet{}},
		"bose":     {layout: structures.Compact{}, grid: structures.Bose{}},
		"scan":     {layout: structures.Compact{}, grid: structures.Scan{}},
		"no-tries": {layout: structures.Compact{NoTries: true}, grid: structures.Wavelet{}},
		"small":    {layout: structures.Compact{NoTries: true, Epsilon: 1.0 / 32, Sample: 256, PhraseSample: 16}, grid: structures.Wavelet{}},
	}
	for _, path := range must(filepath.Glob(filepath.Join(folder, "*.zst"))) {
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		b.Run(name, func(b *testing.B) {
			stream := must(input.Open(b.Context(), input.Config{Paths: []string{path}}))
			defer func() { _ = stream.Close() }()
			docs := &measuredStream{Documents: stream}
			raw := must(builder.ChunkedRePair{}.Build(b.Context(), docs))
			g, o := sortSample(b.Context(), samples.Sample{Grammar: raw, Lengths: docs.lengths})
			for _, variant := range slices.Sorted(maps.Keys(variants)) {
				b.Run(variant, func(b *testing.B) {
					s := store(b.Context(), g, o, variants[variant].layout, variants[variant].grid)
					reader, _ := s.mustOpen(b) // its searcher remembers cuts, which would spoil the timing
					searcher := must(exact.New(reader, must(s.grid.Open(b.Context(), s.sections["grid"]))))
					b.Run("extract", func(b *testing.B) { benchmarkExtraction(b, reader, docs.lengths); s.reportSize(b, g, docs.lengths) })
					for _, m := range []string{"m8", "m32", "m128", "m1024"} {
						b.Run(m, func(b *testing.B) { benchmarkLocating(b, searcher, filepath.Join(folder, "patterns", name+"."+m)) })
					}
				})
			}
		})
	}
}

// reportSize gives the bytes of the sections, and their ratio to Theorem 1's
// bound for ε = 1.
func (s stored) reportSize(b *testing.B, g *preprocess.Grammar, lengths []int64) {
	var bytes, u float64
	for _, data := range s.sections {
		bytes += float64(len(data))
	}
	for _, length := range lengths {
		u += float64(length)
	}
	n, size := float64(len(g.Ends)), float64(len(g.RHS))
	b.ReportMetric(bytes, "bytes")
	b.ReportMetric(8*bytes/((2*size+n)*math.Log2(n)+size*math.Log2(u)), "×bound")
}

func benchmarkExtraction(b *testing.B, reader structures.Reader, lengths []int64) {
	rng, buffer := rand.New(rand.NewPCG(1, 1)), make([]byte, 100)
	for b.Loop() {
		document := rng.IntN(len(lengths))
		n := min(lengths[document], 100)
		if err := reader.Extract(buffer[:n], document, rng.Int64N(lengths[document]-n+1)); err != nil {
			b.Fatal(err)
		}
	}
}

func benchmarkLocating(b *testing.B, searcher *exact.Searcher, path string) {
	file := must(patterns.Open(b.Context(), path, nil, patterns.Options{}))
	defer func() { _ = file.Close() }()
	var texts [][]byte
	for p, err := file.Next(); !errors.Is(err, io.EOF); p, err = file.Next() {
		texts = append(texts, must(p, err).Text)
	}
	expected := strings.Split(string(must(os.ReadFile(path+".expected"))), "\n")
	var lastSeen []int // for each document, the last round that had a hit in it
	for round := 1; b.Loop(); round++ {
		var hits, documents, offsets int64
		i := (round - 1) % len(texts)
		err := searcher.Locate(b.Context(), texts[i:i+1], func(_ int, batch []structures.Hit) bool {
			for _, hit := range batch {
				for len(lastSeen) <= hit.Document {
					lastSeen = append(lastSeen, 0)
				}
				if hits, offsets = hits+1, offsets+hit.Offset; lastSeen[hit.Document] != round {
					lastSeen[hit.Document], documents = round, documents+1
				}
			}
			return true
		})
		if got, want := fmt.Sprint(hits, documents, offsets), strings.Join(strings.Fields(expected[i]), " "); err != nil || got != want {
			b.Fatalf("pattern %d gives %s, %v; want %s", i+1, got, err, want)
		}
	}
}
