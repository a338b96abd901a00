package archive

import (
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

// walk goes through the parse trees, and enters each symbol only the first time. It calls
// leave for each child and root, once it has been through that symbol's rule if it is new.
// The position of a root is none, and an empty document has the root none.
func walk(g *stages.NormalGrammar, leave func(symbol, position uint32, isNew bool)) {
	seen := make([]bool, len(g.Ends))
	for terminal := range g.Alphabet {
		seen[terminal] = true
	}
	// A visit is a symbol that has been entered at a position, with the next of its own.
	type visit struct{ symbol, position, next uint32 }
	var stack []visit
	meet := func(symbol, position uint32) {
		if symbol == none || seen[symbol] {
			leave(symbol, position, false)
		} else {
			seen[symbol], stack = true, append(stack, visit{symbol, position, g.RuleStart(symbol)})
		}
	}
	for _, root := range g.Roots {
		for meet(root, none); len(stack) > 0; {
			if top := &stack[len(stack)-1]; top.next < g.Ends[top.symbol] {
				top.next++
				meet(g.RHS[top.next-1], top.next-1)
			} else {
				stack = stack[:len(stack)-1]
				leave(top.symbol, top.position, true)
			}
		}
	}
}

// postorder lists the terminals and then the symbols in the order in which a walk leaves
// them, and marks the positions at which it enters them.
func postorder(g *stages.NormalGrammar) (order []uint32, entered []bool) {
	order, entered = make([]uint32, 0, len(g.Ends)), make([]bool, len(g.RHS))
	for terminal := range g.Alphabet {
		order = append(order, uint32(terminal))
	}
	walk(g, func(symbol, position uint32, isNew bool) {
		if isNew {
			if order = append(order, symbol); position != none {
				entered[position] = true
			}
		}
	})
	return order, entered
}

// postfix returns the program of a grammar.
func postfix(g *stages.NormalGrammar) *program {
	p := &program{terminals: uint32(len(g.Alphabet))}
	numbers := make([]uint32, len(g.Ends))
	for terminal := range p.terminals {
		numbers[terminal] = terminal
		p.rules = append(p.rules, outline{0, none, none})
	}
	walk(g, func(symbol, position uint32, isNew bool) {
		if isNew {
			rule := g.Rule(symbol)
			numbers[symbol] = uint32(len(p.rules))
			p.rules = append(p.rules, outline{uint32(len(rule)), numbers[rule[0]], numbers[rule[len(rule)-1]]})
		}
		if symbol != none {
			p.steps = append(p.steps, numbers[symbol])
		}
		if position == none {
			p.steps = append(p.steps, none)
		}
	})
	return p
}
