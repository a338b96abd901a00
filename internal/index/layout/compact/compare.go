package compact

// This file compares a row or a column with the end of a pattern. By plain
// expansion that takes O(m) steps for each of the m cuts, which is the paper's
// m² term, and a long pattern that occurs would really pay it. So for those a
// matcher remembers what it has seen of each rule as a stretch of the pattern,
// and compares the pattern with itself when the rule comes again.

import (
	"bytes"

	"github.com/gidx-pipe/gidx/internal/succinct/patricia"
)

const (
	// longPattern is the length from which remembering pays.
	longPattern = 2 * patricia.Depth
	// longMatch is the shortest match that is remembered.
	longMatch = 16
	// unseen stands for a byte past the end of the pattern.
	unseen = -2
)

// A matcher compares the strings of one direction with suffixes of a text: the
// pattern for the columns, and the pattern reversed for the rows.
type matcher struct {
	cursor
	side direction
	text []byte
	at   int // how far the current comparison has come in text

	// The rest is set for long patterns only.
	period  int
	rules   map[int]sighting
	columns map[diagonal]sighting
}

// A sighting says that a string starts with text[from:to], and then has next: a
// byte, patricia.End or unseen.
type sighting struct{ from, to, next int }

// A diagonal is one alignment of the pattern with the suffixes of one rule.
type diagonal struct {
	endLeaf int
	shift   int64
}

// begin prepares for a text, given its shortest period if it is long.
func (m *matcher) begin(text []byte, period int) {
	m.text, m.period, m.rules, m.columns, m.finished = text, period, nil, nil, nil
	if period > 0 {
		m.rules, m.columns = map[int]sighting{}, map[diagonal]sighting{}
		m.finished = func(f *frame) { m.remember(f, patricia.End) }
	}
}

// order returns 0 if string i starts with text[from:], and else the sign of the
// string less that suffix.
func (m *matcher) order(i, from int) int {
	to, next := m.matchAll(i, from)
	if to == len(m.text) {
		return 0
	}
	return next - int(m.text[to])
}

// matchAll is match to the end of the text. The columns of one rule are suffixes
// of each other, so where one has matched far, the later ones, met at later cuts,
// are known to match as far.
func (m *matcher) matchAll(i, from int) (to, next int) {
	if m.columns == nil || m.side == backwards {
		return m.match(i, from, len(m.text))
	}
	leaf := int(m.labels.Get(i))
	key := diagonal{m.columnEnd(leaf), m.start(leaf) - int64(from)}
	if s, ok := m.columns[key]; ok && s.from <= from && from <= s.to {
		return s.to, s.next
	}
	if to, next = m.match(i, from, len(m.text)); to-from >= longMatch {
		m.columns[key] = sighting{from, to, next}
	}
	return to, next
}

// match returns the position up to which string i agrees with text[from:limit],
// and what the string has there.
func (m *matcher) match(i, from, limit int) (to, next int) {
	m.at, next = from, patricia.End
	for symbol := m.startString(m.side, i); symbol != noSymbol; symbol = m.advance() {
		for symbol != noSymbol && !m.terminals.Get(symbol) && !m.recall(symbol, limit, &next) {
			symbol = m.enter(symbol, m.at)
		}
		if symbol != noSymbol && m.terminals.Get(symbol) {
			if b := m.terminal(symbol); b == m.text[m.at] {
				m.at++
			} else {
				next = int(b)
			}
		}
		if m.at == limit {
			next = unseen
		}
		if next != patricia.End {
			break
		}
	}
	for i := 0; m.rules != nil && i < len(m.stack) && m.stack[i].since <= m.at-longMatch; i++ {
		m.remember(&m.stack[i], next)
	}
	return m.at, next
}

// recall passes as much of a rule as agrees with the text, and sets next where
// they differ, if what is remembered of the rule suffices for that.
func (m *matcher) recall(symbol, limit int, next *int) bool {
	if m.rules == nil {
		return false
	}
	s, ok := m.rules[symbol]
	if !ok {
		return false
	}
	n := m.shared(s.from, m.at, min(s.to-s.from, limit-m.at))
	switch {
	case m.at+n == limit:
	case s.from+n < s.to:
		*next = int(m.text[s.from+n])
	case s.next == unseen || s.next == int(m.text[m.at+n]):
		return false
	default:
		*next = s.next
	}
	m.at += n
	return true
}

// remember keeps the best sighting of a frame's rule.
func (m *matcher) remember(f *frame, next int) {
	if f.symbol == noSymbol || m.at-f.since < longMatch {
		return
	}
	if old := m.rules[f.symbol]; next == patricia.End || m.at-f.since > old.to-old.from {
		m.rules[f.symbol] = sighting{f.since, m.at, next}
	}
}

// shared returns for how many of n bytes the text at a and at b agrees.
func (m *matcher) shared(a, b, n int) int {
	if (a-b)%m.period == 0 {
		return n
	}
	done := 0
	for chunk := 4096; chunk > 0; chunk /= 16 {
		for done+chunk <= n && bytes.Equal(m.text[a+done:][:chunk], m.text[b+done:][:chunk]) {
			done += chunk
		}
	}
	return done
}

// shortestPeriod finds it from the longest border (Morris and Pratt).
func shortestPeriod(text []byte) int {
	borders := make([]int, len(text))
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
