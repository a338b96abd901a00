package catalog

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/request/notice"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

func catalogOf(t *testing.T, names []string) *Catalog {
	path := filepath.Join(t.TempDir(), "test.gidx")
	_, err := new(pipeline.Pipeline).Build(t.Context(), path, pipeline.Documents(func(yield func(pipeline.Document, error) bool) {
		for _, name := range names {
			if !yield(pipeline.Document{Name: name, Text: strings.NewReader("text")}, nil) {
				return
			}
		}
	}))
	if err != nil {
		t.Fatal(err)
	}
	index, err := query.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = index.Close() })
	return New(index)
}

func TestEveryPrintedLabelLeadsBack(t *testing.T) {
	var names []string
	for name := range oracle.Strings("t\t\\#1", 4) {
		if len(name) > 0 {
			names = append(names, string(name))
		}
		if len(name) > 0 && name[0] != '#' {
			names = append(names, string(name))
		}
	}
	c := catalogOf(t, names)
	for document := range names {
		label := safetext.Field(c.Label(document))
		if got, err := findDocument(label, c); got != document || err != nil {
			t.Fatalf("%s, the label of document %d, leads to %d, %v", label, document, got, err)
		}
	}
}

func TestSelect(t *testing.T) {
	c := catalogOf(t, []string{"a.go", "src/b.go", "src/x/c.txt", strings.Repeat("3f2a9", 8) + ":src/b.go", "2024:src/d"})
	for globs, want := range map[string][]int{
		"": {0, 1, 2, 3, 4}, "*.go": {0, 1, 3}, "src/*": {1, 3}, "src/**": {1, 2, 3}, "3f2a*:**/*.go": {3}, "3f2a9*:**": {3},
		"!*.go": {2, 4}, "a.* c.*": {0, 2}, "*.go !src/**": {0}, "x": nil, "[": nil,
	} {
		if got, err := c.Selected(t.Context(), Selection{Globs: strings.Fields(globs)}, nil); !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q selects %v, %v; want %v", globs, got, err, want)
		}
	}
}

func TestGlobsTakeLabelsAndWarnOfNoMatch(t *testing.T) {
	c := catalogOf(t, []string{"a", "a", "b", "b", "b#1", "d/[x", "d/[x"})
	for globs, want := range map[string]string{
		"a#2": "[1]", "!a#1 !d/*": "[1 2 3 4]", "*#2": "[1 3 6]", "b#1": "[4]", "{b}#1": "[2]", "d/[x#1": "[5]", "b??": "[4]",
		"a !b": "[0 1]", "a !nope !a#3": "[0 1] [glob !nope !a#3]", "a nope": "[0 1] [glob nope]",
	} {
		var unused string
		got, err := c.Selected(t.Context(), Selection{Globs: strings.Fields(globs)}, func(n notice.Notice) { unused += fmt.Sprint(" ", n.Details) })
		if got := strings.TrimSpace(fmt.Sprint(got, unused)); got != want || err != nil {
			t.Errorf("%q: got %s, %v; want %s", globs, got, err, want)
		}
	}
}

func TestShortCommitIds(t *testing.T) {
	first, second := "3f2a9c1"+strings.Repeat("0", 33), "3f2a9d"+strings.Repeat("0", 58)
	c := catalogOf(t, []string{first + ":app.conf", second + ":app.conf", second + ":b", "3f2a9d0:b"})
	for text, want := range map[string]int{"3f2a9c1:app.conf": 0, "3F2A9D:app.conf:2-3": 1, "3f2a:b": 2, "3f2a9d0:b": 3} {
		if got, err := parseRegion(text, c); got.Doc != want || err != nil {
			t.Errorf("%s: got %+v, %v; want document %d", text, got, err, want)
		}
	}
	for name, want := range map[string]string{"3f2a9:app.conf": "fits 2 versions", "3f2:b": "no document", "3f2a9c1:b": "no document"} {
		if _, err := findDocument(name, c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
	if got, err := c.Selected(t.Context(), Selection{Globs: []string{"3f2a9c1:*.conf"}}, nil); !slices.Equal(got, []int{0}) || err != nil {
		t.Errorf("a glob selects %v, %v", got, err)
	}
}

func TestDirectoryFindsWhatAScanDoes(t *testing.T) {
	rng, names := rand.New(rand.NewPCG(1, 2)), make([]string, 600)
	for i := range names {
		names[i] = fmt.Sprint(rng.IntN(400))
	}
	index := catalogOf(t, names).index
	defer func(mask uint64, kept int) { hashMask, keptBytes = mask, kept }(hashMask, keptBytes)
	keptBytes = 800 // about half of the names
	for _, hashMask = range []uint64{hashMask, 7<<61 | 3, 0} {
		c := New(index).Fork()
		for document, name := range names {
			var namesakes []int
			for other := range names {
				if names[other] == name {
					namesakes = append(namesakes, other)
				}
			}
			want := name
			if len(namesakes) > 1 {
				want = fmt.Sprint(name, "#", slices.Index(namesakes, document)+1)
			}
			if label, found := c.Label(document), c.Find(name); label != want || !slices.Equal(found, namesakes) || len(c.Find(name+"x")) > 0 {
				t.Fatalf("mask %x: document %d is %s among %v; want %s among %v", hashMask, document, label, found, want, namesakes)
			}
		}
		if c.directory == nil || c.Err() != nil {
			t.Fatalf("no directory was read: %v", c.Err())
		}
	}
	if c := New(index); c.Label(0) == "" || c.directory != nil {
		t.Error("one label read every name")
	}
}
