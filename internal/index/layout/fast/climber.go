package fast

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/stages"
)

// A Climber does the second half of a search. It starts from occurrences in the
// expansions of symbols, and counts, tallies or locates their copies in the
// documents. It is not safe for concurrent use.
type Climber struct {
	index *Index
	rules *rules
	sides *sides
	uses  *uses                  // nil until loadUses, since counting does without them
	climb *climb                 // nil until the first climb
	hits  *[hitBuffer]stages.Hit // likewise
	queue symbolQueue
	batch [columnBatch]uint64 // for copies
}

// NewClimber returns the working state for one goroutine's climbs.
func (x *Index) NewClimber() (stages.Climber, error) {
	s, err := x.sides()
	if err != nil {
		return nil, err
	}
	c := &Climber{index: x, rules: &x.rules, sides: s}
	if err := c.loadUses(); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Climber) loadUses() error {
	if c.uses != nil {
		return nil
	}
	u, err := c.index.uses()
	if err != nil {
		return err
	}
	if u.starts.Len() != c.rules.symbols()+1 {
		return errUses
	}
	c.uses = u
	return nil
}

// Occurrences returns how often a symbol occurs in the documents' parse trees.
func (c *Climber) Occurrences(symbol uint32) int64 { return c.sides.weight(int(symbol)) }

// Terminal returns the symbol of a byte, if the byte occurs.
func (c *Climber) Terminal(b byte) (symbol uint32, ok bool) {
	if c.sides.codes[b] == 0 {
		return 0, false
	}
	// The terminal is the first of the rows that end with b, and the keys leave
	// only a few candidates for that row.
	start, _ := c.sides.rows.bracket(c.sides.keys([]byte{b}))
	for row := start.first; row <= start.last; row++ {
		if c.rules.length(row) == 1 && byte(c.rules.sample(row)) == b {
			return uint32(row), true
		}
	}
	return 0, false
}

// ruleOf returns the symbol of whose rule a column is a suffix.
func (c *Climber) ruleOf(column uint32) uint32 {
	return uint32(c.sides.ruleAt(int(c.sides.positions.Get(int(column)))))
}

// Primary returns the symbol that holds a primary occurrence, and the offset at
// which the occurrence starts there. It starts left bytes before the column.
func (c *Climber) Primary(column uint32, left int) (symbol uint32, offset int64) {
	position := int(c.sides.positions.Get(int(column)))
	rule := c.sides.ruleAt(position)
	return uint32(rule), int64(c.rules.offset(rule, position)) - int64(left)
}

// Places implements [stages.Climber].
func (c *Climber) Places(dst []stages.Place, p *stages.Primaries) []stages.Place {
	return layout.AppendPlaces(dst, p, c)
}

// Parents appends to dst each use of a symbol in a rule. The Climber must come
// from [Index.NewClimber].
func (c *Climber) Parents(dst []stages.Place, symbol uint32) []stages.Place {
	symbols := c.rules.symbols()
	from, to := c.uses.of(int(symbol))
	for use := from; use < to; use++ {
		target, offset := c.uses.at(use)
		if target >= symbols {
			// The target is a document. Either the symbol is its root, or the
			// symbol is used in its root, which the document stands in for.
			target = c.rules.root(target - symbols)
			if target == int(symbol) {
				continue
			}
		}
		dst = append(dst, stages.Place{Symbol: uint32(target), Offset: int64(offset)})
	}
	return dst
}

// Count implements [stages.Finder].
func (f *Finder) Count(_ context.Context, p *stages.Primaries) (int64, error) {
	if len(p.Pattern) == 1 {
		return layout.CountByte(p.Pattern[0], f), nil
	}
	return f.copies(p.Columns), nil
}

// copies returns the number of occurrences that follow from a primary one at
// each of the columns. Each has as many copies as its rule has occurrences.
func (c *Climber) copies(columns []uint32) int64 {
	var total int64
	for len(columns) > 0 {
		rules := c.batch[:min(len(columns), columnBatch)]
		c.sides.findRules(rules, rules, columns[:len(rules)])
		total += c.sides.sumWeights(rules)
		columns = columns[len(rules):]
	}
	return total
}
