package normal

// Cutting sweeps the text from left to right with a stack of open rules. A
// symbol that fits in the current document joins its root, and one that spans
// the boundary is opened. However many boundaries fall in one occurrence of a
// rule, it is opened once.

import (
	"context"
	"errors"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
)

const (
	// widestCut is the most symbols that opening a rule may expose.
	widestCut = 8
	// stepsPerCut is what a cut may cost on average, for each bit in the length
	// of the text so far. One in an AVL grammar costs less than 3.
	stepsPerCut = 8
)

var errTooTall = errors.New("the grammar is too tall for its cuts")

// cut adds a rule for each document that needs one, and returns the roots. It
// gives errTooTall once it has spent O(N) steps more than the cuts' allowance.
func (d *draft) cut(ctx context.Context, lengths []int64, allowance int64) ([]uint32, error) {
	roots := make([]uint32, len(lengths))
	stack := [][]uint32{d.start}
	var root []uint32
	var steps, passed int64
	budget := 4*int64(len(d.rhs)+len(d.start)) + 1<<12
	for document, length := range lengths {
		root = root[:0]
		for missing := length; missing > 0; steps++ {
			if steps&rules.PollMask == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			top := &stack[len(stack)-1]
			symbol := (*top)[0]
			if *top = (*top)[1:]; len(*top) == 0 {
				stack = stack[:len(stack)-1]
			}
			if size := d.symbols[symbol].length; size <= missing {
				root = append(root, symbol)
				missing -= size
			} else {
				stack = append(stack, d.narrow(symbol))
			}
		}
		if length > 0 {
			passed += length
			budget = min(budget+allowance*int64(bits.Len64(uint64(passed))), rules.MaxLength)
		}
		if steps > budget {
			return nil, errTooTall
		}
		from := len(d.rhs)
		d.rhs = append(d.rhs, root...)
		roots[document] = d.define(from, length)
		if int64(len(d.rhs))+int64(len(d.symbols)) > rules.MaxSize {
			return nil, rules.ErrTooLarge
		}
	}
	return roots, nil
}

// narrow rewrites a wide rule as a balanced tree, and returns its right-hand
// side. Otherwise every occurrence with a boundary in it would copy the whole
// rule. Inlining later removes the nodes that end up unshared.
func (d *draft) narrow(symbol uint32) []uint32 {
	for len(d.rule(symbol)) > widestCut {
		wide := d.symbols[symbol]
		from := len(d.rhs)
		for at := wide.from; at < wide.to; at += widestCut {
			node := draftSymbol{from: at, to: min(at+widestCut, wide.to)}
			if node.to-node.from == 1 {
				d.rhs = append(d.rhs, d.rhs[at])
				continue
			}
			for _, child := range d.rhs[node.from:node.to] {
				node.length += d.symbols[child].length
			}
			d.rhs = append(d.rhs, uint32(len(d.symbols)))
			d.symbols = append(d.symbols, node)
		}
		d.symbols[symbol] = draftSymbol{uint32(from), uint32(len(d.rhs)), wide.length}
	}
	return d.rule(symbol)
}
