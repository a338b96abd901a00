package main

import (
	"bytes"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages/builder"
)

func TestSequiturInvariants(t *testing.T) {
	texts := slices.AppendSeq(slices.Collect(oracle.Strings("ab", 13)), oracle.Strings("abc", 7))
	for seed := range uint64(120) {
		texts = append(texts, bytes.Join(oracle.Collection(seed, 400), nil))
	}
	for _, text := range texts {
		g, err := sequitur{}.Build(t.Context(), builder.FromBytes(text))
		if err != nil || !bytes.Equal(samples.Text(g), text) {
			t.Fatalf("%.60q: wrong text, or %v", text, err)
		}
		rules := [][]uint32{g.Start}
		for i := range g.Ends {
			rules = append(rules, g.Rule(uint32(builder.Terminals+i)))
		}
		uses, digrams := map[uint32]int{}, map[[2]uint32][2]int{}
		for r, rule := range rules {
			for i, symbol := range rule {
				if uses[symbol]++; i == 0 {
					continue
				}
				digram := [2]uint32{rule[i-1], symbol}
				if first, seen := digrams[digram]; !seen {
					digrams[digram] = [2]int{r, i}
				} else if first != [2]int{r, i - 1} {
					t.Fatalf("%.60q: digram %v occurs twice", text, digram)
				}
			}
		}
		for i, rule := range rules[1:] {
			if n := uses[uint32(builder.Terminals+i)]; n < 2 || len(rule) < 2 {
				t.Fatalf("%.60q: a rule of %d symbols is used %d times", text, len(rule), n)
			}
		}
	}
}
