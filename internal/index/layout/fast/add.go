package fast

// This file gives a climb the occurrences that it starts from.

import "math/bits"

// addPlace adds an occurrence at an offset of a symbol.
func (c *Climber) addPlace(symbol uint32, offset int64) {
	c.climb.add([]uint64{uint64(symbol)}, []uint64{uint64(offset)})
	c.climb.missing += c.sides.weight(int(symbol)) // the weights are stored with the grid's sides, for counting
}

// add stacks occurrences at offsets of symbols. It leaves them out if the uses of one
// are damaged, and their hits are then found missing.
func (c *climb) add(symbols, offsets []uint64) {
	shift := c.targetBits & 63
	if c.uses.wide() {
		shift = 0
	}
	items, ranges := c.room(len(symbols))
	for i, offset := range offsets {
		items[i] = offset << shift
	}
	if c.lookUp(symbols, ranges, 1) {
		c.keep(len(c.items) + len(symbols))
	}
}

// columnBatch is how many columns go through each step at a time. A step is one load
// for each of them, so that their cache misses overlap.
const columnBatch = 128

// primaries holds a batch of primary occurrences, and what the steps find out about them.
type primaries struct {
	n                int
	columns          [columnBatch]uint32
	offsets          [columnBatch]uint64 // from the column, until findOffsets
	positions, rules [columnBatch]uint64

	// A position's offset is that of an anchor, plus or minus the lengths of the symbols
	// between the two. The anchor is the start of the rule, or a mark within it.
	marks   [columnBatch]uint64
	anchors [columnBatch]struct {
		isMark, sign uint64 // all ones or 0, and 1 or -1
		last         uint64 // of its symbols in between
	}
	// between has those symbols, end to end, and then the running total of their lengths.
	between [1 + columnBatch*markStep]uint64
}

// addColumns adds the occurrences that start left bytes before the columns. Up to a
// batch of them wait for the climb to start.
func (c *Climber) addColumns(columns []uint32, left int) {
	p := &c.climb.primaries
	for len(columns) > 0 {
		n := copy(p.columns[p.n:], columns)
		for i := range n {
			p.offsets[p.n+i] = -uint64(left)
		}
		p.n, columns = p.n+n, columns[n:]
		if p.n == columnBatch {
			c.addPrimaries()
		}
	}
}

// addPrimaries does what Primary and addPlace would do for each column that waits.
func (c *Climber) addPrimaries() {
	p := &c.climb.primaries
	rules := p.rules[:p.n]
	c.sides.findRules(rules, p.positions[:p.n], p.columns[:p.n])
	p.findOffsets(c.rules, c.sides.firsts)
	c.climb.add(rules, p.offsets[:p.n])
	c.climb.missing += c.sides.sumWeights(rules)
	p.n = 0
}

// findOffsets adds to each offset that of its position in its rule. Its loops have no
// branches, since most would be mispredicted.
func (p *primaries) findOffsets(r *rules, firsts words) {
	// Choose the nearest anchor, and list the positions between. As many as there can
	// be are written, and the next occurrence overwrites the excess.
	var last uint64
	for i, position := range p.positions[:p.n] {
		// Marks are a byte of firsts apart. Take the bits from the mark before the
		// position to the one after it, and count the steps to an anchor each way.
		mark, past := position/markStep, position%markStep
		starts := uint64(firsts[mark]) | uint64(firsts[min(mark+1, uint64(len(firsts)-1))]&1)<<markStep
		startsBefore := starts & (2<<past - 1)
		back, forth := past-uint64(bits.Len64(startsBefore|1)-1), markStep-past
		// The mark after it serves only if no other rule starts up to there.
		useNext := lessBit(forth, back) & lessBit(starts>>(past+1), 1)

		first, list := position-(back&(useNext-1)), (*[markStep]uint64)(p.between[last+1:])
		list[0], list[1], list[2], list[3] = first, first+1, first+2, first+3
		list[4], list[5], list[6] = first+4, first+5, first+6
		last += choose(useNext, forth, back)
		p.marks[i] = mark + useNext
		anchor := &p.anchors[i]
		anchor.isMark, anchor.sign, anchor.last = -(useNext | lessBit(startsBefore, 1)), 1-2*useNext, last
	}
	r.marks.Gather(p.marks[:], p.marks[:p.n])
	between := p.between[1 : last+1]
	r.rhs.Gather(between, between)
	r.records.Gather(between, between, lengthField)
	var total uint64
	for i, length := range between {
		total += length
		between[i] = total
	}

	total = 0
	for i := range p.n {
		anchor := &p.anchors[i]
		distance := p.between[anchor.last] - total
		total += distance
		p.offsets[i] += (p.marks[i] & anchor.isMark) + anchor.sign*distance
	}
}

// choose returns a if bit is 1, and b if it is 0.
func choose(bit, a, b uint64) uint64 { return b ^ (a^b)&-bit }
