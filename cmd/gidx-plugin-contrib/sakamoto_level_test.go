package main

import (
	"bytes"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// Linear time rests on each level's shrinking the string by a constant factor.
func TestSelectedSegmentsAreDisjointAndClose(t *testing.T) {
	for seed := range uint64(60) {
		var w []uint32
		for _, b := range bytes.Join(oracle.Collection(seed, 2000), nil) {
			w = append(w, uint32(b))
		}
		g, l := new(builder.Grammar), newLevel(len(w))
		for w = replaceRuns(g, w); l.list(w); w = replaceRuns(g, l.replace(g, w)) {
			if err := l.arrange(t.Context()); err != nil {
				t.Fatal(err)
			}
			last := -1
			for i := 1; i < len(w); i++ {
				if i-last > 6 || l.states[i] == selected && i-last < 2 {
					t.Fatalf("seed %d: segment %d is %d after the last selected one", seed, i, i-last)
				}
				if l.states[i] == selected {
					last = i
				}
			}
		}
	}
}
