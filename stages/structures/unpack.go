package structures

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// Unpack returns the grammar and the order of an open layout, in the cheapest way
// that the layout has. It serves callers that build on the grammar. Those that
// want to know whether the layout is sound call [Reader.Decode].
func Unpack(ctx context.Context, reader Reader) (*preprocess.Grammar, *order.Order, error) {
	if unpacker, ok := reader.(Unpacker); ok {
		return unpacker.Unpack(ctx)
	}
	return reader.Decode(ctx)
}

// RulesOf returns the grammar of an open layout: in place if that is a
// [RuleReader], and otherwise decoded into memory.
func RulesOf(ctx context.Context, reader Reader) (Rules, error) {
	if inPlace, ok := reader.(RuleReader); ok {
		return inPlace.Rules()
	}
	g, o, err := Unpack(ctx, reader)
	if err != nil {
		return nil, err
	}
	grammar, err := layout.NewDecoded(g, o)
	if err != nil {
		return nil, err
	}
	return grammar, nil
}
