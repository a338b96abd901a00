package rulescan

import (
	"bytes"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

// With a table of one row, every other state goes by its failure link.
func TestTheAutomatonKeepsTheLongestPrefixThatEndsTheText(t *testing.T) {
	defer func(size int) { maxTable = size }(maxTable)
	patterns := bytes.Fields([]byte("abab bab b abab aab babba"))
	for _, maxTable = range []int{1, 12, 1000} {
		a := newAutomaton(patterns)
		for text := range oracle.Strings("abc", 7) {
			var state int32
			for _, b := range text {
				state = a.next(state, b)
			}
			depth := len(text)
			for !slices.ContainsFunc(patterns, func(p []byte) bool { return bytes.HasPrefix(p, text[len(text)-depth:]) }) {
				depth--
			}
			var got, want []int32
			for output := a.states[state].output; output != 0; output = a.states[a.states[output].failure].output {
				got = append(got, a.sorted[a.states[output].first:][:a.states[output].equal]...)
			}
			for i, pattern := range patterns {
				if bytes.HasSuffix(text, pattern) {
					want = append(want, int32(i))
				}
			}
			if slices.Sort(got); int(a.states[state].depth) != depth || !slices.Equal(got, want) {
				t.Fatalf("table of %d, text %q: depth %d and patterns %d, want %d and %d", maxTable, text, a.states[state].depth, got, depth, want)
			}
		}
	}
}
