package order

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// A textLayout places one occurrence of each symbol in a text. That text is the
// documents, less those whose root occurs in another: they add no substring.
type textLayout struct {
	g               *preprocess.Grammar
	starts, lengths []int64 // of each symbol
	length          int64
}

// layOut goes top-down, so a symbol that has no place yet is a root.
func layOut(g *preprocess.Grammar) *textLayout {
	t := &textLayout{g: g, starts: make([]int64, len(g.Ends)), lengths: g.Lengths()}
	placed := make([]bool, len(g.Ends))
	for symbol := len(g.Ends) - 1; symbol >= 0; symbol-- {
		if !placed[symbol] {
			t.starts[symbol] = t.length
			t.length += t.lengths[symbol]
		}
		at := t.starts[symbol]
		for _, child := range g.Rule(uint32(symbol)) {
			t.starts[child], placed[child] = at, true
			at += t.lengths[child]
		}
	}
	return t
}

// expand writes the text bottom-up, copying each symbol from its place.
func (t *textLayout) expand(ctx context.Context) ([]byte, error) {
	text := make([]byte, t.length)
	for symbol, b := range t.g.Alphabet {
		text[t.starts[symbol]] = b
	}
	var unpolled int64
	for symbol, at := range t.starts {
		for _, child := range t.g.Rule(uint32(symbol)) {
			if from := t.starts[child]; from != at {
				unpolled += int64(copy(text[at:], text[from:from+t.lengths[child]]))
			}
			at += t.lengths[child]
			if unpolled > rules.PollMask {
				if unpolled = 0; ctx.Err() != nil {
					return nil, ctx.Err()
				}
			}
		}
	}
	return text, nil
}

// rows returns each symbol's place in the reversed text.
func (t *textLayout) rows() []substring {
	rows := make([]substring, len(t.starts))
	for symbol, start := range t.starts {
		rows[symbol] = substring{start: t.length - start - t.lengths[symbol], length: t.lengths[symbol], entry: uint32(symbol)}
	}
	return rows
}

// columns returns the place of each proper suffix of a rule.
func (t *textLayout) columns() []substring {
	columns := make([]substring, 0, len(t.g.RHS)-len(t.g.Ends)+len(t.g.Alphabet))
	for symbol, start := range t.starts {
		end := start + t.lengths[symbol]
		for position := t.g.RuleStart(uint32(symbol)) + 1; position < t.g.Ends[symbol]; position++ {
			start += t.lengths[t.g.RHS[position-1]]
			columns = append(columns, substring{start: start, length: end - start, entry: position})
		}
	}
	return columns
}
