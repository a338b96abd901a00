package integration

import (
	"context"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A sampleBuilder hands the pipeline a grammar whose text is never written out.
type sampleBuilder samples.Sample

func (b sampleBuilder) Build(context.Context, builder.Documents) (*builder.Grammar, error) {
	return b.Grammar, nil
}

func (sampleBuilder) DocumentName() string { return "sample" }

func TestTerabyteGrammarsAreCounted(t *testing.T) {
	t.Parallel()
	// Fibonacci word 59 has this many of each letter, ends with a, and has no bb.
	const a, b = 956722026041, 591286729879
	// Each of the four long strings of the misaligned text is (ab)^m a.
	const m = 1 << 40
	for name, c := range map[string]struct {
		sample samples.Sample
		counts map[string]int64
	}{
		"Fibonacci": {samples.Fibonacci(59), map[string]int64{
			"a": a, "b": b, "ab": b, "ba": b, "aba": b, "bb": 0, "aa": a - b - 1, "aaa": 0,
		}},
		"misaligned": {samples.Misaligned(40), map[string]int64{
			"aba": 4 * m, "bab": 4 * (m - 1), "aa": 0, "bay": 3, "ayxab": 2, "bazwab": 1,
			strings.Repeat("ab", 500): 4 * (m - 499), "x" + strings.Repeat("ab", 500): 3,
		}},
	} {
		for _, stages := range [][2]string{{"normalize", "fast"}, {"balance", "compact"}, {"normalize", "archive"}} {
			t.Run(name+"/"+stages[1], func(t *testing.T) {
				var p pipeline.Pipeline
				p.Builder.Name, p.Builder.Impl = "sample", sampleBuilder(c.sample)
				p.Preprocessor.Name, p.Layout.Name = stages[0], stages[1]
				path := filepath.Join(t.TempDir(), "i.gidx")
				_, err := p.Build(t.Context(), path, nil)
				check(t, err)
				index, err := query.Open(path)
				check(t, err)
				defer func() { check(t, index.Close()) }()
				check(t, index.Verify(t.Context()))
				for pattern, want := range c.counts {
					if got, err := index.Count(t.Context(), []byte(pattern)); err != nil || got != want {
						t.Errorf("%.20q: counted %d (%v), want %d", pattern, got, err, want)
					}
				}
			})
		}
	}
}
