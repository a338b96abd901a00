package pipeline_test

import (
	"bytes"
	"maps"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/stages/query"
)

// agreeInexactly compares an index's mismatches, edits, variants and maximal
// matches with a plain scan of docs.
func agreeInexactly(t *testing.T, index *query.Index, docs [][]byte) {
	t.Helper()
	var read []byte
	for i, pattern := range oracle.Patterns(2, docs, 4) {
		// The added byte keeps the pattern longer than its one error.
		pattern = slices.Concat(pattern[:min(len(pattern), 16)], []byte("a"))
		read = append(read, pattern...)
		if i%2 == 0 {
			agreeOnSites(t, index, docs, pattern, query.Mode{Mismatches: 1})
		} else {
			agreeOnSites(t, index, docs, pattern, query.Mode{Edits: 1})
		}
	}
	const least = 3
	var got [][2]int
	must(t, index.MaximalMatches(t.Context(), read, query.MaximalOptions{MinLength: least}, func(m query.MaximalMatch) bool {
		got = append(got, [2]int{m.Start, m.End})
		if want := len(oracle.Locate(docs, read[m.Start:m.End])); m.Hits != int64(want) {
			t.Errorf("%q has %d hits, want %d", read[m.Start:m.End], m.Hits, want)
		}
		return true
	}))
	want := oracle.Maximal(read, least, func(part []byte) bool {
		return slices.ContainsFunc(docs, func(text []byte) bool { return bytes.Contains(text, part) })
	})
	if !slices.Equal(got, want) {
		t.Fatalf("%q has the maximal matches %v, want %v", read, got, want)
	}
}

func agreeOnSites(t *testing.T, index *query.Index, docs [][]byte, pattern []byte, mode query.Mode) {
	t.Helper()
	find := oracle.Mismatches
	if mode.Edits > 0 {
		find = oracle.Edits
	}
	var got, want []query.Match
	gotHits, wantHits := map[string]int64{}, map[string]int64{}
	for number, text := range docs {
		for _, site := range find(text, pattern, mode.Mismatches+mode.Edits, oracle.Same) {
			matched := string(text[site.Start:site.End])
			want = append(want, query.Match{Document: number, Start: int64(site.Start), End: int64(site.End), Distance: site.Distance, Text: matched})
			wantHits[matched]++
		}
	}
	q, err := query.Compile([][]byte{pattern}, mode)
	must(t, err)
	must(t, index.Matches(t.Context(), q, query.MatchOptions{Text: true}, func(matches []query.Match) bool {
		got = append(got, matches...)
		return true
	}))
	variants, err := index.CountByMatch(t.Context(), q)
	must(t, err)
	for _, v := range variants[0] {
		gotHits[v.Text] += v.Hits
	}
	if !slices.Equal(got, want) || !maps.Equal(gotHits, wantHits) {
		t.Fatalf("%q in %+v: got %v and %v, want %v and %v", pattern, mode, got, gotHits, want, wantHits)
	}
}
