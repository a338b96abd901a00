package check

import (
	"context"
	"errors"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/grammar/collate"
	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// Order fails unless o is the one Order of g. It compares each string with its
// neighbour, on the threads of the context's Env.
func Order(ctx context.Context, g *stages.NormalGrammar, o *stages.Order) error {
	return sorted(ctx, g, o, false)
}

// OrderUpToTies is like [Order], but lets equal strings come in any order, as
// they may in what a layout decodes.
func OrderUpToTies(ctx context.Context, g *stages.NormalGrammar, o *stages.Order) error {
	return sorted(ctx, g, o, true)
}

// A side is the rows or the columns of an order.
type side struct {
	name, entry, key string
	entries          []uint32
	strings          func(context.Context, *stages.NormalGrammar) (*collate.Strings, error)
}

type mark uint8

const (
	listed mark = iota + 1
	startsRule
)

// Permutations is the quick part of [Order]: it fails unless o lists each row
// and column of the normal grammar g once, so that it is safe to index by them.
func Permutations(ctx context.Context, g *stages.NormalGrammar, o *stages.Order) error {
	if o == nil {
		return errors.New("there is no order")
	}
	rows, columns := sidesOf(o)
	if err := rows.complete(ctx, len(g.Ends), make([]mark, len(g.Ends))); err != nil {
		return err
	}
	barred := huge.Make[mark](len(g.RHS))
	for symbol := len(g.Alphabet); symbol < len(g.Ends); symbol++ {
		barred[g.RuleStart(uint32(symbol))] = startsRule
	}
	return columns.complete(ctx, len(g.RHS)-len(g.Ends)+len(g.Alphabet), barred)
}

// Ascending is the rest of [Order], for what has passed [Permutations].
func Ascending(ctx context.Context, g *stages.NormalGrammar, o *stages.Order) error {
	return ascending(ctx, g, o, false)
}

func sidesOf(o *stages.Order) (rows, columns side) {
	return side{"row", "symbol", "expansion read backwards", o.Rows, collate.Rows},
		side{"column", "position", "rule suffix", o.Columns, collate.Columns}
}

func sorted(ctx context.Context, g *stages.NormalGrammar, o *stages.Order, anyTies bool) error {
	if _, err := measure(ctx, g); err != nil {
		return err
	}
	if err := Permutations(ctx, g, o); err != nil {
		return err
	}
	return ascending(ctx, g, o, anyTies)
}

func ascending(ctx context.Context, g *stages.NormalGrammar, o *stages.Order, anyTies bool) error {
	rows, columns := sidesOf(o)
	if err := rows.ascending(ctx, g, anyTies); err != nil {
		return err
	}
	return columns.ascending(ctx, g, anyTies)
}

// complete uses barred to mark each number that may not come, or not again.
func (s side) complete(ctx context.Context, want int, barred []mark) error {
	if len(s.entries) != want {
		return fmt.Errorf("the order has %d %ss, but the grammar has %d", len(s.entries), s.name, want)
	}
	for i, entry := range s.entries {
		switch {
		case i&rules.PollMask == 0 && ctx.Err() != nil:
			return ctx.Err()
		case int(entry) >= len(barred):
			return fmt.Errorf("%s %d is %s %d, but there are only %d", s.name, i, s.entry, entry, len(barred))
		case barred[entry] == startsRule:
			return fmt.Errorf("%s %d is %s %d, which is the first of its rule", s.name, i, s.entry, entry)
		case barred[entry] == listed:
			return fmt.Errorf("%s %d is %s %d, which is listed twice", s.name, i, s.entry, entry)
		}
		barred[entry] = listed
	}
	return nil
}

func (s side) ascending(ctx context.Context, g *stages.NormalGrammar, anyTies bool) error {
	strings, err := s.strings(ctx, g)
	if err != nil {
		return err
	}
	descent, err := strings.FirstDescent(ctx, stages.EnvOf(ctx).Threads, s.entries, anyTies)
	if descent == nil {
		return err
	}
	i, reason := descent.Index, "a greater "+s.key
	if descent.Tie {
		reason = "the same " + s.key + ", and ties must ascend"
	}
	return fmt.Errorf("%ss %d and %d are out of order: %s %d comes before %s %d, but has %s",
		s.name, i-1, i, s.entry, s.entries[i-1], s.entry, s.entries[i], reason)
}
