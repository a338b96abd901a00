package answer

import (
	"bytes"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/cli/grep"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

// With no budget nothing is scanned, and the output is that of located hits,
// which package grep and the integration tests hold against grep itself.
func TestScanningPrintsWhatLocatingDoes(t *testing.T) {
	defer func(perHit, block int64) { scanPerHit, scanBlock = perHit, block }(scanPerHit, scanBlock)
	rng := rand.New(rand.NewPCG(3, 4))
	random := func(letters string, n int) []byte {
		text := make([]byte, n)
		for i := range text {
			text[i] = letters[rng.IntN(len(letters))]
		}
		return text
	}
	path := filepath.Join(t.TempDir(), "sequences.gidx")
	fasta := ">r\n" + string(random("acAC", 90)) + "\n>s\n" + string(random("acg", 90))
	if _, err := new(pipeline.Pipeline).Build(t.Context(), path, pipeline.Files{Paths: []string{"-"}, Stdin: strings.NewReader(fasta)}); err != nil {
		t.Fatal(err)
	}
	sequences, err := query.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = sequences.Close() }()
	plain := build(t, [][]byte{random("acA\n", 200), nil, random("aaac", 50), []byte("x"), random("aacc\n", 200)})
	for i := range 600 {
		pattern := random("acA", 1+rng.IntN(4))
		if i%3 == 0 {
			pattern = append(append(pattern, '\n'), random("ac", 1+rng.IntN(3))...)
		}
		options := grep.Options{Max: 1 + rng.Int64N(3), Before: rng.Int64N(2), After: rng.Int64N(2), Color: rng.IntN(2) == 0, Count: i%5 == 0}
		index := []*query.Index{plain, sequences}[i%2]
		scanBlock = 1 + rng.Int64N(20)
		var want string
		for _, scanPerHit = range []int64{0, 1, 4, 1000} {
			var out bytes.Buffer
			if _, err := (Search{Index: index, Out: &out}).Grep(t.Context(), pattern, []int{0, 1, 2, 3, 4}[:index.NumDocuments()], options); err != nil {
				t.Fatal(err)
			}
			if scanPerHit == 0 {
				want = out.String()
			} else if out.String() != want {
				t.Fatalf("%q, %+v, %d bytes a hit: got %q, want %q", pattern, options, scanPerHit, out.String(), want)
			}
		}
	}
}
