package check

import (
	"context"
	"errors"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/collate"
	"github.com/gidx-pipe/gidx/internal/rules"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// Order fails unless o is the one Order of g. It compares each string with its
// neighbour, on the threads of the context's Env.
func Order(ctx context.Context, g *preprocess.Grammar, o *order.Order) error {
	return sorted(ctx, g, o, false)
}

// OrderUpToTies is like [Order], but lets equal strings come in any order, as
// they may in what a layout decodes.
func OrderUpToTies(ctx context.Context, g *preprocess.Grammar, o *order.Order) error {
	return sorted(ctx, g, o, true)
}

// A side is the rows or the columns of an order.
type side struct {
	name, entry, key string
	entries          []uint32
	// barred marks each number that may not come, or not again, in entries.
	barred  []mark
	strings func(context.Context, *preprocess.Grammar) (*collate.Strings, error)
}

type mark uint8

const (
	listed mark = iota + 1
	startsRule
)

func sorted(ctx context.Context, g *preprocess.Grammar, o *order.Order, anyTies bool) error {
	if _, err := measure(ctx, g); err != nil {
		return err
	}
	if o == nil {
		return errors.New("there is no order")
	}
	rows := side{"row", "symbol", "expansion read backwards", o.Rows, make([]mark, len(g.Ends)), collate.Rows}
	columns := side{"column", "position", "rule suffix", o.Columns, make([]mark, len(g.RHS)), collate.Columns}
	for symbol := len(g.Alphabet); symbol < len(g.Ends); symbol++ {
		columns.barred[g.RuleStart(uint32(symbol))] = startsRule
	}
	if err := rows.check(ctx, g, anyTies); err != nil {
		return err
	}
	return columns.check(ctx, g, anyTies)
}

func (s side) check(ctx context.Context, g *preprocess.Grammar, anyTies bool) error {
	strings, err := s.strings(ctx, g)
	if err != nil {
		return err
	}
	if len(s.entries) != strings.Len() {
		return fmt.Errorf("the order has %d %ss, but the grammar has %d", len(s.entries), s.name, strings.Len())
	}
	for i, entry := range s.entries {
		switch {
		case i&rules.PollMask == 0 && ctx.Err() != nil:
			return ctx.Err()
		case int(entry) >= len(s.barred):
			return fmt.Errorf("%s %d is %s %d, but there are only %d", s.name, i, s.entry, entry, len(s.barred))
		case s.barred[entry] == startsRule:
			return fmt.Errorf("%s %d is %s %d, which is the first of its rule", s.name, i, s.entry, entry)
		case s.barred[entry] == listed:
			return fmt.Errorf("%s %d is %s %d, which is listed twice", s.name, i, s.entry, entry)
		}
		s.barred[entry] = listed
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
