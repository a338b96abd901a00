package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/builder"
)

func TestLZ78Phrases(t *testing.T) {
	g, err := lz78{}.Build(t.Context(), builder.FromBytes([]byte("alabaral"), []byte("alabardaal")))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, phrase := range g.Start {
		got = append(got, string(samples.Text(&builder.Grammar{RHS: g.RHS, Ends: g.Ends, Start: []uint32{phrase}})))
	}
	if want := strings.Fields("a l ab ar al ala b ard aa l"); !slices.Equal(got, want) {
		t.Fatalf("phrases are %q, want %q", got, want)
	}
}
