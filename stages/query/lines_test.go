package query

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// everyWay opens docs once for each way of searching, in a view that may leave
// some out. It empties those in the documents that it returns.
func everyWay(t *testing.T, seed uint64, docs []source) (indexes []*Index, seen []source) {
	seen = slices.Clone(docs)
	var chosen []int
	for i := range docs {
		if seed%3 != 0 || (uint64(i)+seed)%4 != 0 {
			chosen = append(chosen, i)
		} else {
			seen[i].text = nil
		}
	}
	for _, way := range []force{{}, {scan: true}, {seeds: true}} {
		indexes = append(indexes, must(openSeeded(t, seed, docs, forcing(way)).Within(chosen)))
	}
	return indexes, seen
}

// textsOfBothKinds returns plain documents, sequences or a mixture.
func textsOfBothKinds(rng *rand.Rand, plainWords []string) (docs []source) {
	share := rng.IntN(3)
	for _, size := range []int{300, 0, 2, 100, 30} {
		d := source{name: "d", sequence: rng.IntN(2) < share}
		words := plainWords
		if d.sequence {
			words = []string{"a", "A", "c", "C", "T", "G"}
		}
		d.text = oracle.Phrases(rng, words, size)
		docs = append(docs, d)
	}
	return docs
}

func randomPattern(rng *rand.Rand, regex bool) []byte {
	if !regex {
		return oracle.Phrases(rng, []string{"a", "a", "A", "c", "T"}, 1+rng.IntN(5))
	}
	return []byte(oracle.Expression(rng, []string{"a", "c", "A", "T", "aca", "Aca", "caT", ".", "[^c]", "[aT]"}, []string{"^", "$", `\b`}))
}

// inGo returns what a mode makes of patterns in a document, in Go's syntax.
func inGo(patterns [][]byte, mode Mode, d source) string {
	var parts []string
	for _, pattern := range patterns {
		if mode.Regex {
			parts = append(parts, string(pattern))
		} else {
			parts = append(parts, regexp.QuoteMeta(string(pattern)))
		}
	}
	expression := "(" + strings.Join(parts, "|") + ")"
	if mode.Line {
		expression = "^" + expression + "$"
	} else if mode.Word { // the strings start and end with letters
		expression = `\b` + expression + `\b`
	}
	if mode.IgnoreCase || d.sequence {
		expression = "(?i)" + expression
	}
	return expression
}

// wantedLines describes each line that Lines should give, and counts those selected.
func wantedLines(docs []source, patterns [][]byte, mode Mode, options LineOptions) (rows []string, counts []DocumentHits) {
	for number, d := range docs {
		lines := oracle.Lines(inGo(patterns, mode, d), d.text)
		var selected []int
		for i, line := range lines {
			if line.Matches != options.Invert && (options.Limit == 0 || int64(len(selected)) < options.Limit) {
				selected = append(selected, i)
			}
		}
		for i, line := range lines {
			if slices.ContainsFunc(selected, func(j int) bool { return int64(j-i) <= options.Before && int64(i-j) <= options.After }) {
				rows = append(rows, fmt.Sprint(number, i+1, line.Start, line.End, slices.Contains(selected, i), line.Spans, string(d.text[line.Start:line.End])))
			}
		}
		if len(selected) > 0 {
			counts = append(counts, DocumentHits{number, int64(len(selected))})
		}
	}
	return rows, counts
}

func checkLines(t *testing.T, x *Index, docs []source, q *Query, options LineOptions) {
	t.Helper()
	wantRows, wantCounts := wantedLines(docs, q.patterns, q.mode, options)
	var rows []string
	for line, err := range x.Lines(t.Context(), q, options) {
		var text bytes.Buffer
		must(0, errors.Join(err, line.WriteText(&text, line.Start, line.End)))
		var spans [][2]int64
		for span, err := range line.Spans() {
			spans = append(spans, must([2]int64{span.Start, span.End}, err))
		}
		rows = append(rows, fmt.Sprint(line.Document, line.Number, line.Start, line.End, line.Selected, spans, text.String()))
	}
	var counts []DocumentHits
	for count, err := range x.CountLines(t.Context(), q, options) {
		counts = append(counts, must(count, err))
	}
	if !slices.Equal(rows, wantRows) || !slices.Equal(counts, wantCounts) {
		t.Fatalf("%q in %+v, %+v, %+v:\ngot  %v %.200q\nwant %v %.200q", q.patterns, q.mode, options, x.force, counts, rows, wantCounts, wantRows)
	}
}

func TestLinesAgreeWithTheOracleInEveryWay(t *testing.T) {
	t.Parallel()
	for seed := range uint64(16) {
		rng := rand.New(rand.NewPCG(seed, 15))
		indexes, docs := everyWay(t, seed, textsOfBothKinds(rng, []string{"a", "a", "c", "A", "T", " ", "€", "\n", "\ra"}))
		for range 12 {
			mode := Mode{Regex: rng.IntN(2) == 0, IgnoreCase: rng.IntN(3) == 0, Line: rng.IntN(8) == 0}
			mode.Word = !mode.Regex && rng.IntN(4) == 0
			patterns := [][]byte{randomPattern(rng, mode.Regex), randomPattern(rng, mode.Regex)}[:1+rng.IntN(2)]
			options := LineOptions{Invert: rng.IntN(4) == 0, Limit: max(rng.Int64N(6)-3, 0), Before: max(rng.Int64N(5)-2, 0), After: max(rng.Int64N(5)-2, 0)}
			for _, x := range indexes {
				checkLines(t, x, docs, must(Compile(patterns, mode)), options)
			}
		}
	}
}

func TestASeedInALongLineGivesWayToAScan(t *testing.T) {
	long := strings.Repeat("hay ", 3000)
	docs := []source{{text: []byte("needle1\nneedle\n" + long + "needle" + long + "\nneedle2\n" + long + "needle3\nneedle4")}}
	x := open(t, usual.build(docs, every(10000)), forcing(force{seeds: true}))
	q := must(Compile([][]byte{[]byte(`needle\w`)}, Mode{Regex: true}))
	checkLines(t, x, docs, q, LineOptions{})
	checkLines(t, x, docs, q, LineOptions{Limit: 2, After: 1})
	checkQuery(t, x, q, wantedMatches(docs, q))
}

// wantedMatches returns the sorted matches of expressions, or of strings in any case.
func wantedMatches(docs []source, q *Query) (want []Match) {
	for i, pattern := range q.patterns {
		for number, d := range docs {
			find := func(text []byte) (spans [][2]int64) {
				if !q.mode.Regex {
					for _, hit := range oracle.Locate([][]byte{upper(text)}, upper(pattern)) {
						spans = append(spans, [2]int64{hit.Offset, hit.Offset + int64(len(pattern))})
					}
					return spans
				}
				for _, line := range oracle.Lines(inGo(q.patterns[i:i+1], q.mode, d), text) {
					spans = append(spans, line.Spans...)
				}
				return spans
			}
			for _, span := range find(d.text) {
				want = append(want, Match{Pattern: i, Document: number, Start: span[0], End: span[1]})
			}
			if !q.mode.BothStrands {
				continue
			}
			opposite, length := bytes.Clone(d.text), int64(len(d.text))
			dna.ReverseComplement(opposite)
			for _, span := range find(opposite) {
				want = append(want, Match{Pattern: i, Document: number, Start: length - span[1], End: length - span[0], Reverse: true})
			}
		}
	}
	slices.SortFunc(want, byPlace)
	return want
}

func TestExpressionsMatchAsTheOracleSaysInEveryWay(t *testing.T) {
	defer func(old int) { maxReverse = old }(maxReverse)
	maxReverse = 16
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 16))
		indexes, docs := everyWay(t, seed, textsOfBothKinds(rng, []string{"a", "a", "c", "A", "T", "g", "\n"}))
		for range 5 {
			mode := Mode{Regex: rng.IntN(3) > 0, BothStrands: rng.IntN(3) == 0}
			mode.IgnoreCase = !mode.Regex || rng.IntN(3) == 0
			patterns := [][]byte{randomPattern(rng, mode.Regex), randomPattern(rng, mode.Regex)}
			if !mode.Regex && !mode.BothStrands {
				patterns = append(patterns, []byte("a\nA"))
			}
			q := must(Compile(patterns, mode))
			for _, x := range indexes {
				checkQuery(t, x, q, wantedMatches(docs, q))
			}
		}
	}
}

func TestCasesOfALetterMayDifferInSize(t *testing.T) {
	docs := []source{{text: []byte("ſS sſſ é")}}
	q := must(Compile([][]byte{[]byte("ss"), []byte("É")}, Mode{IgnoreCase: true}))
	for _, way := range []force{{scan: true}, {seeds: true}} {
		checkQuery(t, open(t, usual.build(docs, every(5)), forcing(way)), q,
			[]Match{{End: 3}, {Start: 4, End: 7}, {Start: 5, End: 9}, {Pattern: 1, Start: 10, End: 12}})
	}
}

func TestAnExpressionFindsRNAOnBothStrands(t *testing.T) {
	x := open(t, usual.build([]source{{text: []byte("AACGUUGGAC"), sequence: true}}, nil))
	checkQuery(t, x, must(Compile([][]byte{[]byte("c+aac"), []byte("GU+C+")}, Mode{Regex: true, BothStrands: true})),
		[]Match{{Start: 3, End: 8, Reverse: true}, {Pattern: 1, Start: 6, End: 10, Reverse: true}})
	if _, err := Compile([][]byte{[]byte("AC+"), []byte("erro+r")}, Mode{Regex: true, BothStrands: true}); !errors.As(err, new(*PatternError)) {
		t.Errorf("an expression with no complement gives %v", err)
	}
}

func TestLinesRefuseMisuse(t *testing.T) {
	x := open(t, usual.build([]source{{text: []byte("AC\nAG\n")}}, nil))
	patterns := [][]byte{[]byte("A")}
	var kept Line
	for line, err := range x.Lines(t.Context(), must(Compile(patterns, Mode{})), LineOptions{}) {
		kept = must(line, err)
		if line.WriteText(io.Discard, line.Start, line.End+1) == nil {
			t.Error("a range beyond the line was written")
		}
	}
	if kept.Number != 2 || kept.WriteText(io.Discard, kept.Start, kept.End) == nil {
		t.Errorf("%+v was read after its turn", kept)
	}
	var failure error
	for _, failure = range x.Lines(t.Context(), must(Compile(patterns, Mode{BothStrands: true})), LineOptions{}) {
	}
	if !errors.Is(failure, errors.ErrUnsupported) {
		t.Errorf("lines on both strands give %v", failure)
	}
}

// askForLines is askEverything's query for lines, with their numbers and spans.
func askForLines(ctx context.Context, x *Index, pattern string, mode Mode) answer {
	var found []Span
	for line, err := range x.Lines(ctx, must(Compile([][]byte{[]byte(pattern)}, mode)), LineOptions{Before: 1, Limit: 10}) {
		if err != nil {
			return answer{err: err}
		}
		found = append(found, Span{line.Number, line.End})
		for span, err := range line.Spans() {
			if found = append(found, span); err != nil || len(found) > 100 {
				return answer{found, err}
			}
		}
	}
	return answer{value: found}
}
