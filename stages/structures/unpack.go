package structures

import (
	"context"

	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// An Unpacker is a Reader that can give its grammar back without checking the
// rest of what it stores. That is optional, and makes [Unpack] cheaper.
type Unpacker interface {
	Reader
	// Unpack returns what Decode does, but reads only the sections that hold the
	// grammar and the order. Even from a crafted file, each rule that it returns
	// holds only smaller symbols.
	Unpack(ctx context.Context) (*preprocess.Grammar, *order.Order, error)
}

// Unpack returns the grammar and the order of an open layout, in the cheapest way
// that the layout has. It serves callers that build on the grammar. Those that
// want to know whether the layout is sound call [Reader.Decode].
func Unpack(ctx context.Context, reader Reader) (*preprocess.Grammar, *order.Order, error) {
	if unpacker, ok := reader.(Unpacker); ok {
		return unpacker.Unpack(ctx)
	}
	return reader.Decode(ctx)
}
