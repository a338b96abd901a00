package answer

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/cli/patterns"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

// windowIndex has sequences and plain documents in either case, of which the first
// few have no A.
func windowIndex(t *testing.T, rng *rand.Rand) *query.Index {
	dir := t.TempDir()
	for i, name := range []string{"0.fa", "1.txt", "2.fa", "3.txt", "4.fa", "5.fa"} {
		text := make([]byte, 50+rng.IntN(200))
		for j := range text {
			text[j] = "CGGcATaU"[rng.IntN(min(4+2*max(i-1, 0), 8))]
		}
		if strings.HasSuffix(name, ".fa") {
			text = append([]byte(">"+name+"\n"), text...)
		}
		if err := os.WriteFile(filepath.Join(dir, name), text, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "x.gidx")
	if _, err := new(pipeline.Pipeline).Build(t.Context(), path, pipeline.Files{Paths: []string{dir}}); err != nil {
		t.Fatal(err)
	}
	index, err := query.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = index.Close() })
	return index
}

func TestAWindowHasTheRowsOfLocate(t *testing.T) {
	defer func(hits, size int64) { manyHits, readSize = hits, size }(manyHits, readSize)
	rng := rand.New(rand.NewPCG(1, 2))
	whole := windowIndex(t, rng)
	for range 300 {
		manyHits, readSize = rng.Int64N(2)<<20, 1+rng.Int64N(20)
		selected := slices.DeleteFunc([]int{0, 1, 2, 3, 4, 5}, func(int) bool { return rng.IntN(5) == 0 })
		index, err := whole.Within(selected)
		if err != nil {
			t.Fatal(err)
		}
		var all, got strings.Builder
		s := Search{Index: index, Out: &all, Threads: 1, Mode: query.Mode{BothStrands: rng.IntN(2) == 0, Mismatches: rng.IntN(4) / 3}}
		w := Window{Rows: 1 + rng.Int64N(40), Selected: selected}
		var list []patterns.Pattern
		for _, i := range rng.Perm(5)[:2] {
			text := []string{"GG", "CG", "AG", "cG", "GGa"}[i]
			list = append(list, patterns.Pattern{ID: text, Text: []byte(text)})
		}
		texts := s.Mode.Mismatches > 0
		if _, err := s.Locate(t.Context(), List(list), query.MatchOptions{Text: texts}); err != nil {
			t.Fatal(err)
		}
		rows := slices.Collect(strings.Lines(all.String()))
		w.Counts = make([]int64, len(list))
		for _, row := range rows {
			w.Counts[slices.IndexFunc(list, func(p patterns.Pattern) bool { return p.ID == strings.Fields(row)[3] })]++
		}
		w.Skip = rng.Int64N(int64(len(rows))+2) >> rng.IntN(4)
		rows = rows[min(w.Skip, int64(len(rows))):]
		want := strings.Join(rows[:min(w.Rows, int64(len(rows)))], "")
		s.Out = &got
		if err := s.LocateWindow(t.Context(), list, texts, w); err != nil || got.String() != want {
			t.Fatalf("%+v of %q in %+v: %v\ngot\n%swant\n%s", w, list, s.Mode, err, &got, want)
		}
	}
}
