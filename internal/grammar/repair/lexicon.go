package repair

import (
	"math"
	"math/bits"
	"slices"
)

// A fingerprint is a polynomial in the bytes of a string, modulo 2^64.
type fingerprint struct {
	hash, power, inverse uint64 // the last two: of the base, to the length
}

var emptyPrint = fingerprint{0, 1, 1}

func (p fingerprint) then(q fingerprint) fingerprint {
	return fingerprint{p.hash + p.power*q.hash, p.power * q.power, p.inverse * q.inverse}
}

// A word is a symbol. All that opening it takes shares a cache line.
type word struct {
	fingerprint
	start, size uint32 // its rule in RHS; size is 0 if it is not to be opened
}

// An entry is a slot of the table from fingerprints to symbols.
type entry struct {
	tag    uint32
	symbol uint32 // or 0 in an empty slot; terminals are not entered
}

// A lexicon finds symbols by the fingerprints of their expansions.
type lexicon struct {
	g       *Grammar
	words   []word
	lengths []int64
	uses    []uint8
	// Nearly all lookups fail, and stop at this Bloom filter, which fits a cache.
	filter      []uint64
	filterShift uint
	table       []entry
	tableShift  uint
}

func newLexicon(poll *poller, g *Grammar) *lexicon {
	const base, inverse = 0x9e3779b97f4a7c15, 0xf1de83e19937733d
	n := g.Symbols()
	width := uint(bits.Len32(n + n/2))
	l := &lexicon{
		g: g, words: make([]word, n), lengths: make([]int64, n), uses: make([]uint8, n),
		filter: make([]uint64, 1<<(width-3)), filterShift: 64 - (width - 3),
		table: make([]entry, 1<<width), tableShift: 64 - width,
	}
	for b := range uint64(Terminals) {
		hash := (b + 1) * base
		l.words[b].fingerprint, l.lengths[b] = fingerprint{(hash ^ hash>>29) * 0xd6e8feb86659fd93, base, inverse}, 1
	}
	repeats := repeatedBytes(g)
	var start uint32
	for symbol := uint32(Terminals); symbol < n && !poll.stopped(1); symbol++ {
		rule := g.rule(symbol)
		p := emptyPrint
		for _, child := range rule {
			p = p.then(l.words[child].fingerprint)
			l.lengths[symbol] += l.lengths[child]
			l.uses[child] = min(l.uses[child], math.MaxUint8-1) + 1
		}
		l.words[symbol] = word{p, start, uint32(len(rule))}
		// Runs stay whole: a search for one visits every boundary inside runs.
		if len(rule) > openWidth || l.lengths[symbol] >= longRun && repeats[symbol] != mixed {
			l.words[symbol].size = 0
		}
		start += uint32(len(rule))
		if slot := l.slot(p.hash); slot != nil && slot.symbol == 0 {
			*slot = entry{uint32(p.hash >> 8), symbol}
			l.filter[p.hash>>l.filterShift] |= filterBits(p.hash)
		}
	}
	for b := range Terminals {
		l.uses[b] = math.MaxUint8
	}
	for _, root := range g.Start {
		l.uses[root] = math.MaxUint8
	}
	return l
}

const (
	longRun = 8
	mixed   = -1
)

// repeatedBytes returns the byte that each symbol repeats, or mixed.
func repeatedBytes(g *Grammar) []int16 {
	repeats := make([]int16, g.Symbols())
	for symbol := range g.Symbols() {
		if repeats[symbol] = int16(symbol); symbol < Terminals {
			continue
		}
		rule := g.rule(symbol)
		repeats[symbol] = repeats[rule[0]]
		if slices.ContainsFunc(rule, func(child uint32) bool { return repeats[child] != repeats[symbol] }) {
			repeats[symbol] = mixed
		}
	}
	return repeats
}

func filterBits(hash uint64) uint64 { return 1<<(hash>>20&63) | 1<<(hash>>26&63) }

// slot returns the slot of a fingerprint, or the empty one where it would go,
// or nil if that is too far to look.
func (l *lexicon) slot(hash uint64) *entry {
	for probe := range uint64(16) {
		e := &l.table[(hash>>l.tableShift+probe)&uint64(len(l.table)-1)]
		if e.symbol == 0 || e.tag == uint32(hash>>8) {
			return e
		}
	}
	return nil
}
