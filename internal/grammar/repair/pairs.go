package repair

import (
	"slices"

	"github.com/gidx-pipe/gidx/internal/system/huge"
)

// pairs is a sequence, and a queue of the pairs that repeat in it. It is flat
// arrays without pointers, so the garbage collector never scans it.
type pairs struct {
	cells []cell
	// arena holds a record for each pair: the fields below, then positions in
	// ascending order, of which those whose cell points back are still valid.
	arena []uint32
	// buckets has, for each count up to the largest, a stack of the records
	// that had that count when they were queued.
	buckets     []uint32
	tally       []uint32     // scratch for each symbol, zero between uses
	occurrences []occurrence // scratch
}

// The fields at the start of a record. A record is named by its index in the arena.
const (
	countField = iota // the number of valid positions
	sizeField         // the number of all positions
	linkField         // the next record in the bucket
	headerWords
)

// An occurrence is one of a list of pairs that all have one symbol in common.
// It holds the pair's position and its other symbol.
type occurrence struct{ at, symbol uint32 }

// mostWords bounds the arena words that the records of n positions take. Each
// record has at least two positions.
func mostWords(n int) int { return n + n/2*headerWords }

// reserve returns an empty list with room for n occurrences.
func (p *pairs) reserve(n int) []occurrence {
	if cap(p.occurrences) < n {
		p.occurrences = make([]occurrence, 0, n+n/8)
	}
	return p.occurrences[:0]
}

// removeHoles closes up the cells, and unlinks them from their records.
func (p *pairing) removeHoles() {
	kept := 0
	for at := 0; at < len(p.cells) && !p.stopped(1); {
		symbol := p.cells[at].symbol
		if symbol >= hole {
			at += int(symbol - hole)
			continue
		}
		p.cells[kept] = cell{symbol: symbol}
		kept++
		at++
	}
	p.cells = p.cells[:kept]
}

// index finds all pairs afresh, at the start and whenever the arena is full.
// It leaves room in proportion to the sequence, so that the sequence shrinks
// by a constant factor between calls.
func (p *pairing) index() {
	p.removeHoles()
	n := len(p.cells)
	if p.arena == nil {
		p.arena = huge.Make[uint32](2*n + headerWords)
	}
	p.arena, p.buckets = p.arena[:headerWords], p.buckets[:0]
	// Grouping the positions by their symbols, and each group by the symbols
	// that follow, finds the equal pairs without hashing.
	sorted, ends := p.sortBySymbol()
	var start uint32
	for _, end := range ends {
		if p.stopped(1) {
			return
		}
		if end-start > 1 {
			p.recordRight(sorted[start:end])
		}
		start = end
	}
	p.arena = slices.Grow(p.arena, n/2)
}

// sortBySymbol returns the positions of symbol 0, 1 and so on, and where each
// symbol's positions end.
func (p *pairing) sortBySymbol() (sorted, ends []uint32) {
	ends = make([]uint32, len(p.tally))
	for _, c := range p.cells {
		if c.symbol != separator {
			ends[c.symbol]++
		}
	}
	var total uint32
	for symbol, count := range ends {
		ends[symbol] = total
		total += count
	}
	sorted = huge.Make[uint32](int(total))
	for at, c := range p.cells {
		if c.symbol != separator && !p.stopped(1) {
			sorted[ends[c.symbol]] = uint32(at)
			ends[c.symbol]++
		}
	}
	return sorted, ends
}

// recordRight queues the pairs that start at positions of one symbol.
func (p *pairing) recordRight(positions []uint32) {
	occurrences, kept := p.reserve(len(positions))[:len(positions)], 0
	// The following cells are loaded in a loop of their own, so that the cache
	// misses overlap. The second loop skips holes and drops the ends of rules.
	for i, at := range positions {
		occurrences[i] = occurrence{at, p.cells[at+1].symbol}
	}
	for _, o := range occurrences {
		if o.symbol >= hole {
			o.symbol = p.cells[o.at+1+o.symbol-hole].symbol
		}
		if o.symbol != separator && !p.stopped(1) {
			occurrences[kept] = o
			kept++
		}
	}
	p.record(occurrences[:kept])
}

// record groups occurrences by their symbols, and queues a record for each
// group of two or more.
func (p *pairing) record(occurrences []occurrence) {
	// A symbol's tally is first the size of its group, then this bit plus the
	// group's record, and zero again once the group is complete.
	const hasRecord = 1 << 31
	tally, cells, arena := p.tally, p.cells, p.arena
	for _, o := range occurrences {
		tally[o.symbol]++
	}
	for _, o := range occurrences {
		if p.stopped(1) {
			break
		}
		t := tally[o.symbol]
		if t == 1 {
			tally[o.symbol] = 0
			continue
		}
		id := t - hasRecord
		if t < hasRecord { // the first of a group of t
			id = uint32(len(arena))
			arena = slices.Grow(arena, int(headerWords+t))[:id+headerWords+t]
			arena[id+countField], arena[id+sizeField] = 0, t
			arena[id+linkField] = p.push(id, t)
			tally[o.symbol] = hasRecord + id
		}
		count := arena[id+countField]
		arena[id+headerWords+count] = o.at
		arena[id+countField] = count + 1
		cells[o.at].pair = id
		if count+1 == arena[id+sizeField] {
			tally[o.symbol] = 0
		}
	}
	p.arena = arena
}

// push puts a record on top of a bucket, and returns the one below it.
func (p *pairs) push(id, count uint32) (below uint32) {
	if missing := int(count) + 1 - len(p.buckets); missing > 0 {
		p.buckets = append(p.buckets, make([]uint32, missing)...)
	}
	below, p.buckets[count] = p.buckets[count], id
	return below
}

// pop sets p.found to the occurrences of a most frequent pair, if one repeats.
func (p *pairing) pop() bool {
	for len(p.buckets) > 2 && !p.stopped(1) {
		top := uint32(len(p.buckets) - 1)
		id := p.buckets[top]
		if id == 0 {
			p.buckets = p.buckets[:top]
			continue
		}
		p.buckets[top] = p.arena[id+linkField]
		// The stored count includes overlapping occurrences, so a record that
		// seems to belong in this bucket is counted again.
		count := p.arena[id+countField]
		if count >= top {
			count = p.collect(id)
		}
		if count >= top {
			return true
		}
		// It has become rarer, and moves to the bucket of its true count.
		if count > 1 {
			p.arena[id+linkField] = p.push(id, count)
		}
	}
	return false
}

// collect sets p.found to the occurrences of a pair that do not overlap, and
// returns how many they are.
func (p *pairing) collect(id uint32) uint32 {
	all := p.arena[id+headerWords:][:p.arena[id+sizeField]]
	found := slices.Grow(p.found[:0], len(all))[:len(all)]
	// A position is valid if its cell still points at this record. No branch
	// waits for a cell, so the cache misses overlap.
	n := 0
	for _, at := range all {
		found[n] = at
		n += oneIf(p.cells[at].pair == id)
	}
	p.found = found[:n]
	// In a run of one symbol, every second occurrence overlaps the one before.
	if p.cells[found[0]].symbol == p.cells[p.next(found[0])].symbol {
		var overlapping uint32
		p.found = found[:0]
		for _, at := range found[:n] {
			if at != overlapping {
				p.found = append(p.found, at)
				overlapping = p.next(at)
			}
		}
	}
	return uint32(len(p.found))
}
