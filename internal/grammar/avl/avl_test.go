package avl

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/stages"
)

func spell(g *stages.Grammar, symbols []uint32) (text []byte) {
	for _, symbol := range symbols {
		if symbol < stages.Terminals {
			text = append(text, byte(symbol))
		} else {
			text = append(text, spell(g, g.Rule(symbol))...)
		}
	}
	return text
}

// grow applies random operations to trees and to plain strings alike.
func grow(f *Forest, steps int) (trees []Tree, texts [][]byte) {
	rng := rand.New(rand.NewPCG(1, 1))
	trees, texts = []Tree{Empty, 0, 'a', 255}, [][]byte{nil, {0}, {'a'}, {255}}
	for range steps {
		var row []Tree
		var text []byte
		for range 1 + rng.IntN(6) {
			i := rng.IntN(len(trees))
			from := rng.IntN(len(texts[i])/2 + 1)
			to := min(len(texts[i]), from+rng.IntN(2<<rng.IntN(10)))
			row, text = f.Append(row, f.Slice(trees[i], int64(from), int64(to))), append(text, texts[i][from:to]...)
		}
		i := rng.IntN(len(trees))
		trees, texts = append(trees, f.Concat(f.Join(row), trees[i])), append(texts, append(text, texts[i]...))
	}
	return trees, texts
}

func TestOperationsKeepTextAndBalance(t *testing.T) {
	f := NewForest()
	trees, texts := grow(f, 3000)
	for i, tree := range trees {
		if f.Length(tree) != int64(len(texts[i])) {
			t.Fatalf("tree %d has length %d, want %d", i, f.Length(tree), len(texts[i]))
		}
	}
	g, err := f.Grammar(trees...)
	if err != nil || !bytes.Equal(spell(g, g.Start), slices.Concat(texts...)) {
		t.Fatalf("wrong text (%v)", err)
	}
	if survey, err := rules.Measure(t.Context(), g); err != nil || len(survey.BottomUp) != len(g.Ends) {
		t.Errorf("the grammar has unused rules (%v)", err)
	}
	for _, n := range f.nodes[stages.Terminals:] {
		left, right := f.height(n.left), f.height(n.right)
		if n.height != max(left, right)+1 || n.height > min(left, right)+2 {
			t.Fatalf("a node of height %d has children of heights %d and %d", n.height, left, right)
		}
	}
}

func TestARowCostsLinearlyManyRules(t *testing.T) {
	f := NewForest()
	rng := rand.New(rand.NewPCG(2, 2))
	var row []Tree
	const length = 10000
	for range length {
		row = f.Append(row, Tree(rng.IntN(256)))
	}
	if tree := f.Join(row); f.Length(tree) != length || len(f.nodes) > stages.Terminals+length+50 {
		t.Errorf("%d nodes for %d bytes", len(f.nodes), f.Length(tree))
	}
}

func TestAFullForestFails(t *testing.T) {
	f := NewForest()
	f.limit = 2000
	trees, _ := grow(f, 3000)
	if _, err := f.Grammar(trees...); !errors.Is(err, rules.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}
