package samples

import "github.com/gidx-pipe/gidx/stages"

// Documents returns the sample's text, cut into its documents.
func (s Sample) Documents() [][]byte {
	text := Text(s.Grammar)
	docs := make([][]byte, len(s.Lengths))
	for d, length := range s.Lengths {
		docs[d], text = text[:length:length], text[length:]
	}
	return docs
}

// Text returns the text of a valid grammar.
func Text(g *stages.Grammar) []byte {
	return expand(g.Start, stages.Terminals, g.Rule, func(symbol uint32) byte { return byte(symbol) })
}

// Documents returns the documents of a normal grammar.
func Documents(g *stages.NormalGrammar) [][]byte {
	docs := make([][]byte, len(g.Roots))
	for d, root := range g.Roots {
		docs[d] = []byte{}
		if root != stages.Empty {
			docs[d] = Expand(g, root)
		}
	}
	return docs
}

// Expand returns the expansions of symbols of a normal grammar, end to end.
func Expand(g *stages.NormalGrammar, symbols ...uint32) []byte {
	return expand(symbols, uint32(len(g.Alphabet)), g.Rule, func(symbol uint32) byte { return g.Alphabet[symbol] })
}

func expand(symbols []uint32, terminals uint32, rule func(uint32) []uint32, letter func(uint32) byte) []byte {
	text := []byte{}
	for stack := [][]uint32{symbols}; len(stack) > 0; {
		top := &stack[len(stack)-1]
		if len(*top) == 0 {
			stack = stack[:len(stack)-1]
			continue
		}
		symbol := (*top)[0]
		*top = (*top)[1:]
		if symbol < terminals {
			text = append(text, letter(symbol))
		} else {
			stack = append(stack, rule(symbol))
		}
	}
	return text
}
