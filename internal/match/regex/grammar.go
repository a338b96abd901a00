package regex

import (
	"slices"
	"sync"

	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// directRules are Rules that a scan can read with less work. The layout `fast`
// has them.
type directRules interface {
	// Describe returns the length of a symbol's expansion. If that is at most 8,
	// word holds it from its low end up and size is 0. Otherwise size is the
	// number of symbols in its rule.
	Describe(symbol uint32) (length int64, word uint64, size int)
	// RulePart appends the symbols of a rule from index from up to index to.
	RulePart(dst []uint32, symbol uint32, from, to int) []uint32
	// RuleOffset returns the length of what precedes an index in a rule.
	RuleOffset(symbol uint32, index int) int64
}

// leadingRules are Rules that have each symbol's first bytes at hand, as those in memory do.
type leadingRules interface {
	Lead(symbol uint32) (word uint64, bytes int)
	Prefetch(symbols []uint32)
}

// blockSize is how many symbols of a long rule are remembered as one. In text
// that repeats little, most of the grammar is the documents' own rules. Blocks
// let threads share such a rule, and let a search pass over the parts of it
// that have no match. Tests lower it.
var blockSize = 128

// A grammar is a segment's rules, with the memo of one automaton's scan.
type grammar struct {
	stages.Rules
	direct  directRules  // or nil
	leading leadingRules // or nil
	number  uint32       // of the segment
	// slots has, for each symbol, the first effect that was worked out. Most
	// symbols are entered in one state only.
	slots []slot

	mu   sync.Mutex
	long map[uint32]*longRule
}

// A longRule is a rule of more than one block. Its blocks count in the
// direction of the scan.
type longRule struct {
	symbol uint32
	size   int
	slots  []slot   // for each block: the last effect that was worked out
	starts []int64  // for each block: its offset in the expansion, once that is needed
	copied []uint32 // the rule, unless the layout gives parts of it
}

func newGrammar(rules stages.Rules, number int) *grammar {
	direct, _ := rules.(directRules)
	leading, _ := rules.(leadingRules)
	return &grammar{Rules: rules, direct: direct, leading: leading, number: uint32(number), slots: huge.Around[slot](rules.Symbols()), long: map[uint32]*longRule{}}
}

// knownLong returns a symbol's longRule, if it has been made.
func (g *grammar) knownLong(symbol uint32) *longRule {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.long[symbol]
}

// longRule returns the blocks of a symbol's rule, which has size symbols.
func (g *grammar) longRule(symbol uint32, size int, backward bool) *longRule {
	if known := g.knownLong(symbol); known != nil {
		return known
	}
	blocks := (size + blockSize - 1) / blockSize
	r := &longRule{symbol: symbol, size: size, slots: make([]slot, blocks)}
	if g.direct == nil {
		r.copied = g.Rule(make([]uint32, 0, size), symbol)
		if backward {
			slices.Reverse(r.copied)
		}
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.long[symbol] == nil { // or another goroutine was first
		g.long[symbol] = r
	}
	return g.long[symbol]
}

// appendBlock appends the symbols of a block, in the direction of the scan.
func (g *grammar) appendBlock(dst []uint32, r *longRule, block int, backward bool) []uint32 {
	from, to := block*blockSize, min((block+1)*blockSize, r.size)
	switch {
	case g.direct == nil:
		return append(dst, r.copied[from:to]...)
	case !backward:
		return g.direct.RulePart(dst, r.symbol, from, to)
	}
	dst = g.direct.RulePart(dst, r.symbol, r.size-to, r.size-from)
	slices.Reverse(dst[len(dst)-(to-from):])
	return dst
}

// blockStart returns the offset of a block in the rule's expansion. Only the
// goroutine that reports places may call it.
func (g *grammar) blockStart(r *longRule, block int, backward bool) int64 {
	switch {
	case block == 0:
		return 0
	case block == len(r.slots):
		return g.Length(r.symbol)
	case g.direct != nil && backward:
		return g.Length(r.symbol) - g.direct.RuleOffset(r.symbol, r.size-block*blockSize)
	case g.direct != nil:
		return g.direct.RuleOffset(r.symbol, block*blockSize)
	}
	if r.starts == nil {
		var offset int64
		for i, child := range r.copied {
			if i%blockSize == 0 {
				r.starts = append(r.starts, offset)
			}
			offset += g.Length(child)
		}
	}
	return r.starts[block]
}
