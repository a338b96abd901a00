package integration

// testdata/format1 holds indexes of one collection, as the first release wrote
// them, and what they must answer. The later formats' folders hold indexes of the
// same collection. No test changes a file that is there.

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/query"
	"github.com/gidx-pipe/gidx/stages/structures"
)

const goldenDir = "testdata/format1"

// A goldenIndex is a file, and the settings that built it.
type goldenIndex struct {
	name     string
	segments int
	settings string
}

// goldenIndexes returns the files of a format. Every built-in layout with every
// grid has one, in the first format that knew both, so a new one needs files too.
func goldenIndexes(format int) []goldenIndex {
	const compact = "structures.use=compact structures.options."
	byFormat := map[int][]goldenIndex{
		1: {
			{"one-segment", 1, ""},
			{"compact-sampled", 4, compact + "tries=false structures.options.phrase_sample=4 structures.options.epsilon=0.5 structures.options.sample=3"},
			{"fast-k2tree", 4, "grid.use=contrib/k2tree"},
		},
		2: {
			{"compact-ball-base3", 4, "structures.use=compact grid.use=ball grid.options.base=3"},
			{"fast-scan", 4, ""},
			{"fast-counts", 4, ""}, // its first segment has the section of counts
			{"compact-wavelet", 4, "structures.use=compact"},
			{"archive", 4, "structures.use=archive"},
			{"archive-one-segment", 1, "structures.use=archive"},
		},
		3: {
			{"auto", 4, ""},
			{"compact", 1, "structures.use=compact"},
			{"archive-blocks", 4, "structures.use=archive structures.options.block=64"},
		},
	}
	for _, layout := range registry.Builtin().Layouts.Names() {
		if layout == "archive" || layout == "auto" { // one has no grid, and the other is not stored
			continue
		}
		for _, grid := range registry.Builtin().Grids.Names() {
			first := 2
			if slices.Contains([]string{"scan", "wavelet", "bose"}, grid) {
				first = 1
			}
			byFormat[first] = append(byFormat[first], goldenIndex{layout + "-" + grid, 4, "structures.use=" + layout + " grid.use=" + grid})
		}
	}
	return byFormat[format]
}

// goldenAnswers is answers.json. It comes from the input and the oracle, never
// from an index.
type goldenAnswers struct {
	Documents []goldenDocument
	Searches  []goldenSearch
}

type goldenDocument struct {
	Name, Header               string
	Sequence, CRLF, BlankAfter bool
	LineWidth                  int
	Text                       []byte
}

type goldenSearch struct {
	Pattern []byte
	Count   int64
	// Digest starts the SHA-256 of a line "DOCUMENT OFFSET" for each hit, in order.
	Digest string
}

func digestOf(hits []query.Hit) string {
	slices.SortFunc(hits, func(a, b query.Hit) int {
		return cmp.Or(cmp.Compare(a.Document, b.Document), cmp.Compare(a.Offset, b.Offset))
	})
	hash := sha256.New()
	for _, hit := range hits {
		_, _ = fmt.Fprintln(hash, hit.Document, hit.Offset)
	}
	return fmt.Sprintf("%.8x", hash.Sum(nil))
}

// scan is the oracle's answer. Case is ignored in sequences, which are ASCII.
func (a goldenAnswers) scan(pattern []byte) (hits []query.Hit) {
	for number, d := range a.Documents {
		text, spelling := d.Text, pattern
		if d.Sequence {
			text, spelling = bytes.ToUpper(text), bytes.ToUpper(pattern)
		}
		for _, hit := range oracle.Locate([][]byte{text}, spelling) {
			hits = append(hits, query.Hit{Document: number, Offset: hit.Offset})
		}
	}
	return hits
}

func readGoldenAnswers(t *testing.T) (answers goldenAnswers) {
	data, err := os.ReadFile(filepath.Join(goldenDir, "answers.json"))
	check(t, err)
	check(t, json.Unmarshal(data, &answers))
	if len(answers.Documents) == 0 || len(answers.Searches) == 0 {
		t.Fatal("answers.json is empty")
	}
	return answers
}

func TestGoldenFormat1(t *testing.T) { checkGoldenIndexes(t, 1) }
func TestGoldenFormat2(t *testing.T) { checkGoldenIndexes(t, 2) }

func TestGoldenFormat3(t *testing.T) { checkGoldenIndexes(t, 3) }

func checkGoldenIndexes(t *testing.T, format int) {
	answers := readGoldenAnswers(t)
	t.Setenv("GIDX_PLUGIN_PATH", binDir)
	host := plugins.NewHost(nil, nil)
	defer func() { check(t, host.Close()) }()
	grids := query.WithGrids(func(ctx context.Context, name string) (structures.Grid, error) { return host.Grid(ctx, name, nil) })
	for _, golden := range goldenIndexes(format) {
		t.Run(golden.name, func(t *testing.T) {
			path := filepath.Join("testdata", fmt.Sprint("format", format), golden.name+".gidx")
			if _, err := os.Stat(path); os.IsNotExist(err) && *writeGolden {
				golden.write(t, path, answers.Documents)
			}
			index, err := query.Open(path, grids)
			check(t, err)
			defer func() { check(t, index.Close()) }()
			if stats, err := index.Stats(); err != nil || stats.Format != format || len(stats.Segments) != golden.segments {
				t.Fatalf("format %d with %d segments: %v", stats.Format, len(stats.Segments), err)
			}
			check(t, index.Verify(t.Context()))
			answers.checkDocuments(t, index)
			answers.checkSearches(t, index)
			answers.checkSources(t, index, format)
			checkAppending(t, path)
			answers.checkChanging(t, path, grids)
		})
	}
}

func (a goldenAnswers) checkDocuments(t *testing.T, index *query.Index) {
	if index.NumDocuments() != len(a.Documents) {
		t.Fatalf("%d documents, want %d", index.NumDocuments(), len(a.Documents))
	}
	for d, err := range index.Documents() {
		check(t, err)
		text, err := io.ReadAll(d.NewReader())
		check(t, err)
		got, want := goldenDocument{d.Name, d.Header, d.Sequence, d.CRLF, d.BlankAfter, d.LineWidth, text}, a.Documents[d.Number]
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("document %d is %.200s, want %.200s", d.Number, fmt.Sprint(got), fmt.Sprint(want))
		}
		if line, err := index.Line(d.Number, d.Length); err != nil || line != int64(1+bytes.Count(want.Text, []byte("\n"))) {
			t.Errorf("document %d ends on line %d: %v", d.Number, line, err)
		}
		if named, err := index.Lookup(want.Name); !slices.Contains(named, d.Number) {
			t.Errorf("%q names documents %v: %v", want.Name, named, err)
		}
	}
}

func (a goldenAnswers) checkSearches(t *testing.T, index *query.Index) {
	for _, want := range a.Searches {
		hits, err := index.AppendHits(t.Context(), nil, want.Pattern)
		check(t, err)
		count, err := index.Count(t.Context(), want.Pattern)
		check(t, err)
		if count != want.Count || digestOf(hits) != want.Digest || !slices.Equal(hits, a.scan(want.Pattern)) {
			t.Errorf("%.60q: counted %d and located %d with digest %s; want %d with %s", want.Pattern, count, len(hits), digestOf(hits), want.Count, want.Digest)
		}
		tally, err := index.Tally(t.Context(), want.Pattern)
		check(t, err)
		var tallied []int
		for _, entry := range tally {
			tallied = append(tallied, slices.Repeat([]int{entry.Document}, int(entry.Hits))...)
		}
		if !slices.EqualFunc(tallied, hits, func(document int, hit query.Hit) bool { return document == hit.Document }) {
			t.Errorf("%.60q: the tally is %v", want.Pattern, tally)
		}
	}
}

// checkAppending adds to a copy, which takes the stages and options that it records.
func checkAppending(t *testing.T, path string) {
	data, err := os.ReadFile(path)
	check(t, err)
	dir := t.TempDir()
	writeFile(t, dir, "copy.gidx", string(data))
	writeFile(t, dir, "new.txt", "a later alabarda")
	mustRun(t, dir, "gidx-pipe", "append", "copy.gidx", "new.txt")
	if got := mustRun(t, dir, "gidx-pipe", "docs", "copy.gidx", "alabarda"); !strings.HasSuffix(got, "\nnew.txt\t1\n") {
		t.Errorf("after appending, docs prints %q", got)
	}
}
