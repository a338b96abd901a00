package request

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/pipeline"
)

func TestPiecesJoinAtEveryLengthAndWidth(t *testing.T) {
	const forward, reverse = "AAcgTNrCAGGt", "aCCTGyNAcgTT"
	fasta, path := filepath.Join(t.TempDir(), "s.fa"), filepath.Join(t.TempDir(), "s.gidx")
	err := os.WriteFile(fasta, []byte(">s\n"+forward+"\n"), 0o666)
	_, buildErr := new(pipeline.Pipeline).Build(t.Context(), path, pipeline.Files{Paths: []string{fasta}})
	if err := errors.Join(err, buildErr); err != nil {
		t.Fatal(err)
	}
	index := open(t, path)
	defer func(old int64) { taskBytes = old }(taskBytes)

	for _, taskBytes = range []int64{1, 2, 3, 5, 1000} {
		for width := range 7 {
			var regions []catalog.Region
			var got, want bytes.Buffer
			record := func(header, text string) {
				fmt.Fprintf(&want, ">%s\n", header)
				for line := range slices.Chunk([]byte(text), []int{99, 1, 2, 3, 4, 5, 6}[width]) {
					fmt.Fprintf(&want, "%s\n", line)
				}
			}
			for end := 1; end <= len(forward); end++ {
				regions = append(regions, catalog.Region{Start: 1, End: int64(end), Name: "r"}, catalog.Region{Start: 1, End: int64(end), Name: "r", Reverse: true})
				record("r", forward[1:end])
				record("r/rc", reverse[len(reverse)-end:len(reverse)-1])
			}
			err := (&Extraction{Index: index, Width: int64(width)}).Print(t.Context(), Output{Writer: &got, Threads: 3}, StreamOf(regions))
			if err != nil || got.String() != want.String() {
				t.Fatalf("pieces of %d, width %d: got %q, %v; want %q", taskBytes, width, got.String(), err, want.String())
			}
		}
	}
}
