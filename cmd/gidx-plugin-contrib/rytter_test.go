package main

import (
	"bytes"
	"math"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/stages/builder"
)

func TestRytterParsesGreedilyAndBalances(t *testing.T) {
	for seed := range uint64(24) {
		text := bytes.Join(oracle.Collection(seed, 300), nil)
		next := 0
		err := parseLZ77(t.Context(), text, func(at, source, length int) {
			longer := at+length < len(text) && bytes.Contains(text[:at+length], text[at:at+length+1])
			if at != next || longer || length > 0 && (source >= at || !bytes.HasPrefix(text[source:], text[at:at+length])) {
				t.Fatalf("seed %d: phrase of %d bytes at %d from %d is not the greedy one at %d", seed, length, at, source, next)
			}
			next += max(length, 1)
		})
		if err != nil || next != len(text) {
			t.Fatalf("seed %d: parsed %d of %d bytes: %v", seed, next, len(text), err)
		}

		g, err := rytter{}.Build(t.Context(), builder.FromBytes(text))
		if err != nil {
			t.Fatal(err)
		}
		var height func(symbol uint32) float64
		height = func(symbol uint32) float64 {
			if symbol < builder.Terminals {
				return 0
			}
			return 1 + max(height(g.Rule(symbol)[0]), height(g.Rule(symbol)[1]))
		}
		if h := height(g.Start[0]); h > 1.45*math.Log2(float64(len(text))) {
			t.Fatalf("seed %d: height %v for %d bytes", seed, h, len(text))
		}
	}
}
