package compact

// This file compares a row or a column with one part of a cut. By plain expansion
// that takes O(m) steps for each of the m cuts, which is the paper's m² term, and
// a long pattern that occurs would really pay it. So for a long pattern, a
// comparer remembers which stretch of the pattern each rule has agreed with. When
// the rule comes again, it compares the pattern with that stretch of itself, which
// is far quicker than expanding the rule.

import (
	"bytes"

	"github.com/gidx-pipe/gidx/internal/succinct"
)

const (
	// longPattern is the length from which remembering pays.
	longPattern = 2 * succinct.PatriciaDepth
	// longMatch is the shortest match that is remembered.
	longMatch = 16
	// unknown stands for the next byte of a string that a comparison did not read,
	// because it had reached its limit in the pattern.
	unknown = -2
)

// A comparer compares the strings of one direction with suffixes of a text: the
// pattern for the columns, and the pattern reversed for the rows.
type comparer struct {
	cursor
	side direction
	text []byte
	at   int // how far the current comparison has come in text

	// The rest is set for long patterns only.
	period  int // the shortest of text
	rules   map[int]knownPrefix
	columns map[alignment]knownPrefix
}

// A knownPrefix says that a string starts with text[from:to], and then has next:
// a byte, succinct.PatriciaEnd or unknown.
type knownPrefix struct{ from, to, next int }

// An alignment is one way of laying the pattern along one rule's definition.
type alignment struct {
	endLeaf int   // the leaf after those of the definition
	start   int64 // the position in the documents that the pattern's start lies at
}

// begin prepares for a text. The period is its shortest if it is long, and else 0.
func (c *comparer) begin(text []byte, period int) {
	c.text, c.period = text, period
	c.rules, c.columns, c.finished = nil, nil, nil
	if period > 0 {
		c.rules, c.columns = map[int]knownPrefix{}, map[alignment]knownPrefix{}
		c.finished = func(f *frame) { c.remember(f, succinct.PatriciaEnd) }
	}
}

// order returns 0 if string i starts with text[from:]. Otherwise it returns a
// negative number if the string sorts before that suffix, and a positive one if after.
func (c *comparer) order(i, from int) int {
	to, next := c.matchAll(i, from)
	if to == len(c.text) {
		return 0
	}
	return next - int(c.text[to])
}

// matchAll is match with the end of the text as its limit.
func (c *comparer) matchAll(i, from int) (to, next int) {
	if c.columns == nil || c.side == backwards {
		return c.match(i, from, len(c.text))
	}
	// The columns of one rule are suffixes of each other. If one has matched far, a
	// later cut meets a shorter one in the same alignment, which matches as far.
	leaf := int(c.labels.Get(i))
	key := alignment{c.columnEnd(leaf), c.start(leaf) - int64(from)}
	known, ok := c.columns[key]
	if ok && known.from <= from && from <= known.to {
		return known.to, known.next
	}
	to, next = c.match(i, from, len(c.text))
	if to-from >= longMatch {
		c.columns[key] = knownPrefix{from, to, next}
	}
	return to, next
}

// match returns the offset up to which string i agrees with text[from:limit], and
// what the string has there: a byte, succinct.PatriciaEnd or unknown.
func (c *comparer) match(i, from, limit int) (to, next int) {
	// For as long as all agrees, next is succinct.PatriciaEnd, which is right if the symbols run out.
	c.at, next = from, succinct.PatriciaEnd
	for symbol := c.startString(c.side, i); symbol != noSymbol; symbol = c.advance() {
		// Descend to a terminal, or to a rule that need not be expanded.
		for symbol != noSymbol && !c.terminals.Get(symbol) {
			var known bool
			next, known = c.passKnown(symbol, limit)
			if known {
				break
			}
			symbol = c.enter(symbol, c.at)
		}
		if symbol != noSymbol && c.terminals.Get(symbol) {
			b := c.terminal(symbol)
			if b == c.text[c.at] {
				c.at++
			} else {
				next = int(b)
			}
		}
		if c.at == limit {
			next = unknown
		}
		if next != succinct.PatriciaEnd {
			break
		}
	}
	// The comparison has ended inside each rule that is still open. Those that were
	// entered first, at the bottom of the stack, have matched furthest.
	for i := 0; c.rules != nil && i < len(c.stack) && c.stack[i].since <= c.at-longMatch; i++ {
		c.remember(&c.stack[i], next)
	}
	return c.at, next
}

// passKnown compares a rule with the text by its known prefix alone, and reports
// whether that was enough. If so, it moves c.at past all that agrees, and next is
// the rule's byte that differs. In every other case next is succinct.PatriciaEnd.
func (c *comparer) passKnown(symbol, limit int) (next int, ok bool) {
	if c.rules == nil {
		return succinct.PatriciaEnd, false
	}
	known, ok := c.rules[symbol]
	if !ok {
		return succinct.PatriciaEnd, false
	}
	n := c.shared(known.from, c.at, min(known.to-known.from, limit-c.at))
	switch {
	case c.at+n == limit: // the text ends within the prefix
		next = succinct.PatriciaEnd
	case known.from+n < known.to: // they differ within it
		next = int(c.text[known.from+n])
	case known.next == unknown || known.next == int(c.text[c.at+n]): // they may agree beyond it
		return succinct.PatriciaEnd, false
	default: // right after it, the rule ends or differs
		next = known.next
	}
	c.at += n
	return next, true
}

// remember keeps what has matched of a frame's rule, if that is the whole rule or
// more than was known.
func (c *comparer) remember(f *frame, next int) {
	matched := c.at - f.since
	if f.symbol == noSymbol || matched < longMatch {
		return
	}
	old := c.rules[f.symbol]
	if next == succinct.PatriciaEnd || matched > old.to-old.from {
		c.rules[f.symbol] = knownPrefix{f.since, c.at, next}
	}
}

// shared returns for how many of n bytes the text at a and at b agrees.
func (c *comparer) shared(a, b, n int) int {
	if (a-b)%c.period == 0 {
		return n
	}
	// Compare large chunks first, and ever smaller ones up to the difference.
	done := 0
	for chunk := 4096; chunk > 0; chunk /= 16 {
		for done+chunk <= n && bytes.Equal(c.text[a+done:][:chunk], c.text[b+done:][:chunk]) {
			done += chunk
		}
	}
	return done
}

// shortestPeriod returns the length of text less that of its longest border: a
// proper prefix that is also a suffix. It finds that as Morris and Pratt do.
func shortestPeriod(text []byte) int {
	borders := make([]int, len(text)) // the longest of text[:i+1]
	for i, border := 1, 0; i < len(text); i++ {
		for border > 0 && text[i] != text[border] {
			border = borders[border-1]
		}
		if text[i] == text[border] {
			border++
		}
		borders[i] = border
	}
	return len(text) - borders[len(text)-1]
}
