package rulescan

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/stages"
)

// longestKept is the longest head and tail that are kept for every symbol. Longer
// ones would take too much memory, and are long enough to pay for a descent.
const longestKept = 64

// ends gives the first and last bytes of expansions: up to size bytes at either
// end, or all of a symbol that is no longer than both together.
type ends struct {
	rules   stages.Rules
	size    int64
	symbols []keptSymbol // nil if nothing is kept
	bytes   []byte
}

// A keptSymbol has min(length, 2*size) bytes from start on: its whole expansion,
// or its head and then its tail.
type keptSymbol struct{ length, start int64 }

func newEnds(ctx context.Context, rules stages.Rules, size int64) (*ends, error) {
	e := &ends{rules: rules, size: size}
	if size == 0 || size > longestKept {
		return e, nil
	}
	order, err := rules.ChildrenFirst(ctx)
	if err != nil {
		return nil, err
	}
	symbols, total := make([]keptSymbol, rules.Symbols()), int64(0)
	for symbol := range symbols {
		length := rules.Length(uint32(symbol))
		symbols[symbol] = keptSymbol{length, total}
		total += min(length, 2*size)
	}
	e.symbols, e.bytes = symbols, make([]byte, total)
	var rule []uint32
	for i, symbol := range order {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		rule = rules.Rule(rule[:0], symbol)
		if len(rule) > 0 {
			e.join(e.kept(symbol), rule)
		} else if err := rules.Expand(e.kept(symbol), symbol, 0); err != nil {
			return nil, err
		}
	}
	return e, nil
}

func (e *ends) kept(symbol uint32) []byte {
	s := e.symbols[symbol]
	return e.bytes[s.start : s.start+min(s.length, 2*e.size)]
}

// join fills in a symbol's bytes from those of its children: up to size bytes
// from the left, and the rest from the right.
func (e *ends) join(dst []byte, rule []uint32) {
	head, tail := dst[:min(int64(len(dst)), e.size)], dst[min(int64(len(dst)), e.size):]
	for i := 0; len(head) > 0; i++ {
		head = head[copy(head, e.kept(rule[i])):]
	}
	for i := len(rule) - 1; len(tail) > 0; i-- {
		child := e.kept(rule[i])
		n := min(len(child), len(tail))
		copy(tail[len(tail)-n:], child[len(child)-n:])
		tail = tail[:len(tail)-n]
	}
}

func (e *ends) length(symbol uint32) int64 {
	if e.symbols == nil {
		return e.rules.Length(symbol)
	}
	return e.symbols[symbol].length
}

// appendHead appends the first n bytes of a symbol.
func (e *ends) appendHead(dst []byte, symbol uint32, n int64) ([]byte, error) {
	if e.symbols == nil {
		return e.appendExpanded(dst, symbol, 0, n)
	}
	return append(dst, e.kept(symbol)[:n]...), nil
}

// appendTail appends the last n bytes of a symbol.
func (e *ends) appendTail(dst []byte, symbol uint32, n int64) ([]byte, error) {
	if e.symbols == nil {
		return e.appendExpanded(dst, symbol, e.rules.Length(symbol)-n, n)
	}
	kept := e.kept(symbol)
	return append(dst, kept[int64(len(kept))-n:]...), nil
}

func (e *ends) appendExpanded(dst []byte, symbol uint32, offset, n int64) ([]byte, error) {
	start := len(dst)
	dst = slices.Grow(dst, int(n))[:start+int(n)]
	return dst, e.rules.Expand(dst[start:], symbol, offset)
}
