package fast

// This file offers the grammar in place, a symbol at a time, to the searches
// that scan its rules. They call these methods millions of times, so none of
// them allocates, and none reads a section other than "rules".

import (
	"context"
	"encoding/binary"

	"github.com/gidx-pipe/gidx/stages"
)

// Rules implements [stages.RuleReader].
func (x *Index) Rules() (stages.Rules, error) { return x, nil }

// Symbols returns the number of symbols, terminals included.
func (x *Index) Symbols() int { return x.rules.symbols() }

// ChildrenFirst lists every symbol after all the symbols of its rule. The list
// is made once, and shared by all callers.
func (x *Index) ChildrenFirst(ctx context.Context) ([]uint32, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return x.byLength(), nil
}

// Root returns the symbol that expands to a document, or stages.Empty.
func (x *Index) Root(document int) uint32 {
	if root := x.rules.root(document); root >= 0 {
		return uint32(root)
	}
	return stages.Empty
}

// Rule appends a symbol's right-hand side to dst. A terminal's is empty.
func (x *Index) Rule(dst []uint32, symbol uint32) []uint32 {
	r := &x.rules
	start, end := r.start(int(symbol)), r.start(int(symbol)+1)
	if end-start < 2 { // a terminal's one position holds the terminal itself
		return dst
	}
	for position := start; position < end; position++ {
		dst = append(dst, uint32(r.rhs.Get(position)))
	}
	return dst
}

// Length returns the length of a symbol's expansion.
func (x *Index) Length(symbol uint32) int64 { return int64(x.rules.length(int(symbol))) }

// Expand fills dst with the bytes of a symbol's expansion from offset on.
func (x *Index) Expand(dst []byte, symbol uint32, offset int64) error {
	if len(dst) > wordBytes || x.rules.length(int(symbol)) > wordBytes {
		return x.extract(dst, int(symbol), offset)
	}
	// The record of a short symbol holds its whole expansion.
	var expansion [wordBytes]byte
	binary.LittleEndian.PutUint64(expansion[:], x.rules.sample(int(symbol)))
	copy(dst, expansion[offset:])
	return nil
}
