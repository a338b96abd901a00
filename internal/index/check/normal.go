package check

import (
	"context"
	"errors"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/stages"
)

// Normal fails unless g has every invariant of the normal form, and generates
// the documents of want. It takes O(N) time. Where one document's length or
// text is wrong, the error is a [*DocumentError].
func Normal(ctx context.Context, g *stages.NormalGrammar, want Text) error {
	if err := want.wellFormed(); err != nil {
		return err
	}
	got, err := NormalText(ctx, g)
	if err != nil {
		return err
	}
	return got.matches(want)
}

// NormalText returns the Text of g, or says why g is not in normal form.
func NormalText(ctx context.Context, g *stages.NormalGrammar) (Text, error) {
	lengths, err := measure(ctx, g)
	if err != nil {
		return Text{}, err
	}
	if err := usedEnough(g); err != nil {
		return Text{}, err
	}
	d := newDigests(len(g.Ends))
	for symbol, length := range lengths {
		if symbol < len(g.Alphabet) {
			d.defineTerminal(symbol, g.Alphabet[symbol])
		} else if err := d.define(ctx, uint32(symbol), g.Rule(uint32(symbol)), length); err != nil {
			return Text{}, err
		}
	}
	t := Text{make([]int64, len(g.Roots)), make([]uint32, len(g.Roots))}
	var total int64
	for document, root := range g.Roots {
		if root == stages.Empty {
			continue
		}
		if lengths[root] > rules.MaxLength-total {
			return Text{}, rules.ErrTooLong
		}
		total += lengths[root]
		t.Lengths[document], t.CRCs[document] = lengths[root], d.symbols[root].sum
	}
	return t, nil
}

// measure returns each symbol's length, once it has checked the alphabet and
// the shape of every rule.
func measure(ctx context.Context, g *stages.NormalGrammar) ([]int64, error) {
	if err := wellFormed(g); err != nil {
		return nil, err
	}
	lengths := make([]int64, len(g.Ends))
	for symbol := range uint32(len(g.Ends)) {
		if symbol&rules.PollMask == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		rule, terminal := g.Rule(symbol), int(symbol) < len(g.Alphabet)
		if terminal && len(rule) > 0 {
			return nil, fmt.Errorf("symbol %d is a terminal rule, but its right-hand side is not empty", symbol)
		}
		if !terminal && len(rule) < 2 {
			return nil, fmt.Errorf("the rule of symbol %d has %d symbols, but needs at least 2", symbol, len(rule))
		}
		var length int64
		for _, child := range rule {
			if child >= symbol {
				return nil, fmt.Errorf("the rule of symbol %d mentions symbol %d, but may mention only smaller ones", symbol, child)
			}
			if lengths[child] > rules.MaxLength-length {
				return nil, rules.ErrTooLong
			}
			length += lengths[child]
		}
		lengths[symbol] = max(length, 1)
	}
	return lengths, nil
}

func wellFormed(g *stages.NormalGrammar) error {
	if g == nil {
		return errors.New("there is no grammar")
	}
	if int64(len(g.RHS))+int64(len(g.Ends)) > rules.MaxSize {
		return rules.ErrTooLarge
	}
	for i := 1; i < len(g.Alphabet); i++ {
		if g.Alphabet[i-1] >= g.Alphabet[i] {
			return fmt.Errorf("the alphabet does not ascend: byte %#02x follows %#02x", g.Alphabet[i], g.Alphabet[i-1])
		}
	}
	if len(g.Ends) < len(g.Alphabet) {
		return fmt.Errorf("the alphabet has %d bytes, but there are only %d symbols", len(g.Alphabet), len(g.Ends))
	}
	for document, root := range g.Roots {
		if root != stages.Empty && int(root) >= len(g.Ends) {
			return fmt.Errorf("the root of document %d is the undefined symbol %d; there are %d symbols", document, root, len(g.Ends))
		}
	}
	return rules.CheckEnds(g.Ends, len(g.RHS), 0)
}

// usedEnough checks the counts of uses. As rules mention only smaller symbols,
// it follows that the roots reach every symbol.
func usedEnough(g *stages.NormalGrammar) error {
	uses := make([]uint8, len(g.Ends))
	for _, symbol := range g.RHS {
		uses[symbol] = min(uses[symbol]+1, 2)
	}
	for _, root := range g.Roots {
		if root != stages.Empty {
			uses[root] = 2
		}
	}
	for symbol, count := range uses {
		if count == 0 {
			return fmt.Errorf("symbol %d is never used", symbol)
		}
		if count == 1 && symbol >= len(g.Alphabet) {
			return fmt.Errorf("symbol %d is used only once and is no root, so it must be inlined", symbol)
		}
	}
	return nil
}
