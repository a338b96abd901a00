package repair

import (
	"math"
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/internal/system/simd"
)

// A fingerprint identifies a string by a polynomial in its bytes, modulo 2^64.
// The first byte has the lowest power of the base.
type fingerprint struct {
	hash uint64
	// power is the base to the string's length, and inverse undoes it.
	power, inverse uint64
}

var emptyFingerprint = fingerprint{0, 1, 1}

// then returns the fingerprint of p's string followed by q's.
func (p fingerprint) then(q fingerprint) fingerprint {
	return fingerprint{p.hash + p.power*q.hash, p.power * q.power, p.inverse * q.inverse}
}

// A cut is a position in a string. It holds the hash and the inverse of the
// fingerprint of the bytes before it.
type cut struct{ hash, inverse uint64 }

func (p fingerprint) end() cut { return cut{p.hash, p.inverse} }

// thenCut returns the cut c of a string that follows p's.
func (p fingerprint) thenCut(c cut) cut { return cut{p.hash + p.power*c.hash, p.inverse * c.inverse} }

// hashTo returns the hash of the bytes from c to a later cut of the same string.
func (c cut) hashTo(end cut) uint64 { return (end.hash - c.hash) * c.inverse }

// The cuts inside a symbol at which a new parse may pass from one symbol to the
// next, from left to right. Cuts further inside gain next to nothing.
const (
	afterFirstGrandchild = iota
	afterFirstChild
	beforeLastChild
	beforeLastGrandchild
	innerCuts
)

// A symbolInfo holds all that parsing needs of a symbol, so that it need not
// read the symbol's rule.
type symbolInfo struct {
	fingerprint
	cuts [innerCuts]cut
	// usable has bit i set if cuts[i] exists and differs from those before it.
	usable uint8
	// uses is the number of mentions in all rules, up to 255.
	uses uint8
}

// An entry is a slot of the table from hashes to symbols.
type entry struct {
	// tagAndUses has 24 bits of the hash, and below them the symbol's uses.
	tagAndUses uint32
	symbol     uint32 // or 0 in an empty slot; terminals are not entered
}

func tagOf(hash uint64) uint32 { return uint32(hash>>8) &^ math.MaxUint8 }

// isOther reports whether the slot is taken by a symbol with another hash.
func (e entry) isOther(hash uint64) bool {
	return e.tagAndUses&^math.MaxUint8 != tagOf(hash) && e.symbol != 0
}

// A dictionary finds symbols by the hashes of their expansions.
type dictionary struct {
	g       *Grammar
	symbols []symbolInfo
	lengths []int64
	effort  effort
	// Nearly all lookups fail, and stop at this Bloom filter, which fits a cache.
	filter      []uint64
	filterShift uint
	table       []entry
	tableShift  uint
}

// newDictionary takes a grammar that is numbered bottom-up.
func newDictionary(poll *poller, g *Grammar) *dictionary {
	const base, inverse = 0x9e3779b97f4a7c15, 0xf1de83e19937733d
	n := g.Symbols()
	// The filter has 12 to 24 bits for each symbol, and the table 2.5 to 5 slots.
	filterWidth, tableWidth := uint(bits.Len32(n+n/2))-3, uint(bits.Len32(2*n+n/2))
	d := &dictionary{
		g: g, effort: effortFor(g),
		symbols: huge.Make[symbolInfo](int(n)), lengths: make([]int64, n),
		filter: make([]uint64, 1<<filterWidth), filterShift: 64 - filterWidth,
		table: huge.Make[entry](1 << tableWidth), tableShift: 64 - tableWidth,
	}
	uses := countMentions(g)
	repeats := make([]int16, n)
	for b := range uint64(Terminals) {
		hash := (b + 1) * base
		d.symbols[b] = symbolInfo{fingerprint: fingerprint{(hash ^ hash>>29) * 0xd6e8feb86659fd93, base, inverse}, uses: math.MaxUint8}
		d.lengths[b], repeats[b] = 1, int16(b)
	}
	for symbol := uint32(Terminals); symbol < n && !poll.stopped(1); symbol++ {
		d.symbols[symbol].uses = uses[symbol]
		d.describe(symbol, repeats)
	}
	for symbol := uint32(Terminals); symbol < n && !poll.stopped(1); symbol++ {
		d.enter(symbol)
	}
	return d
}

// countMentions counts up to 255, which is also what the start symbols get.
func countMentions(g *Grammar) []uint8 {
	uses := make([]uint8, g.Symbols())
	for _, symbol := range g.RHS {
		uses[symbol] = min(uses[symbol], math.MaxUint8-1) + 1
	}
	for _, root := range g.Start {
		uses[root] = math.MaxUint8
	}
	return uses
}

const (
	// longRun is the length from which a run of one byte is never cut, because
	// a search for a run visits every rule boundary inside runs.
	longRun = 8
	// mixed is in place of a byte for a symbol that is no run.
	mixed = -1
)

// describe computes a symbol's fingerprint, length and cuts from those of its
// children. It also sets repeats[symbol] to the byte that it repeats, or mixed.
func (d *dictionary) describe(symbol uint32, repeats []int16) {
	rule, start := d.g.rule(symbol), int(d.g.ruleStart(symbol))
	beforeLast, whole := emptyFingerprint, emptyFingerprint
	length, repeat := int64(0), repeats[rule[0]]
	for i, child := range rule {
		simd.PrefetchAhead(d.symbols, d.g.RHS, start+i)
		beforeLast, whole = whole, whole.then(d.symbols[child].fingerprint)
		length += d.lengths[child]
		if repeats[child] != repeat {
			repeat = mixed
		}
	}
	d.lengths[symbol], repeats[symbol] = length, repeat
	info := &d.symbols[symbol]
	info.fingerprint = whole
	if repeat != mixed && length >= longRun {
		return
	}
	first, last := &d.symbols[rule[0]], &d.symbols[rule[len(rule)-1]]
	info.cuts = [innerCuts]cut{
		afterFirstGrandchild: first.cuts[afterFirstChild],
		afterFirstChild:      first.end(),
		beforeLastChild:      beforeLast.end(),
		beforeLastGrandchild: beforeLast.thenCut(last.cuts[beforeLastChild]),
	}
	info.usable = uint8(oneIf(first.usable != 0)<<afterFirstGrandchild | 1<<afterFirstChild |
		oneIf(len(rule) > 2)<<beforeLastChild | oneIf(last.usable != 0)<<beforeLastGrandchild)
	if info.uses > d.effort.mostUsesToOpen {
		info.usable &^= 1<<afterFirstGrandchild | 1<<beforeLastGrandchild
	}
}

// enter adds a symbol to the table, unless an earlier one has the same hash.
func (d *dictionary) enter(symbol uint32) {
	info := &d.symbols[symbol]
	if slot := d.slot(info.hash); slot != nil && slot.symbol == 0 {
		*slot = entry{tagOf(info.hash) | uint32(info.uses), symbol}
		d.filter[info.hash>>d.filterShift] |= filterBits(info.hash)
	}
}

// filterBits returns the two bits that a hash sets in its word of the filter.
func filterBits(hash uint64) uint64 { return twoBits[uint8(hash>>32)] }

// twoBits is a table because a lookup is quicker than two shifts.
var twoBits = func() (masks [256]uint64) {
	for i := range masks {
		masks[i] = bits.RotateLeft64(1|1<<(5+i/64*7), i)
	}
	return masks
}()

// slot returns the slot of a hash, or the empty one where it would go. It
// returns nil after a bounded number of probes.
func (d *dictionary) slot(hash uint64) *entry {
	for probe := range uint64(16) {
		e := &d.table[(hash>>d.tableShift+probe)&uint64(len(d.table)-1)]
		if !e.isOther(hash) {
			return e
		}
	}
	return nil
}
