package integration

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/builder"
)

var writeGolden = flag.Bool("write-golden", false, "write the golden indexes that do not exist yet")

// write builds a golden index that does not exist yet.
func (g goldenIndex) write(t *testing.T, path string, docs []goldenDocument) {
	ctx := hclog.WithContext(t.Context(), hclog.NewNullLogger()) // two documents share a name on purpose
	config, err := pipeline.ParseOverrides(strings.Fields(g.settings)...)
	check(t, err)
	plan, err := config.Resolve(ctx, nil)
	check(t, err)
	defer func() { check(t, plan.Close()) }()
	if g.segments > 1 {
		// The first segment has sequences alone, over a small alphabet, and ends
		// inside one. The second has both kinds. The third lies within a plain
		// document, and the last has every byte value.
		plan.Builder.Impl = &cutBuilder{plan.Builder.Impl, []int{5000, 4000, 300, 1 << 30}}
	}
	files := pipeline.Files{Dir: t.TempDir()}
	for i, d := range docs {
		name, content := d.Name, string(d.Text)
		if d.Sequence {
			name, content = fmt.Sprint(i, ".fa"), d.fasta()
		}
		writeFile(t, files.Dir, name, content)
		files.Paths = append(files.Paths, name)
	}
	_, err = plan.Build(ctx, path, files)
	check(t, err)
}

func (d goldenDocument) fasta() string {
	lines := []string{">" + d.Header, string(d.Text)}
	if d.LineWidth > 0 {
		lines = lines[:1]
		for line := range slices.Chunk(d.Text, d.LineWidth) {
			lines = append(lines, string(line))
		}
	}
	if d.BlankAfter {
		lines = append(lines, "")
	}
	end := "\n"
	if d.CRLF {
		end = "\r\n"
	}
	return strings.Join(lines, end) + end
}

// A cutBuilder ends each segment after the next of its sizes.
type cutBuilder struct {
	inner builder.Builder
	sizes []int
}

func (b *cutBuilder) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	stream := &cutStream{docs.(builder.Segmenter), b.sizes[0]}
	b.sizes = b.sizes[1:]
	return b.inner.Build(ctx, stream)
}

type cutStream struct {
	builder.Segmenter
	left int
}

func (s *cutStream) Read(p []byte) (int, error) {
	if s.left == 0 {
		s.EndSegment(0)
		return s.Segmenter.Read(p)
	}
	n, err := s.Segmenter.Read(p[:min(len(p), s.left)])
	s.left -= n
	return n, err
}
