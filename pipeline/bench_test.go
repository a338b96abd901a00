package pipeline_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/gidx-pipe/gidx/pipeline"
)

func BenchmarkBuild(b *testing.B) {
	data := os.Getenv("GIDX_DATA")
	if data == "" {
		b.Skip("GIDX_DATA does not name a folder of collections")
	}
	for _, glob := range []string{"genomes.fa*", "history.tar*", "viruses.fa*", "logs.tar*"} {
		b.Run(glob, func(b *testing.B) {
			files, _ := filepath.Glob(filepath.Join(data, glob))
			if len(files) == 0 {
				b.Skip("no such collection")
			}
			for b.Loop() {
				_, report := build(b, pipeline.Pipeline{}, pipeline.Files{Paths: files[:1]})
				b.SetBytes(report.TextBytes)
			}
		})
	}
}
