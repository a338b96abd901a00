package layout

import "github.com/gidx-pipe/gidx/internal/system/simd"

// These methods let a scan for an expression read a short symbol at once, and a
// long rule in parts. Package regex looks for them.

// Describe returns the length of a symbol's expansion. If that is at most 8,
// word holds it from its low end up and size is 0. Otherwise size is the number
// of symbols in its rule.
func (d *Decoded) Describe(symbol uint32) (length int64, word uint64, size int) {
	s := d.symbols[symbol]
	if s.length <= headBytes {
		return s.length, s.head, 0
	}
	return s.length, 0, len(d.g.Rule(symbol))
}

// Lead returns up to eight of a symbol's first bytes, from the low end of a word up.
func (d *Decoded) Lead(symbol uint32) (word uint64, bytes int) {
	if symbol >= d.eager {
		return 0, 0
	}
	return d.symbols[symbol].head, int(min(d.symbols[symbol].length, headBytes))
}

// Prefetch says that some symbols are about to be asked for.
func (d *Decoded) Prefetch(symbols []uint32) { simd.Prefetch(d.symbols, symbols) }

// RulePart appends the symbols of a rule from index from up to index to.
func (d *Decoded) RulePart(dst []uint32, symbol uint32, from, to int) []uint32 {
	start := d.g.RuleStart(symbol)
	return append(dst, d.positions(symbol, start+uint32(from), start+uint32(to))...)
}

// RuleOffset returns the length of what precedes an index in a rule.
func (d *Decoded) RuleOffset(symbol uint32, index int) int64 {
	return d.Offset(symbol, d.g.RuleStart(symbol)+uint32(index))
}
