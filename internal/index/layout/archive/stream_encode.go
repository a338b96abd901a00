package archive

import (
	"context"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// encodeStream returns the section for a grammar in normal form.
func encodeStream(ctx context.Context, g *stages.NormalGrammar) ([]byte, error) {
	e := newEncoder(postfix(g))
	for pass := range passes {
		if pass > 0 {
			e.learn()
		}
		if err := e.pass(ctx); err != nil {
			return nil, err
		}
		stages.EnvOf(ctx).Progress(int64(pass+1), passes)
	}

	symbolClasses := make([]byte, len(e.symbols))
	for symbol := range symbolClasses {
		symbolClasses[symbol] = e.symbols[symbol].class
	}
	var w wire.Writer
	w.Int(len(e.symbols))
	w.Int(len(g.RHS))
	w.Int(len(g.Roots))
	w.Int(len(e.tokens))
	w.Bytes(g.Alphabet)
	for _, values := range [][]byte{symbolClasses, e.tokens} {
		chunks, err := appendChunks(nil, values)
		if err != nil {
			return nil, err
		}
		w.Bytes(chunks)
	}
	w.Bytes(e.finish())
	return w.Data(), nil
}

type encoder struct {
	*program
	symbols []symbolState
	costs   [tokenCount]int32

	// The state of a pass, which mirrors the decoder's.
	classSizes [classes]uint32
	defined    uint32 // the number of symbols so far
	pushes     uint32 // counted from window, and modulo 2^32
	recent     [window]uint32
	stack      []uint32

	// The output of a pass.
	codeWriter
}

type symbolState struct {
	successor uint32 // the symbol that last followed it, or none
	pushed    uint32 // the number of its latest push
	rank      uint32 // how many symbols of its class came before it
	classUses uint32 // the references to it by class
	class     uint8
}

func newEncoder(p *program) *encoder {
	e := &encoder{program: p, symbols: huge.Make[symbolState](len(p.rules))}
	// At first every reference counts toward its symbol's class, and all tokens
	// cost about the same. Recent pushes cost more: in DNA they are often the
	// cheapest by chance, and would then make the other forms dearer for good.
	defined := p.terminals
	for _, symbol := range p.steps {
		if symbol < defined {
			e.symbols[symbol].classUses++
		} else if symbol == defined {
			defined++
		}
	}
	e.classify()
	for token := range e.costs {
		e.costs[token] = 5 * oneBit
	}
	for width := range recentBits {
		e.costs[recentToken+width] += 2 * oneBit
	}
	return e
}

// classify puts symbols in one class if their numbers of references by class
// have the same highest bit.
func (e *encoder) classify() {
	for i := range e.symbols {
		s := &e.symbols[i]
		s.class = uint8(min(bits.Len32(s.classUses), classes-1))
		s.classUses = 0
	}
}

// learn takes the classes and the costs from the last pass.
func (e *encoder) learn() {
	e.classify()
	var counts [tokenCount]uint64
	for _, token := range e.tokens {
		counts[token]++
	}
	for token, count := range counts {
		e.costs[token] = log2(uint64(len(e.tokens))+1) - log2(count+1)
	}
}

// pass codes every step.
func (e *encoder) pass(ctx context.Context) error {
	e.codeWriter = codeWriter{tokens: e.tokens[:0], plain: e.plain[:0]}
	e.classSizes, e.defined, e.pushes = [classes]uint32{}, 0, window
	for range e.terminals {
		e.define()
	}
	for i, symbol := range e.steps {
		if i%chunkLength == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		switch symbol {
		case none:
			e.write(code{token: rootToken})
			e.stack = e.stack[:0]
			continue
		case e.defined:
			length := e.rules[symbol].length
			e.write(ruleCode(length))
			e.stack = e.stack[:len(e.stack)-int(length)]
			e.define()
		default:
			e.write(e.reference(symbol))
		}
		if len(e.stack) > 0 {
			e.symbols[e.stack[len(e.stack)-1]].successor = symbol
		}
		e.stack = append(e.stack, symbol)
		e.symbols[symbol].pushed = e.pushes
		e.recent[e.pushes%window] = symbol
		e.pushes++
	}
	return nil
}

// define adds the next symbol to its class.
func (e *encoder) define() {
	s := &e.symbols[e.defined]
	s.successor, s.pushed, s.rank = none, 0, e.classSizes[s.class]
	e.classSizes[s.class]++
	e.defined++
}

// reference returns the cheapest code for a known symbol.
func (e *encoder) reference(symbol uint32) code {
	s := &e.symbols[symbol]
	size := e.classSizes[s.class]
	best := classCode(s.class, size-1-s.rank, size)
	best = e.cheaper(best, magnitudeCode(newestToken, e.defined-symbol))
	// The count of pushes may have wrapped round, so the place is checked.
	if back := e.pushes - s.pushed; back-1 < window-1 && e.recent[s.pushed%window] == symbol {
		best = e.cheaper(best, magnitudeCode(recentToken, back))
	}
	if len(e.stack) > 0 {
		// The text before this symbol ends with the previous symbol, and so with
		// its last child, and so on. What followed any of them may follow again,
		// whole or only in its first child, and so on.
		before := e.stack[len(e.stack)-1]
		for last := 0; last < lastSteps && before != none; last++ {
			after := e.symbols[before].successor
			first := 0
			for after != none && after > symbol && first < firstSteps-1 {
				after = e.rules[after].first
				first++
			}
			if after == symbol {
				best = e.cheaper(best, code{token: uint8(successorToken + last*firstSteps + first)})
			}
			before = e.rules[before].last
		}
	}
	if best.token < newestToken {
		s.classUses++
	}
	return best
}

func (e *encoder) cheaper(a, b code) code {
	if b.cost(e.costs[:]) < a.cost(e.costs[:]) {
		return b
	}
	return a
}
