package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/query"
)

// audited is a stage of the program's own. This one leaves the work to Re-Pair.
type audited struct{}

func (audited) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	fmt.Println("building")
	return builder.RePair{}.Build(ctx, docs)
}

// A program indexes its own documents with its own builder, and no TOML.
func ExamplePipeline_Build() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "words.gidx")

	documents := func(yield func(pipeline.Document, error) bool) {
		for _, word := range []string{"alabaralalabarda", "alabarda"} {
			if !yield(pipeline.Document{Name: word + ".txt", Text: strings.NewReader(word)}, nil) {
				return
			}
		}
	}
	p := pipeline.Pipeline{
		Builder: pipeline.Stage[builder.Builder]{Name: "audited", Impl: audited{}},
		Memory:  256 << 20,
	}
	p.Grid.Name = "wavelet" // a built-in; the other stages are the defaults
	report, err := p.Build(ctx, path, pipeline.Documents(documents))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Documents, "documents,", report.TextBytes, "bytes")

	index, err := query.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = index.Close() }()
	fmt.Println(index.Count(ctx, []byte("labar")))
	// Output:
	// building
	// 2 documents, 24 bytes
	// 3 <nil>
}

// Layers of configuration are merged, and then checked as a whole.
func ExampleConfig_Resolve() {
	defaults, err := pipeline.ParseConfig("defaults.toml", []byte("threads = 2\n[grid]\nuse = 'bose'"))
	if err != nil {
		log.Fatal(err)
	}
	overrides, err := pipeline.ParseOverrides("builder.use=repair")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := defaults.Merge(overrides).Resolve(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = plan.Close() }()
	fmt.Println(plan.Builder.Name, plan.Layout.Name, plan.Grid.Name, plan.Threads)
	// Output: repair fast bose 2
}
