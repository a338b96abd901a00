package indexfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// must returns the value of a step that the test does not expect to fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func says(err error, text string) bool { return err != nil && strings.Contains(err.Error(), text) }

// segmentOf returns a segment of whole documents. The container does not look
// inside the sections of layouts and grids, so any bytes do.
func segmentOf(docs ...document.Info) *Segment {
	s := &Segment{
		Stages:   []Stage{{Stage: LayoutStage, Name: "any"}, {Stage: GridStage, Name: "std/any"}},
		Sections: []stages.Section{{Name: "odd", Data: []byte("abc")}, {Name: "none"}, {Name: GridSection, Data: []byte("12345678")}},
		Table:    new(Table),
	}
	for _, info := range docs {
		s.Table.Add(info.Length, &info)
	}
	return s
}

func encode(segments ...*Segment) ([]byte, error) {
	var out bytes.Buffer
	e := NewEncoder(&out)
	for _, s := range segments {
		_ = e.Add(context.Background(), s) // an error sticks
	}
	err := e.Finish(context.Background())
	return out.Bytes(), err
}

// randomDocuments have names that share starts and ends, repeat, are empty or
// long, and hold any bytes.
func randomDocuments(seed uint64, count int) []document.Info {
	rng := rand.New(rand.NewPCG(seed, 1))
	text := func() (s string) {
		for range rng.IntN(5) {
			s += []string{"a", "ab", "\x00", "\xff\n", strings.Repeat("long", 70)}[rng.IntN(5)]
		}
		return s
	}
	docs := make([]document.Info, count)
	for i := range docs {
		d := document.Info{Name: text(), Length: rng.Int64N(1 << rng.IntN(50)), CRC: rng.Uint32(), Sequence: rng.IntN(3) < int(seed%4)}
		if d.Sequence {
			d.Header, d.LineWidth, d.CRLF = []string{d.Name, ""}[rng.IntN(2)]+text(), rng.IntN(100), rng.IntN(2) == 0
			d.BlankAfter = rng.IntN(2) == 0
			for at := rng.Int64N(d.Length + 1); at < d.Length && rng.IntN(4) > 0; at += rng.Int64N(9) {
				d.Lower = append(d.Lower, document.Run{Start: at, End: at + 1 + rng.Int64N(d.Length-at)})
				at = d.Lower[len(d.Lower)-1].End
			}
		}
		// A source is new, or that of the document before, or an end of the name.
		d.Source = []string{text(), docs[max(i-1, 0)].Source, d.Name, d.Name[len(d.Name)/2:]}[rng.IntN(4)]
		d.Archive = []string{"", "a.tar", docs[max(i-1, 0)].Archive}[len(d.Name)%3]
		docs[i] = d
	}
	return docs
}

func TestDocumentsComeBack(t *testing.T) {
	for seed, count := range []int{0, 1, 15, 16, 17, 32, 33, 300} {
		docs := randomDocuments(uint64(seed), count+seed)
		f := must(FromBytes(must(encode(segmentOf(docs[:count]...), segmentOf(), segmentOf(docs[count:]...)))))
		if err := f.Check(t.Context()); err != nil || f.Documents != len(docs) {
			t.Fatalf("%d of %d documents: %v", f.Documents, len(docs), err)
		}
		for number, want := range docs {
			if got := must(f.Info(number)); !reflect.DeepEqual(got, want) {
				t.Errorf("document %d is %+v, want %+v", number, got, want)
			}
			for _, name := range []string{want.Name, want.Name + "b"} {
				var numbers []int
				for i, d := range docs {
					if d.Name == name {
						numbers = append(numbers, i)
					}
				}
				if got := must(f.Lookup(name)); !slices.Equal(got, numbers) {
					t.Errorf("%q is %v, want %v", name, got, numbers)
				}
			}
		}
	}
}

func TestTheTableTakesAFewBytesForADocument(t *testing.T) {
	docs := make([]document.Info, 10_000)
	for i := range docs {
		name := fmt.Sprintf("Consensus_SEARCH-%05d_threshold_0.5", i)
		docs[i] = document.Info{Name: name, Header: name + " quality 20", Sequence: true, LineWidth: 60, Length: 29_000 + int64(i%1000), CRC: math.MaxUint32}
	}
	limits := map[string]int{TableSection: 7, NamesSection: 16, CaseSection: 1}
	for _, s := range must(FromBytes(must(encode(segmentOf(docs...))))).Segments[0].Sections[:3] {
		if s.Bytes() > limits[s.Name]*len(docs) {
			t.Errorf("%s has %d bytes for %d documents", s.Name, s.Bytes(), len(docs))
		}
	}
}

func TestUsualSourcesTakeAlmostNoRoom(t *testing.T) {
	for kind, describe := range map[string]func(file string) (name, source string){
		"files":    func(file string) (string, string) { return file, file },
		"versions": func(file string) (string, string) { return strings.Repeat("a", 40) + ":" + file, file },
		"records":  func(file string) (string, string) { return file, "all.fa" },
	} {
		docs := make([]document.Info, 10_000)
		for i := range docs {
			docs[i].Name, docs[i].Source = describe(fmt.Sprint("file", i))
		}
		if section := must(must(FromBytes(must(encode(segmentOf(docs...))))).Segments[0].Section(SourcesSection)); len(section) > 160 {
			t.Errorf("the sources of %s take %d bytes", kind, len(section))
		}
	}
}

var options = map[string]any{"on": true, "n": int64(math.MinInt64), "x": 0.25, "big": 1e30, "s": "<é\n>", "list": []string{"a"}, "none": []string{}}

// mixed returns segments with options, a split document and an empty segment.
func mixed(seed uint64) []*Segment {
	head, middle, tail := segmentOf(randomDocuments(seed, 20)...), segmentOf(), segmentOf()
	head.Stages[0].Options = options
	head.Stages[1].Options = map[string]any{"whole": 2.0, "int": 3, "nil": []string(nil), "bad": "\xff"}
	head.Table.Continue(5)
	middle.Table.Continue(0)
	tail.Table.Add(2, &document.Info{Name: "split", Length: 7})
	return []*Segment{head, middle, tail, segmentOf()}
}

func TestCopyingGivesTheSameBytesAsWriting(t *testing.T) {
	var out bytes.Buffer
	e := NewEncoder(&out)
	for _, part := range [][]*Segment{mixed(1), nil, mixed(2)} {
		must(0, e.Copy(t.Context(), must(FromBytes(must(encode(part...))))))
	}
	for _, s := range mixed(3) {
		must(0, e.Add(t.Context(), s))
	}
	must(0, e.Finish(t.Context()))
	if !bytes.Equal(out.Bytes(), must(encode(slices.Concat(mixed(1), mixed(2), mixed(3))...))) || e.Size() != int64(out.Len()) {
		t.Error("the files differ")
	}
	f := must(FromBytes(out.Bytes()))
	if got := f.Segments[4].Stages[0].Options; !reflect.DeepEqual(got, options) {
		t.Errorf("the options are %#v", got)
	}
	if info := must(f.Info(41)); info.Name != "split" || info.Length != 7 {
		t.Errorf("the second split document is %+v", info)
	}
	if err := e.Add(t.Context(), segmentOf()); !errors.Is(err, errFinished) {
		t.Errorf("adding after the end: %v", err)
	}
}

func TestDamageIsNotCopied(t *testing.T) {
	data := must(encode(mixed(1)...))
	data[bytes.Index(data, []byte("abc\x00\x00"))+5] = 1 // in the padding
	err := NewEncoder(io.Discard).Copy(t.Context(), must(FromBytes(data)))
	if !errors.Is(err, wire.ErrCorrupt) || !says(err, `section "odd"`) {
		t.Errorf("got %v", err)
	}
}

func TestSegmentsThatCannotBeWritten(t *testing.T) {
	lower := func(runs ...document.Run) func(*Segment) {
		return func(s *Segment) { s.Table.Add(9, &document.Info{Length: 9, Sequence: true, Lower: runs}) }
	}
	for want, change := range map[string]func(*Segment){
		"leaves a document unfinished": func(s *Segment) { s.Table.Continue(1) },
		"follows the one that":         func(s *Segment) { s.Table.Continue(1); s.Table.Continue(1) },
		"has 2 bytes, and its pieces":  func(s *Segment) { s.Table.Add(1, &document.Info{Length: 2}) },
		"its only piece 1":             func(s *Segment) { lower()(s); s.Table.Add(1, &document.Info{Length: 2}) },
		"at most 4611686018427387903":  func(s *Segment) { lower()(s); s.Table.Continue(MaxText) },
		"lower case from 8 to 10":      lower(document.Run{Start: 8, End: 10}),
		"lower case from 1 to 3":       lower(document.Run{Start: 0, End: 2}, document.Run{Start: 1, End: 3}),
		`two sections named "doc-case`: func(s *Segment) { s.Sections[0].Name = CaseSection },
		`no section "grid"`:            func(s *Segment) { s.Sections = s.Sections[:2] },
		`name its "grid" stage`:        func(s *Segment) { s.Stages = s.Stages[:1] },
		`option "table"`:               func(s *Segment) { s.Stages[0].Options = map[string]any{"table": map[string]int{}} },
	} {
		s := segmentOf()
		change(s)
		if _, err := encode(s); !says(err, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFilesThatCannotBeRead(t *testing.T) {
	newer := must(encode())
	le.PutUint32(newer[8:], 7)
	le.PutUint32(newer[12:], checksum(newer[:12]))
	dir := t.TempDir()
	for _, c := range []struct {
		data string
		kind error
		want string
	}{
		{string(newer), ErrVersion, "it has format 7, and this program reads format 3"},
		{">chr1\nACGT\n", ErrNotIndex, `starts with ">chr1\nAC"`},
		{"", ErrNotIndex, "the file is empty"},
		{string(must(encode())) + "more", wire.ErrCorrupt, "trailer"},
		{strings.Repeat(string(must(encode())), 2), wire.ErrCorrupt, "the sections end at byte 16"},
	} {
		path := filepath.Join(dir, "file")
		must(0, os.WriteFile(path, []byte(c.data), 0o666))
		if _, err := Open(path); !errors.Is(err, c.kind) || !says(err, c.want) || !says(err, path) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	if _, err := Open(dir); !errors.Is(err, ErrNotIndex) {
		t.Errorf("a directory: %v", err)
	}
	if _, err := Open(filepath.Join(dir, "missing")); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing file: %v", err)
	}
}

func TestGuardCoversOnlyRuntimePanics(t *testing.T) {
	f := must(FromBytes(must(encode())))
	if err := f.Guard(func() error { return []error{}[f.Documents] }); !errors.Is(err, wire.ErrCorrupt) {
		t.Errorf("an index out of range: %v", err)
	}
	defer func() {
		if cause := recover(); cause != "a bug" {
			t.Errorf("recovered %v", cause)
		}
	}()
	_ = f.Guard(func() error { panic("a bug") })
}
