package query

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A source is a document as the input has it.
type source struct {
	name     string
	text     []byte
	sequence bool
}

func upper(text []byte) []byte {
	text = slices.Clone(text)
	for i, b := range text {
		if 'a' <= b && b <= 'z' {
			text[i] = b - 'a' + 'A'
		}
	}
	return text
}

// indexed returns the bytes that are indexed for d, and its metadata.
func (d source) indexed() ([]byte, *document.Info) {
	text, info := d.text, &document.Info{Name: d.name, Sequence: d.sequence, Length: int64(len(d.text))}
	if d.sequence {
		text, info.Header, info.LineWidth = upper(d.text), d.name+" sample", 60
		info.CRLF, info.BlankAfter = len(text)%2 == 0, len(text) < 10
		if census := new(document.Census); !strings.HasPrefix(d.name, "unrecorded") { // as in an older index
			census.Add(text)
			info.Letters = census.Letters()
		}
	}
	for i := range int64(len(text)) {
		if last := len(info.Lower) - 1; text[i] != d.text[i] && last >= 0 && info.Lower[last].End == i {
			info.Lower[last].End++
		} else if text[i] != d.text[i] {
			info.Lower = append(info.Lower, document.Run{Start: i, End: i + 1})
		}
	}
	info.CRC = document.UpdateCRC(0, text)
	return text, info
}

// scan is the oracle for documents of both kinds.
func scan(docs []source, pattern []byte) []Hit {
	var hits []Hit
	for number, d := range docs {
		text, spelling := d.text, pattern
		if d.sequence {
			text, spelling = upper(text), upper(pattern)
		}
		for _, hit := range oracle.Locate([][]byte{text}, spelling) {
			hits = append(hits, Hit{Document: number, Offset: hit.Offset})
		}
	}
	return hits
}

// A design names a built-in layout and grid.
type design struct{ layout, grid string } // for an archive, the grid "blocks" stands for small ones

var usual = design{"fast", "scan"}

func (d design) String() string { return d.layout + "+" + d.grid }

// grammarOnly reports whether the layout takes no grid, whatever d names.
func (d design) grammarOnly() bool {
	_, is := builtinLayouts[d.layout].(structures.GrammarOnly)
	return is
}

func designs() (all []design) {
	for _, layout := range slices.Sorted(maps.Keys(builtinLayouts)) {
		if d := (design{layout: layout}); d.grammarOnly() {
			all = append(all, d, design{layout, "blocks"})
			continue
		}
		for _, grid := range slices.Sorted(maps.Keys(builtinGrids)) {
			all = append(all, design{layout, grid})
		}
	}
	return all
}

// must returns the value of a step that only a bug in a test can fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// segment indexes a grammar whose pieces are in table.
func (d design) segment(raw *builder.Grammar, table *indexfile.Table) *indexfile.Segment {
	ctx := context.Background()
	g := must(preprocess.Normalize{}.Preprocess(ctx, raw, table.Lengths()))
	o := must(order.ByGrammar{}.Sort(ctx, g))
	layout := builtinLayouts[d.layout]
	if d.grid == "blocks" {
		layout = structures.Archive{Block: 16}
	}
	s := &indexfile.Segment{
		Stages: []indexfile.Stage{
			{Stage: "builder", Name: "repair", Options: map[string]any{"words": []string{"a"}}},
			{Stage: indexfile.LayoutStage, Name: d.layout},
		},
		Symbols: int64(len(g.Ends)), GrammarSize: int64(len(g.RHS)), Height: int64(g.Height()),
		Sections: must(layout.Encode(ctx, g, o)),
		Table:    table,
	}
	if !d.grammarOnly() {
		grid := must(builtinGrids[d.grid].Build(ctx, structures.PointsOf(g, o)))
		s.Stages = append(s.Stages, indexfile.Stage{Stage: indexfile.GridStage, Name: d.grid})
		s.Sections = append(s.Sections, structures.Section{Name: indexfile.GridSection, Data: grid})
	}
	return s
}

// segments indexes docs. Each call of room gives the bytes that the next segment
// may hold; with none, there is one segment.
func (d design) segments(docs []source, room func() int) (segments []*indexfile.Segment) {
	if room == nil {
		room = func() int { return 1 << 40 }
	}
	table, left := new(indexfile.Table), room()
	var pieces [][]byte
	end := func() {
		g := must(builder.ChunkedRePair{}.Build(context.Background(), builder.FromBytes(pieces...)))
		segments = append(segments, d.segment(g, table))
		table, left, pieces = new(indexfile.Table), room(), nil
	}
	for _, doc := range docs {
		text, info := doc.indexed()
		// A text that just fills the segment leaves an empty piece for the next.
		for len(text) >= left {
			pieces, text = append(pieces, text[:left]), text[left:]
			table.Continue(int64(left))
			end()
		}
		pieces, left = append(pieces, text), left-len(text)
		table.Add(int64(len(text)), info)
		if left == 1 { // some segments end between documents
			end()
		}
	}
	end()
	return segments
}

func encode(segments ...*indexfile.Segment) []byte {
	var out bytes.Buffer
	e := indexfile.NewEncoder(&out)
	for _, s := range segments {
		must(0, e.Add(context.Background(), s))
	}
	return must(&out, e.Finish(context.Background())).Bytes()
}

func (d design) build(docs []source, room func() int) []byte {
	return encode(d.segments(docs, room)...)
}

func every(size int) func() int { return func() int { return size } }

func open(t testing.TB, data []byte, options ...Option) *Index {
	t.Helper()
	x, err := FromBytes(data, options...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	return x
}

func save(t testing.TB, data []byte) string {
	path := filepath.Join(t.TempDir(), "test.gidx")
	return must(path, os.WriteFile(path, data, 0o666))
}

// seededDocuments returns seeded documents: plain ones, sequences or a mixture, with
// letters of both cases, and with names that repeat.
func seededDocuments(seed uint64, size int) []source {
	rng := rand.New(rand.NewPCG(seed, 3))
	var docs []source
	for i, text := range oracle.Collection(seed, size) {
		if seed%4 != 0 {
			for j, b := range text {
				text[j] = "aAc\nCgGz"[b%8]
			}
		}
		docs = append(docs, source{fmt.Sprint("doc", i%5), text, seed%5 == 0 || seed%5 > 1 && rng.IntN(2) == 0})
	}
	return docs
}

func patternsOf(seed uint64, docs []source, count int) [][]byte {
	var texts [][]byte
	for _, d := range docs {
		texts = append(texts, d.text)
	}
	patterns := oracle.Patterns(seed, texts, count)
	for i := 0; i < count; i += 3 {
		patterns[i] = upper(patterns[i])
	}
	return patterns
}

// WriteExample writes the index of the examples.
func WriteExample(path string) error {
	return os.WriteFile(path, usual.build([]source{
		{"notes.txt", []byte("first draft\nalabar a la alabarda\n"), false},
		{"song.txt", []byte("la la la"), false},
		{"chr1", []byte("ACGTacgtNNACGT"), true},
	}, nil), 0o666)
}
