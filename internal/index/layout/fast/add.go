package fast

// This file gives a climb the occurrences that it starts from.

// Add adds an occurrence at an offset of a symbol.
func (c *Climber) Add(symbol uint32, offset int64) {
	from, to := c.uses.of(int(symbol))
	c.climb.add([]uint64{uint64(offset)}, []uint64{uint64(from)}, []uint64{uint64(to)})
	c.climb.missing += c.sides.weight(int(symbol)) // the weights are stored with the grid's sides, for counting
}

// add stacks occurrences, given their offsets and the ranges of their symbols' uses.
// It leaves out a range that is damaged, whose hits are then found missing.
func (c *climb) add(offsets, from, to []uint64) {
	shift := c.targetBits & 63
	if c.uses.wide() {
		shift = 0
	}
	items, ranges := c.room(len(offsets))
	added := 0
	for i, offset := range offsets {
		if from[i] < to[i] && to[i] <= c.total {
			items[added], ranges[added] = offset<<shift, rangeOf(from[i], to[i])
			added++
		}
	}
	c.keep(len(c.items) + added)
}

const (
	// columnBatch is how many columns go through each step at a time. A step is one
	// load for each of them, so that their cache misses overlap.
	columnBatch = 128
	// markReach is the most symbols between a position and the nearer mark.
	markReach = markStep / 2
)

// primaries holds a batch of primary occurrences, and what the steps find out about them.
type primaries struct {
	n                           int
	columns                     [columnBatch]uint32
	offsets                     [columnBatch]uint64 // from the column, until findOffsets
	positions, rules, nextRules [columnBatch]uint64
	from, to                    [columnBatch]uint64 // first of the rule in rhs, then of its uses

	// A position's offset is that of an anchor, plus or minus the lengths of the
	// symbols between the two. The anchor is a mark or an end of the rule.
	anchors, marks, lengths [columnBatch]uint64
	// between has those symbols, end to end, and then the running total of their
	// lengths. Those of an occurrence go up to its entry of lasts.
	between [1 + columnBatch*markReach]uint64
	lasts   [columnBatch]uint64
}

// AddColumns adds the occurrences that start left bytes before the columns. Up to a
// batch of them wait for [Locate].
func (c *Climber) AddColumns(columns []uint32, left int) {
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

// addPrimaries does what Primary and Add would do for each column that waits.
func (c *Climber) addPrimaries() {
	p := &c.climb.primaries
	rules, nextRules := p.rules[:p.n], p.nextRules[:p.n]
	c.sides.findRules(rules, p.positions[:p.n], p.columns[:p.n])
	for i, rule := range rules {
		nextRules[i] = rule + 1
	}
	p.findOffsets(c.rules)
	c.uses.starts.Gather(p.from[:], rules)
	c.uses.starts.Gather(p.to[:], nextRules)
	c.climb.add(p.offsets[:p.n], p.from[:p.n], p.to[:p.n])
	c.climb.missing += c.sides.sumWeights(rules)
	p.n = 0
}

// findOffsets adds to each offset that of its position in its rule. Its loops have no
// branches, since most would be mispredicted.
func (p *primaries) findOffsets(r *rules) {
	r.records.Gather(p.from[:], p.rules[:p.n], startField)
	r.records.Gather(p.to[:], p.nextRules[:p.n], startField)
	r.records.Gather(p.lengths[:], p.rules[:p.n], lengthField)

	// Choose the nearer of the anchors on either side, and list the positions between.
	// As many as there can be are written, and the next occurrence overwrites the excess.
	last, lastMark := uint64(0), uint64(r.marks.Len()-1)
	for i, position := range p.positions[:p.n] {
		mark := position &^ (markStep - 1)
		before, after := max(p.from[i], mark), min(p.to[i], mark+markStep)
		backward := lessBit(after-position, position-before)
		p.anchors[i] = choose(backward, after, before)
		p.marks[i] = min(p.anchors[i]/markStep, lastMark)
		first, list := choose(backward, position, before), (*[markReach]uint64)(p.between[last+1:])
		list[0], list[1], list[2], list[3] = first, first+1, first+2, first+3
		last += choose(backward, after, position) - first
		p.lasts[i] = last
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
	for i, anchor := range p.anchors[:p.n] {
		// The offset of an anchor is the rule's length at its end, and 0 at its start.
		offset := choose(lessBit(anchor, p.to[i]), p.marks[i], p.lengths[i]) & -lessBit(p.from[i], anchor)
		distance := p.between[p.lasts[i]] - total
		total += distance
		p.offsets[i] += offset + choose(lessBit(p.positions[i], anchor), -distance, distance)
	}
}

// choose returns a if bit is 1, and b if it is 0.
func choose(bit, a, b uint64) uint64 { return b ^ (a^b)&-bit }
