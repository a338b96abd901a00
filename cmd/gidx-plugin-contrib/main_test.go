package main

import (
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/plugins/conformance"
	"github.com/gidx-pipe/gidx/stages/builder"
)

func TestConformance(t *testing.T) {
	conformance.Test(t, served())
	t.Run("k=4", func(t *testing.T) { conformance.Run(t, conformance.Grid(k2Grid{K: 4})) })
}

// A builder could pass its suite by compressing nothing. All but LZ78 must
// spend next to nothing on more copies of a text, wherever they start.
func TestCopiesCostLittle(t *testing.T) {
	text := oracle.Collection(0, 5000)[0]
	var copies [][]byte
	for i := range 40 {
		copies = append(copies, text[i:])
	}
	for _, name := range []string{"rytter", "sakamoto", "sequitur"} {
		b, err := served().Builders.New(name, nil)
		if err != nil {
			t.Fatal(err)
		}
		size := func(docs ...[]byte) int {
			g, err := b.Build(t.Context(), builder.FromBytes(docs...))
			if err != nil {
				t.Fatal(err)
			}
			return len(g.RHS) + len(g.Start)
		}
		if one, all := size(text), size(copies...); all > 3*one {
			t.Errorf("%s: size %d for one copy and %d for forty", name, one, all)
		}
	}
}
