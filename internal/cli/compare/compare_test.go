package compare

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func indexOf(t *testing.T, layout string, docs ...[]byte) string {
	var p pipeline.Pipeline
	p.Layout.Name = layout
	path := filepath.Join(t.TempDir(), "index")
	_, err := p.Build(t.Context(), path, pipeline.Documents(func(yield func(pipeline.Document, error) bool) {
		for i, doc := range docs {
			if !yield(pipeline.Document{Name: fmt.Sprint(i), Text: bytes.NewReader(doc)}, nil) {
				return
			}
		}
	}))
	must(t, err)
	return path
}

func answersOf(t *testing.T, path string, patterns [][]byte, most limits) *answers {
	index, err := query.Open(path)
	must(t, err)
	a, err := ask(t.Context(), index, patterns, most)
	must(t, err)
	must(t, index.Close())
	return a
}

func split(s string) [][]byte { return bytes.Split([]byte(s), []byte(" ")) }

func TestLayoutsAgreeOnSampledPatterns(t *testing.T) {
	for seed := range uint64(6) {
		docs := oracle.Collection(seed, 300)
		fast, sample := indexOf(t, "fast", docs...), Sample{20, 5, seed}
		patterns, err := sample.From(t.Context(), fast)
		must(t, err)
		if again, _ := sample.From(t.Context(), fast); len(patterns) != 20 || !reflect.DeepEqual(patterns, again) {
			t.Fatalf("sampled %q, then %q", patterns, again)
		}
		a := answersOf(t, fast, patterns, limits{maxHits, maxText})
		for i, pattern := range patterns {
			if want := len(oracle.Locate(docs, pattern)); want == 0 || a.Counts[i] != int64(want) {
				t.Errorf("seed %d: %q is counted %d times, and occurs %d times", seed, pattern, a.Counts[i], want)
			}
		}
		if b := answersOf(t, indexOf(t, "compact", docs...), patterns, limits{maxHits, maxText}); !a.equal(b) {
			t.Errorf("seed %d: %q", seed, a.differences(b, patterns))
		}
	}
}

func TestSampleReachesEveryPlace(t *testing.T) {
	path := indexOf(t, "fast", split("x abc  y de")...)
	for length, want := range map[int64]string{2: "ab bc de", 9: "abc"} {
		patterns, err := Sample{100, length, 1}.From(t.Context(), path)
		must(t, err)
		slices.SortFunc(patterns, bytes.Compare)
		if got := slices.CompactFunc(patterns, bytes.Equal); !reflect.DeepEqual(got, split(want)) {
			t.Errorf("length %d: %q", length, got)
		}
	}
}

func TestEachDifferenceIsSeen(t *testing.T) {
	patterns := split("ab")
	of := func(docs string) *answers {
		return answersOf(t, indexOf(t, "fast", split(docs)...), patterns, limits{maxHits, maxText})
	}
	const text = "the extracted text is different"
	base := of("abx xxx")
	for docs, want := range map[string][]string{
		"abx xxy": {text},
		"abxx xx": {"the documents have other names or lengths"},
		"abx abx": {text, `other counts for 1 of the patterns, first for pattern 1, "ab": 2 against 1`},
		"xab xxx": {text, `hits in other places for 1 of the patterns, first for pattern 1, "ab"`},
		"xxx abx": {text, `hits in other places for 1 of the patterns, first for pattern 1, "ab"`},
	} {
		if a := of(docs); a.equal(base) || !slices.Equal(a.differences(base, patterns), want) {
			t.Errorf("%s: %q", docs, a.differences(base, patterns))
		}
	}
}

func TestLimits(t *testing.T) {
	a := answersOf(t, indexOf(t, "fast", []byte(strings.Repeat("a", 99)+"b")), split("a b"), limits{hits: 98, text: 10})
	if !slices.Equal(a.Counts, []int64{99, 1}) || !slices.Equal(a.Located, []int{1}) || a.Extracted != 10 {
		t.Errorf("%+v", a)
	}
}

// reportOf gives each letter's configuration that answer, and fails a dash.
func reportOf(letters, label string) *Report {
	r := new(Report)
	for i, letter := range letters {
		result := &Result{Number: i + 1, Label: label, Status: Failed, Problems: []string{label}}
		if letter != '-' {
			result.Problems, result.answers, result.Build = nil, &answers{Text: uint64(letter)}, &Build{Seconds: 1}
			result.Index = &request.Sizes{FileBytes: 8, Sections: []request.SectionSizes{{Name: label, Bytes: 8}}}
			result.Queries = &Timings{Count: 1, Locate: 2}
		}
		r.Results = append(r.Results, result)
	}
	r.PatternSource = label
	r.judge(nil)
	return r
}

func TestVerdicts(t *testing.T) {
	for letters, want := range map[string]string{
		"a": "true [alone]", "aa": "true [agrees agrees]", "ab": "false [differs differs]", "-": "false [failed]", "-a": "false [failed alone]",
		"baa": "false [differs agrees agrees]", "a-a": "false [agrees failed agrees]", "abab": "false [agrees differs agrees differs]",
	} {
		r := reportOf(letters, "x")
		var got []Status
		for _, result := range r.Results {
			got = append(got, result.Status)
		}
		if fmt.Sprint(r.OK, got) != want || r.OK != (r.Err() == nil) {
			t.Errorf("%s: %v %v, want %s", letters, r.OK, got, want)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	r := reportOf("aab-", "<img src=x>\"\x1b[2J\xff")
	page, err := r.Page()
	must(t, err)
	for _, unwanted := range []string{"<img", "<script", "<link", "url(", "\x1b", "\xff", "ZgotmplZ"} {
		if bytes.Contains(page, []byte(unwanted)) {
			t.Errorf("the page holds %q", unwanted)
		}
	}
	if !bytes.Contains(page, []byte(`&lt;img src=x&gt;&#34;\x1b[2J\xff`)) || strings.Contains(r.Table(), "\x1b") {
		t.Errorf("%s\n%q", page, r.Table())
	}
	path := filepath.Join(t.TempDir(), "page")
	must(t, os.WriteFile(path, page, 0o666))
	must(t, CheckPage(path))
}

func TestVary(t *testing.T) {
	keys, got, err := Vary([]string{"threads=1, 2", `a.b=["x,]", 'y'],"p\",q",it's,z`})
	must(t, err)
	want := [][]string{{"threads=1", `a.b=["x,]", 'y']`}, {"threads=1", `a.b="p\",q"`}, {"threads=1", "a.b=it's"}, {"threads=1", "a.b=z"}}
	if len(got) != 8 || !reflect.DeepEqual(got[:4], want) || got[7][0] != "threads=2" || !slices.Equal(keys, []string{"threads", "a.b"}) {
		t.Errorf("%q %q", keys, got)
	}
	many := strings.Repeat("1,", 40) + "1"
	for _, wrong := range [][]string{{"a"}, {"a="}, {"=1"}, {"a=1,,2"}, {"a=1", "a=2"}, {"input.format=raw"}, {"a=" + many, "b=" + many}} {
		if _, _, err := Vary(wrong); err == nil {
			t.Errorf("%q is accepted", wrong)
		}
	}
}
