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
	buckets []uint32
	tally   []uint32 // scratch for each symbol, zero between uses
	members []member // scratch
}

const (
	countField = iota // valid positions
	sizeField         // all positions
	linkField         // the next record in the bucket
	headerWords
)

// A member is an occurrence of a pair, among others that differ in one symbol.
type member struct{ at, symbol uint32 }

// mostWords bounds the arena words that the records of n positions take.
func mostWords(n int) int { return n + n/2*headerWords }

func (p *pairs) reserve(n int) []member {
	if cap(p.members) < n {
		p.members = make([]member, 0, n+n/8)
	}
	return p.members[:0]
}

// squeeze removes the holes and forgets the pairs.
func (p *pairing) squeeze() {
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
	p.squeeze()
	n := len(p.cells)
	if p.arena == nil {
		p.arena = huge.Make[uint32](2*n + headerWords)
	}
	p.arena, p.buckets = p.arena[:headerWords], p.buckets[:0]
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
	members, kept := p.reserve(len(positions))[:len(positions)], 0
	for i, at := range positions { // a loop this short has many misses under way at once
		members[i] = member{at, p.cells[at+1].symbol}
	}
	for _, m := range members {
		if m.symbol >= hole {
			m.symbol = p.cells[m.at+1+m.symbol-hole].symbol
		}
		if m.symbol != separator && !p.stopped(1) {
			members[kept] = m
			kept++
		}
	}
	p.record(members[:kept])
}

// record groups members by symbol, and queues each group of two or more.
func (p *pairing) record(members []member) {
	const placed = 1 << 31 // a tally with this bit gives the group's record
	tally, cells, arena := p.tally, p.cells, p.arena
	for _, m := range members {
		tally[m.symbol]++
	}
	for _, m := range members {
		if p.stopped(1) {
			break
		}
		t := tally[m.symbol]
		if t == 1 {
			tally[m.symbol] = 0
			continue
		}
		id := t - placed
		if t < placed {
			id = uint32(len(arena))
			arena = slices.Grow(arena, int(headerWords+t))[:id+headerWords+t]
			arena[id+countField], arena[id+sizeField], arena[id+linkField] = 0, t, p.push(id, t)
			tally[m.symbol] = placed + id
		}
		count := arena[id+countField]
		arena[id+headerWords+count] = m.at
		arena[id+countField] = count + 1
		cells[m.at].pair = id
		if count+1 == arena[id+sizeField] {
			tally[m.symbol] = 0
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
		count := p.arena[id+countField]
		if count >= top {
			if count = p.collect(id); count >= top {
				return true
			}
		}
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
	n := 0
	for _, at := range all { // no branch waits for a cell, so the misses overlap
		found[n] = at
		n += int((uint64(p.cells[at].pair^id) - 1) >> 63)
	}
	p.found = found[:n]
	if p.cells[found[0]].symbol == p.cells[p.next(found[0])].symbol {
		var taken uint32
		p.found = found[:0]
		for _, at := range found[:n] {
			if at != taken {
				p.found, taken = append(p.found, at), p.next(at)
			}
		}
	}
	return uint32(len(p.found))
}
