package query

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/structures"
)

var small = []source{
	{"plain", []byte("alabar a\nla alabarda"), false},
	{"empty", nil, false},
	{"seq", []byte("ALAbarALAlabARDA"), true},
}

// An answer is the outcome of one query.
type answer struct {
	value any
	err   error
}

func answerOf[T any](value T, err error) answer { return answer{value, err} }

// askEverything runs each kind of query, and Verify last. Its work is bounded
// whatever the index claims to hold.
func askEverything(ctx context.Context, x *Index) []answer {
	patterns := [][]byte{[]byte("a"), []byte("la"), []byte("labar"), []byte("ALALAB")}
	var hits []Hit
	err := x.LocateMany(ctx, patterns, func(_ int, batch []Hit) bool {
		hits = append(hits, batch...)
		return len(hits) < 1000
	})
	answers := []answer{{hits, err}, answerOf(x.CountMany(ctx, patterns)), answerOf(x.TallyMany(ctx, patterns)), answerOf(x.Lookup("seq")), answerOf(x.Stats())}
	for number := range min(x.NumDocuments(), 4) {
		d, err := x.Document(number)
		d.index = nil
		length, _ := x.Length(number)
		text := make([]byte, min(length, 100))
		answers = append(answers, answer{d, err}, answer{text, x.Extract(text, number, 0)}, answerOf(x.Line(number, length)))
	}
	answers = append(answers, askForLines(ctx, x, `l[ab]+`, Mode{Regex: true}), askForLines(ctx, x, "la", Mode{}))
	answers = append(answers, askInexactly(ctx, x)...)
	return append(answers, answer{err: x.Verify(ctx)})
}

// askInexactly asks each question with mismatches or edits, in both ways, and then
// for maximal matches.
func askInexactly(ctx context.Context, x *Index) (answers []answer) {
	patterns := [][]byte{[]byte("labor"), []byte("ALLABAR")}
	mismatches, edits := must(Compile(patterns, Mode{Mismatches: 1})), must(Compile(patterns, Mode{Edits: 1}))
	defer func(before force) { x.force = before }(x.force)
	for i, way := range []force{{scan: true}, {seeds: true}} {
		x.force = way
		var found []Match
		err := x.Matches(ctx, edits, MatchOptions{Text: true, Limit: 100}, func(matches []Match) bool {
			found = append(found, matches...)
			return true
		})
		answers = append(answers, answer{found, err})
		if i == 0 {
			answers = append(answers, answerOf(x.TallyMatches(ctx, mismatches)))
		} else {
			answers = append(answers, answerOf(x.CountByMatch(ctx, mismatches)))
		}
	}
	var maximal []MaximalMatch
	err := x.MaximalMatches(ctx, []byte("xalabarxlabarda"), MaximalOptions{MinLength: 4, Places: 2}, func(m MaximalMatch) bool {
		maximal = append(maximal, m)
		return true
	})
	return append(answers, answer{maximal, err})
}

// partsOf names the part of an index that holds each byte.
func partsOf(x *Index) []string {
	stats := must(x.Stats())
	parts := slices.Repeat([]string{"header"}, indexfile.HeaderSize)
	for number, s := range stats.Segments {
		for _, section := range s.Sections {
			name := fmt.Sprintf("segment %d: %v: section %q", number, ErrCorrupt, section.Name)
			parts = append(parts, slices.Repeat([]string{name}, int(section.Bytes))...)
		}
	}
	for _, section := range stats.Sections[len(stats.Sections)-2:] {
		parts = append(parts, slices.Repeat([]string{section.Name}, int(section.Bytes))...)
	}
	return parts
}

func TestAFlipInAnyByteNeverGivesAWrongAnswer(t *testing.T) {
	t.Parallel()
	// A layout and a grid never read each other's sections, so it is enough to
	// vary one of them at a time.
	for _, d := range designs() {
		if d.layout != usual.layout && d.grid != usual.grid && !d.grammarOnly() {
			continue
		}
		data := d.build(small, nil)
		if d == usual {
			data = d.build(small, every(25))
		}
		sound := open(t, data)
		want, parts := askEverything(t.Context(), sound), partsOf(sound)
		if len(parts) != len(data) {
			t.Fatalf("%v: the sections add up to %d of %d bytes", d, len(parts), len(data))
		}
		for at := range data {
			flipped := slices.Clone(data)
			flipped[at] ^= 1 << (at % 7)
			x, err := FromBytes(flipped, WithThreads(1))
			got := []answer{{err: err}}
			if err == nil {
				got = askEverything(t.Context(), x)
			}
			for i, a := range got {
				if a.err == nil && (i == len(got)-1 || !reflect.DeepEqual(a, want[i])) {
					t.Fatalf("%v, byte %d of %s: query %d gives %v, want %v", d, at, parts[at], i, a, want[i])
				}
				if a.err != nil && (!errors.Is(a.err, ErrCorrupt) || !says(a.err, parts[at])) {
					t.Fatalf("%v, byte %d of %s: query %d: %v", d, at, parts[at], i, a.err)
				}
			}
		}
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, d := range designs() {
		data := d.build(small, every(25))
		for size := range data {
			if _, err := FromBytes(data[:size]); !errors.Is(err, ErrCorrupt) || size > 0 && !says(err, "truncated") {
				t.Fatalf("%v, %d of %d bytes: %v", d, size, len(data), err)
			}
		}
	}
}

// checkNonsense holds an index with valid checksums to what can be asked of it:
// every query ends, with an answer or an error about damage. If Verify passes,
// the searches agree with the text that the index gives back.
func checkNonsense(t *testing.T, data []byte) (verified bool) {
	x, err := FromBytes(data, WithThreads(1))
	if err != nil {
		if !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrNotIndex) && !errors.Is(err, ErrVersion) {
			t.Errorf("opening: %v", err)
		}
		return false
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	answers := askEverything(ctx, x)
	verified = answers[len(answers)-1].err == nil
	for i, a := range answers {
		if a.err != nil && (verified || !errors.Is(a.err, ErrCorrupt) && !says(a.err, "which was not supplied")) {
			t.Errorf("query %d: %v", i, a.err)
		}
	}
	if verified && must(x.Stats()).TextBytes < 1000 {
		var docs []source
		for d, err := range x.Documents() {
			text := make([]byte, must(d, err).Length)
			docs = append(docs, source{d.Name, must(text, x.Extract(text, d.Number, 0)), d.Sequence})
		}
		checkSearches(t, x, patternsOf(1, docs, 6), func(p []byte) []Hit { return scan(docs, p) })
	}
	return verified
}

// A sample of what FuzzIndexFile explores.
func TestNonsenseWithValidChecksums(t *testing.T) {
	t.Parallel()
	const changes = 200
	rng := rand.New(rand.NewPCG(1, 1))
	for _, d := range designs() {
		data := d.build(small, every(25))
		refused := 0
		for i := 0; i < changes && !t.Failed(); i++ {
			at := rng.IntN(len(data))
			changed := slices.Clone(data)
			changed[at] = []byte{data[at] ^ 1<<rng.IntN(8), ^data[at], data[at] + 1}[rng.IntN(3)]
			if !checkNonsense(t, reseal(changed)) {
				refused++
			}
			if t.Failed() {
				t.Logf("%v, with %#x at byte %d of %s", d, changed[at], at, partsOf(open(t, data))[at])
			}
		}
		if refused < changes/2 {
			t.Errorf("%v: only %d of %d changes were noticed", d, refused, changes)
		}
	}
}

func FuzzIndexFile(f *testing.F) {
	f.Add(encode())
	for _, d := range designs() {
		f.Add(d.build(small, nil))
		f.Add(d.build(small, every(25)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		checkNonsense(t, data)
		checkNonsense(t, reseal(slices.Clone(data)))
	})
}

func TestVerifyFindsWhatChecksumsCannot(t *testing.T) {
	other := usual.segments([]source{{text: []byte("alabaralalabarad")}}, nil)[0]
	table := func(change func(*document.Info)) func(*indexfile.Segment) {
		return func(s *indexfile.Segment) {
			_, info := source{text: []byte("alabaralalabarda")}.indexed()
			change(info)
			s.Table = new(indexfile.Table)
			s.Table.Add(info.Length, info)
		}
	}
	for want, change := range map[string]func(*indexfile.Segment){
		"document 0 had checksum":   table(func(info *document.Info) { info.CRC++ }),
		"17 bytes here, and 16":     table(func(info *document.Info) { info.Length++ }),
		"indexed with lower case":   table(func(info *document.Info) { info.Sequence = true }),
		"but its text has":          func(s *indexfile.Segment) { *s = *other; table(func(*document.Info) {})(s) },
		"the height are given as":   func(s *indexfile.Segment) { s.Height++ },
		"2 pieces, and the grammar": func(s *indexfile.Segment) { s.Table.Add(0, &document.Info{}) },
		`section "grid"`:            func(s *indexfile.Segment) { s.Sections[len(s.Sections)-1] = other.Sections[len(other.Sections)-1] },
	} {
		s := usual.segments([]source{{text: []byte("alabaralalabarda")}}, nil)[0]
		change(s)
		if err := open(t, encode(s)).Verify(t.Context()); !errors.Is(err, ErrCorrupt) || !says(err, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestHitsOutsideTheirDocumentAreErrors(t *testing.T) {
	g := &builder.Grammar{Start: []uint32{'x', 'a', 'b', 'a', 'b'}}
	for name, lengths := range map[string][]int64{"offset": {2, 2}, "document": {5}} {
		var truth, claim indexfile.Table
		for _, length := range []int64{3, 2} {
			truth.Add(length, &document.Info{Length: length})
		}
		for _, length := range lengths {
			claim.Add(length, &document.Info{Length: length})
		}
		s := usual.segment(g, &truth)
		s.Table = &claim
		if hits, err := open(t, encode(s)).AppendHits(t.Context(), nil, []byte("ab")); !errors.Is(err, ErrCorrupt) || hits != nil {
			t.Errorf("%s out of range: %v, %v", name, hits, err)
		}
	}
}

// brittle stages read past the end of what they have.
type (
	brittleLayout struct{ structures.Fast }
	brittleReader struct{ structures.Reader }
	brittleGrid   struct{ structures.Scan }
)

func (l brittleLayout) Open(section func(string) ([]byte, error)) (structures.Reader, error) {
	reader, err := l.Fast.Open(section)
	return brittleReader{reader}, err
}

func (brittleReader) Extract(dst []byte, _ int, _ int64) error {
	dst[len(dst)] = 0
	return nil
}

func (g brittleGrid) Open(context.Context, []byte) (structures.Reporter, error) { return g, nil }

func (brittleGrid) Report(_ context.Context, _ []structures.Rectangle, found *structures.Found) error {
	found.Ends[len(found.Ends)] = 0
	return nil
}

func TestAPanicSaysWhereTheDamageIs(t *testing.T) {
	segments := slices.Concat(usual.segments(small[1:2], nil), usual.segments(small[:1], nil))
	segments[1].Stages[1].Name, segments[1].Stages[2].Name = "a.layout", "a.grid"
	x := open(t, encode(segments...),
		WithLayouts(func(context.Context, string) (structures.Layout, error) { return brittleLayout{}, nil }),
		WithGrids(func(context.Context, string) (structures.Grid, error) { return brittleGrid{}, nil }))
	extracting := x.Extract(make([]byte, 3), 1, 0)
	_, counting := x.Count(t.Context(), []byte("alabar a\nla")) // too long for a stored count
	for err, parts := range map[error][]string{
		extracting: {"segment 1", `"rules"`, `layout "a.layout"`, "index out of range"},
		counting:   {"segment 1", `"grid"`, `grid "a.grid"`},
	} {
		for _, part := range parts {
			if !errors.Is(err, ErrCorrupt) || !says(err, part) || says(err, "doc-names") {
				t.Errorf("got %v, want %s", err, part)
			}
		}
	}
}

func TestFileChangedWhileMapped(t *testing.T) {
	if runtime.GOOS == "windows" {
		testkit.Lacking(t, "a mapped file cannot be truncated")
	}
	docs := seededDocuments(2, 6000)
	data := usual.build(docs, every(8000))
	changes := map[string]func(path string) error{
		"overwritten": func(path string) error {
			return os.WriteFile(path, append(usual.build(small, nil), make([]byte, len(data))...), 0o666)
		},
	}
	for _, size := range []int{0, 100, len(data) / 2, len(data) - 30, len(data) - 1} {
		changes[fmt.Sprint("truncated to ", size)] = func(path string) error { return os.Truncate(path, int64(size)) }
	}
	for name, change := range changes {
		for _, warm := range []bool{false, true} {
			path := save(t, data)
			x := must(Open(path, WithThreads(2)))
			if warm {
				askEverything(t.Context(), x)
			}
			must(0, change(path))
			for i, a := range askEverything(t.Context(), x) {
				if !errors.Is(a.err, ErrCorrupt) || !says(a.err, path) || !says(a.err, "truncated") {
					t.Errorf("%s, warm %v: query %d: %v", name, warm, i, a.err)
				}
			}
			must(0, x.Close())
		}
	}
}

func TestReplacingTheFileLeavesAnOpenIndexAlone(t *testing.T) {
	if runtime.GOOS == "windows" {
		testkit.Lacking(t, "a mapped file cannot be replaced")
	}
	path := save(t, usual.build(small, nil))
	x := must(Open(path))
	must(0, must(indexfile.Create(t.Context(), path)).Commit(t.Context()))
	checkSearches(t, x, [][]byte{[]byte("ala")}, func(p []byte) []Hit { return scan(small, p) })
	must(0, x.Close())
}

func TestPanicsOfTheCallerPassThrough(t *testing.T) {
	for _, threads := range []int{1, 2} {
		x := open(t, usual.build(small, every(10)), WithThreads(threads))
		func() {
			defer func() {
				if _, ok := recover().(runtime.Error); !ok {
					t.Errorf("%d threads: the caller's panic was swallowed", threads)
				}
			}()
			for hit, err := range x.Locate(t.Context(), []byte("la")) {
				t.Log([]int{}[hit.Document], err)
			}
		}()
		checkSearches(t, x, [][]byte{[]byte("la")}, func(p []byte) []Hit { return scan(small, p) })
		if must(0, x.Close()); x.state.Load() != 1 {
			t.Errorf("%d threads: the call is still in flight", threads)
		}
	}
}

// reseal makes the checksums of a file right, as far as it has a file's shape.
func reseal(data []byte) []byte {
	if len(data) < indexfile.HeaderSize+indexfile.TrailerSize {
		return data
	}
	sum := func(b []byte) uint32 { return document.UpdateCRC(0, b) }
	body, trailer := data[:len(data)-indexfile.TrailerSize], data[len(data)-indexfile.TrailerSize:]
	contents := body[len(body)-int(min(le.Uint64(trailer), uint64(len(body)))):]
	func() {
		defer func() { _ = recover() }() // where the contents stop making sense
		sections := data[indexfile.HeaderSize:]
		for _, s := range parseContents(contents) {
			for _, entry := range s.sections {
				padded := (entry.size + 7) &^ 7
				le.PutUint32(entry.checksum, sum(sections[:padded]))
				sections = sections[padded:]
			}
		}
	}()
	le.PutUint32(data[12:], sum(data[:12]))
	le.PutUint32(trailer[8:], sum(contents))
	le.PutUint32(trailer[12:], sum(trailer[:12]))
	return data
}
