package fast

// This file gives a climb the occurrences that it starts from.

// Add adds an occurrence at an offset of a symbol.
func (c *Climber) Add(symbol uint32, offset int64) {
	c.climb.add(int(symbol), c.climb.listOf(int(symbol), uint64(offset)))
	c.climb.missing += c.sides.weight(int(symbol)) // the weights are stored with the grid's sides, for counting
}

// add stacks an occurrence in a symbol, given with all of the symbol's uses. It
// becomes an item if it can, since those are followed faster.
func (c *climb) add(symbol int, list useList) {
	if list.to-list.from >= 2 && c.uses.offsets.Len() == 0 {
		c.items = append(c.items, list.offset<<c.targetBits|uint64(symbol))
		return
	}
	list.itemsBelow = 0 // the list waits until all items are done
	c.lists = append(c.lists, list)
}

const (
	// addBatch is how many columns AddColumns takes through each step at a time.
	addBatch = 64
	// markReach is the most symbols between a position and the nearer mark.
	markReach = markStep / 2
)

// primaries holds a batch of primary occurrences between the steps of AddColumns.
type primaries struct {
	positions, rules, firstUses [addBatch]uint32
	of                          [addBatch]struct {
		// The position's offset is that of a mark or an end of the rule, plus sign
		// times the lengths of the symbols between. Those start at position from.
		from, between int
		sign          uint64
		uses          useList
	}
	// sums has the symbols between, end to end, and then the running total of their lengths.
	sums [1 + addBatch*markReach]uint64
}

// AddColumns adds the occurrences that start left bytes before the columns.
func (c *Climber) AddColumns(columns []uint32, left int) {
	if c.primaries == nil {
		c.primaries = new(primaries)
	}
	for len(columns) > 0 {
		n := min(len(columns), addBatch)
		c.addBatch(columns[:n], left)
		columns = columns[n:]
	}
}

// addBatch does what Primary and Add would do for each column. As in Count, it takes
// one step for the whole batch at a time, so that the cache misses overlap. A
// mispredicted branch would end that overlap, so the steps avoid branches. In a
// large index, each step also prefetches what the later ones will load.
func (c *Climber) addBatch(columns []uint32, left int) {
	s, r := c.sides, c.rules
	batch, sums := c.primaries.of[:len(columns)], c.primaries.sums[:]
	positions, rules := c.primaries.positions[:len(batch)], c.primaries.rules[:len(batch)]
	for i, column := range columns {
		positions[i] = uint32(s.positions.Get(int(column)))
	}
	if r.large() {
		r.marks.Prefetch(positions, markShift)
		r.rhs.Prefetch(positions, 0)
	}
	for i, position := range positions {
		rules[i] = uint32(s.ruleAt(int(position)))
	}
	if r.large() {
		r.records.Prefetch(rules)
		c.uses.starts.Prefetch(rules, 0)
		s.weightOf.Prefetch(rules, 0)
	}

	// Find the nearer of the two places around each position whose offsets are known.
	lastMark := r.marks.Len() - 1
	for i := range batch {
		p, position, rule := &batch[i], int(positions[i]), int(rules[i])
		start, end, length := r.start(rule), r.start(rule+1), r.length(rule)
		mark := position / markStep
		before, after := max(start, mark*markStep), min(end, (mark+1)*markStep)
		offsetBefore := choose(lessBit(uint64(start), uint64(before)), r.marks.Get(mark), 0)
		offsetAfter := choose(lessBit(uint64(after), uint64(end)), r.marks.Get(min(mark+1, lastMark)), length)
		backward := lessBit(uint64(after-position), uint64(position-before))
		p.uses.offset = choose(backward, offsetAfter, offsetBefore)
		p.from = int(choose(backward, uint64(position), uint64(before)))
		p.between = min(after-position, position-before)
		p.sign = 1 - 2*backward
	}
	for i := range batch {
		p, rule := &batch[i], int(rules[i])
		p.uses.from, p.uses.to = c.uses.of(rule)
		c.climb.missing += int64(s.weights.Get(int(s.weightOf.Get(rule))))
		c.primaries.firstUses[i] = uint32(p.uses.from)
	}
	if r.large() {
		c.uses.records.Prefetch(c.primaries.firstUses[:len(batch)], 0)
	}

	// List the symbols between. As many as there can be are always written, and the
	// next occurrence overwrites those that are too many.
	n, lastPosition := 1, r.rhs.Len()-1
	for i := range batch {
		from, symbols := batch[i].from, (*[markReach]uint64)(sums[n:])
		for k := range symbols {
			symbols[k] = r.rhs.Get(min(from+k, lastPosition))
		}
		n += batch[i].between
	}
	for i := 1; i < n; i++ {
		sums[i] = sums[i-1] + r.length(int(sums[i]))
	}
	for i := range batch {
		p := &batch[i]
		p.uses.offset += p.sign*(sums[p.between]-sums[0]) - uint64(left)
		sums = sums[p.between:]
		c.climb.add(int(rules[i]), p.uses)
	}
}

// choose returns a if bit is 1, and b if it is 0.
func choose(bit, a, b uint64) uint64 { return b ^ (a^b)&-bit }
