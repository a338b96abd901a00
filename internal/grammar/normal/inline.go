package normal

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// What inlining knows of a draft's symbol, until it has its final number.
const (
	unreached = stages.Empty - iota
	usedOnce
	kept
)

// inline returns the normal grammar of the roots, which it renames in place.
// Rules are numbered as a depth-first walk of the documents finishes them, so
// neighbours in the text are neighbours in memory, whatever order the builder
// chose.
func (d *draft) inline(ctx context.Context, roots []uint32) (*stages.NormalGrammar, error) {
	w := inliner{draft: d, out: &stages.NormalGrammar{Roots: roots}}
	if err := w.countUses(ctx); err != nil {
		return nil, err
	}
	for b := range stages.Terminals {
		if w.names[b] != unreached {
			w.out.Alphabet = append(w.out.Alphabet, byte(b))
			w.names[b] = w.emit(nil)
		}
	}
	for document, root := range roots {
		if root == stages.Empty {
			continue
		}
		if err := w.walk(ctx, root); err != nil {
			return nil, err
		}
		roots[document] = w.names[root]
	}
	return w.out, nil
}

type inliner struct {
	*draft
	out     *stages.NormalGrammar
	names   []uint32 // each symbol's number in out, or one of the constants above
	stack   []inlineFrame
	pending []uint32 // the right-hand sides of the open rules, so far
	steps   int
}

// An inlineFrame is an open rule, read up to rhs[at] and written to pending[mark:].
type inlineFrame struct{ symbol, at, mark uint32 }

// countUses fills names, and sizes the output and pending.
func (w *inliner) countUses(ctx context.Context) error {
	w.names = make([]uint32, len(w.symbols))
	for symbol := range w.names {
		w.names[symbol] = unreached
	}
	var todo []uint32
	use := func(symbol, first uint32) {
		if w.names[symbol] == unreached {
			w.names[symbol], todo = first, append(todo, symbol)
		} else {
			w.names[symbol] = kept
		}
	}
	for _, root := range w.out.Roots {
		if root != stages.Empty {
			use(root, kept)
		}
	}
	size, symbols := 0, 0
	for ; len(todo) > 0; symbols++ {
		if symbols&rules.PollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		rule := w.rule(todo[len(todo)-1])
		todo = todo[:len(todo)-1]
		size += len(rule)
		for _, child := range rule {
			use(child, usedOnce)
		}
	}
	for _, name := range w.names[stages.Terminals:] {
		if name == usedOnce {
			size, symbols = size-1, symbols-1
		}
	}
	w.out.RHS, w.out.Ends = huge.Make[uint32](size)[:0], make([]uint32, 0, symbols)
	w.pending = make([]uint32, 0, size) // one rule may be most of the grammar
	return nil
}

// walk emits root and the kept rules below it that have no number yet.
func (w *inliner) walk(ctx context.Context, root uint32) error {
	w.pending = w.pending[:0]
	for w.enter(root); len(w.stack) > 0; w.steps++ {
		if w.steps&rules.PollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		top := &w.stack[len(w.stack)-1]
		if top.at < w.symbols[top.symbol].to {
			top.at++
			w.enter(w.rhs[top.at-1])
			continue
		}
		// A rule used once leaves its symbols pending, as part of its parent.
		if w.names[top.symbol] == kept {
			w.names[top.symbol] = w.emit(w.pending[top.mark:])
			w.pending = append(w.pending[:top.mark], w.names[top.symbol])
		}
		w.stack = w.stack[:len(w.stack)-1]
	}
	return nil
}

func (w *inliner) enter(symbol uint32) {
	if name := w.names[symbol]; name < kept {
		w.pending = append(w.pending, name)
	} else {
		w.stack = append(w.stack, inlineFrame{symbol, w.symbols[symbol].from, uint32(len(w.pending))})
	}
}

func (w *inliner) emit(rhs []uint32) uint32 {
	w.out.RHS = append(w.out.RHS, rhs...)
	w.out.Ends = append(w.out.Ends, uint32(len(w.out.RHS)))
	return uint32(len(w.out.Ends) - 1)
}
