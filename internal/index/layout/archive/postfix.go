package archive

import (
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// none stands where there is no symbol.
const none = stages.Empty

// A program is a grammar's parse trees in postfix order, with its symbols
// numbered as the decoder will number them.
type program struct {
	terminals uint32
	// steps has an entry for each step of the stack machine. A symbol's first
	// entry ends its rule, and its later ones are references, as are all those
	// of a terminal. The entry none ends a document.
	steps []uint32
	rules []outline // for each symbol
}

// An outline is what the encoder needs of a rule. A terminal's children are none.
type outline struct{ length, first, last uint32 }

// postfix walks the parse trees, and enters each symbol only the first time.
func postfix(g *stages.NormalGrammar) *program {
	p := &program{
		terminals: uint32(len(g.Alphabet)),
		steps:     huge.Make[uint32](len(g.RHS) + 2*len(g.Roots))[:0],
		rules:     make([]outline, 0, len(g.Ends)),
	}
	numbers := huge.Make[uint32](len(g.Ends))
	for symbol := range numbers {
		numbers[symbol] = none
	}
	for terminal := range p.terminals {
		numbers[terminal] = terminal
		p.rules = append(p.rules, outline{0, none, none})
	}

	// A visit is a symbol that has been entered, with the children still to
	// come. The bottom one is the document, whose only child is its root.
	type visit struct {
		symbol uint32
		rest   []uint32
	}
	var stack []visit
	for document, root := range g.Roots {
		if root != stages.Empty {
			stack = append(stack, visit{none, g.Roots[document : document+1]})
		}
		for len(stack) > 0 {
			top := &stack[len(stack)-1]
			for len(top.rest) > 0 && numbers[top.rest[0]] != none {
				p.steps = append(p.steps, numbers[top.rest[0]])
				top.rest = top.rest[1:]
			}
			if len(top.rest) > 0 {
				child := top.rest[0]
				top.rest = top.rest[1:]
				stack = append(stack, visit{child, g.Rule(child)})
				continue
			}
			if top.symbol != none {
				rule := g.Rule(top.symbol)
				numbers[top.symbol] = uint32(len(p.rules))
				p.steps = append(p.steps, numbers[top.symbol])
				p.rules = append(p.rules, outline{uint32(len(rule)), numbers[rule[0]], numbers[rule[len(rule)-1]]})
			}
			stack = stack[:len(stack)-1]
		}
		p.steps = append(p.steps, none)
	}
	return p
}
