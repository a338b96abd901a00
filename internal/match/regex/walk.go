package regex

import (
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/simd"
)

// A walker runs an automaton through the parse tree of one piece of a document.
// It descends into a symbol only if the memo lacks the symbol's effect in the
// current state, or if the event at which it is to stop lies inside. Its
// methods need the segment's guard.
type walker struct {
	*machine
	scan     *scan
	grammar  *grammar
	overflow overflow

	state state
	// seen counts the events so far. The walk stops when it reaches stopAt.
	seen, stopAt int64
	last         events // those of the transition at which it stopped

	frames  []frame  // the path from the root
	symbols []uint32 // the children of the frames, end to end
	// A symbol of up to eight bytes is a leaf. Of the current one, unread bytes
	// are left in word, from its low end up.
	word             uint64
	unread, leafSize int

	detours int // the children since the last block began that skipSymbols could not pass

	// leader says that this walker's results are the scan's. Others only fill the memo.
	leader bool
}

// A frame is a node of the parse tree that the walk is inside of: a rule, a
// long rule whose children are blocks, or one of those blocks.
type frame struct {
	// next and end bound the children that have not been entered. They are
	// indexes into the walker's symbols, from first on, or numbers of blocks.
	first, next, end int
	long             *longRule // if the children are blocks
	length           int64     // of the expansion; for a block, that of its rule

	// The effect is stored when the frame is left, unless in is uncached.
	in     state
	seen   int64 // at its start
	symbol uint32
	block  *slot // if the frame is a block
	sought bool  // the walker has jumped within it

	// Counting needs no offsets, so they are worked out only when asked for.
	// Start is the frame's own, or -1, and the child at index measured starts
	// measuredBytes after it.
	start         int64
	measured      int
	measuredBytes int64
}

var errRules = wire.Corruptf("a rule's symbols do not add up to its length")

// enterRoot puts the walker before the first byte of a symbol. The outermost
// frame stands for the piece, and has that one child.
func (w *walker) enterRoot(g *grammar, root uint32) {
	w.grammar, w.unread = g, 0
	w.symbols = append(w.symbols[:0], root)
	w.frames = append(w.frames[:0], frame{end: 1, length: g.Length(root) + 1, in: uncached})
}

// walk goes on until it has seen stopAt events, which it reports as true, or to
// the end of the piece.
func (w *walker) walk() (stopped bool, err error) {
	if w.unread > 0 && w.readLeaf() {
		return true, nil
	}
	for len(w.frames) > 0 {
		if w.work >= pollWork {
			if err := w.poll(); err != nil {
				return false, err
			}
		}
		f := &w.frames[len(w.frames)-1]
		if f.long != nil {
			w.skipBlocks(f)
		} else {
			w.skipSymbols(f)
		}
		switch {
		case f.next == f.end:
			w.leave(f)
		case f.long != nil:
			w.enterBlock(f)
		default:
			if stopped, err := w.visit(f); stopped || err != nil {
				return stopped, err
			}
		}
	}
	return false, nil
}

// skipSymbols passes the children whose slots have their effect. Most steps of
// a scan are this loop's.
func (w *walker) skipSymbols(f *frame) {
	slots, current, room := w.grammar.slots, w.state, w.stopAt-w.seen
	rest := w.symbols[f.next:f.end]
	passed := 0
	for ; passed < len(rest); passed++ {
		e := slots[rest[passed]].get()
		if e.in != current || e.events >= room {
			break
		}
		current = e.out
		room -= e.events
	}
	f.next += passed
	w.work += passed + 1
	w.state, w.seen = current, w.stopAt-room
}

// skipBlocks is skipSymbols for the blocks of a long rule.
func (w *walker) skipBlocks(f *frame) {
	for f.next < f.end && w.apply(f.long.slots[f.next].get()) {
		f.next++
	}
}

// apply passes over something by its effect, if that is for the current state
// and the walk is not to stop within it.
func (w *walker) apply(e effect) bool {
	if e.in != w.state || e.events >= w.stopAt-w.seen {
		return false
	}
	w.state = e.out
	w.seen += e.events
	return true
}

// visit deals with the next child of f, which skipSymbols could not pass.
func (w *walker) visit(f *frame) (stopped bool, err error) {
	g, symbol := w.grammar, w.symbols[f.next]
	f.next++
	w.detours++
	first := g.slots[symbol].get()
	if first.in != 0 && g.leading != nil && !w.scan.backward() && w.converge(symbol, first) {
		return false, nil
	}
	length, word, size, err := w.describe(symbol)
	if err != nil {
		return false, err
	}
	if size == 0 {
		in, seen := w.state, w.seen
		w.enterLeaf(word, length)
		stopped = w.readLeaf()
		// To read a leaf again costs no more than to find it in the overflow.
		if first.in == 0 && !stopped && in != uncached && w.state != uncached {
			g.slots[symbol].set(effect{in, w.state, w.seen - seen})
		}
		return stopped, nil
	}
	if first.in != w.state {
		if e, known := w.overflow.get(g.number, symbol, w.state); known && w.apply(e) {
			return false, nil
		}
	}
	return false, w.enterRule(symbol, length, size)
}

// converge passes over a symbol whose effect is known for another state. After a few bytes
// an automaton has mostly forgotten the state that it came in, and the rest is as is known.
func (w *walker) converge(symbol uint32, known effect) bool {
	word, bytes := w.grammar.leading.Lead(symbol)
	ours, theirs, events, theirEvents := w.state, known.in, 0, 0
	for range bytes {
		a, b := w.cached(ours, byte(word)), w.cached(theirs, byte(word))
		if a == 0 || b == 0 {
			return false
		}
		ours, theirs, word = a>>eventBits, b>>eventBits, word>>8
		events, theirEvents = events+int(eventCounts[a&eventMask]), theirEvents+int(eventCounts[b&eventMask])
		if ours == theirs {
			return w.apply(effect{w.state, known.out, known.events + int64(events-theirEvents)})
		}
	}
	return bytes > 0 && bytes < 8 && w.apply(effect{w.state, ours, int64(events)}) // that was all of it
}

// eventCounts has the number of events in each value of them.
var eventCounts = func() (counts [eventMask + 1]uint8) {
	for i := range counts {
		counts[i] = uint8(bits.OnesCount(uint(i)))
	}
	return counts
}()

// describe is directRules.Describe for any layout. The leaves of one that lacks
// it are the terminals, and size is 1 for all other symbols.
func (w *walker) describe(symbol uint32) (length int64, word uint64, size int, err error) {
	g := w.grammar
	if g.direct != nil {
		length, word, size = g.direct.Describe(symbol)
		return length, word, size, nil
	}
	if length = g.Length(symbol); length != 1 {
		return length, 0, 1, nil
	}
	w.key = append(w.key[:0], 0)
	err = g.Expand(w.key, symbol, 0)
	return 1, uint64(w.key[0]), 0, err
}

func (w *walker) enterLeaf(word uint64, length int64) {
	if complement := w.scan.complement; complement != nil {
		var opposite uint64
		for range length {
			opposite = opposite<<8 | uint64(complement[byte(word)])
			word >>= 8
		}
		word = opposite
	}
	w.word, w.unread, w.leafSize = word, int(length), int(length)
}

// readLeaf runs the automaton over the rest of the leaf, and reports whether it
// has stopped at an event.
func (w *walker) readLeaf() bool {
	current, word := w.state, w.word
	for unread := w.unread - 1; unread >= 0; unread-- {
		t := w.cached(current, byte(word))
		if t == 0 {
			t = w.transition(current, int(w.columns[byte(word)]))
		}
		current = t >> eventBits
		word >>= 8
		if reported := t & eventMask; reported != 0 {
			w.seen += int64(bits.OnesCount32(reported))
			if w.seen >= w.stopAt {
				w.state, w.word, w.unread, w.last = current, word, unread, reported
				return true
			}
		}
	}
	w.state, w.unread = current, 0
	return false
}

// push starts a frame whose children are the symbols from first on.
func (w *walker) push(first int, length int64) *frame {
	w.frames = append(w.frames, frame{})
	f := &w.frames[len(w.frames)-1]
	f.first, f.next, f.measured, f.end = first, first, first, len(w.symbols)
	f.length, f.in, f.seen, f.start = length, w.state, w.seen, -1
	return f
}

// enterRule descends into a symbol that is no leaf.
func (w *walker) enterRule(symbol uint32, length int64, size int) error {
	g, first, backward := w.grammar, len(w.symbols), w.scan.backward()
	// A crafted rule could hold itself.
	if length >= w.frames[len(w.frames)-1].length || size < 0 {
		return errRules
	}
	var long *longRule
	if g.direct == nil && length > int64(blockSize) {
		long = g.knownLong(symbol)
	}
	switch {
	case long != nil:
	case g.direct == nil:
		w.symbols = g.Rule(w.symbols, symbol)
		size = len(w.symbols) - first
	case size <= blockSize:
		w.symbols = g.direct.RulePart(w.symbols, symbol, 0, size)
	}
	if long == nil && size > blockSize {
		w.symbols = w.symbols[:first]
		long = g.longRule(symbol, size, backward)
	}
	if backward {
		slices.Reverse(w.symbols[first:])
	}
	f := w.push(first, length)
	f.symbol = symbol
	if long != nil {
		f.long, f.next, f.end = long, 0, len(long.slots)
	}
	return nil
}

// enterBlock descends into the next block of f.
func (w *walker) enterBlock(f *frame) {
	long, block, first := f.long, f.next, len(w.symbols)
	f.next++
	w.symbols = w.grammar.appendBlock(w.symbols, long, block, w.scan.backward())
	if simd.Prefetch(w.grammar.slots, w.symbols[first:]); w.grammar.leading != nil && w.detours > blockSize/16 {
		w.grammar.leading.Prefetch(w.symbols[first:])
	}
	w.detours = 0
	w.push(first, f.length).block = &long.slots[block]
}

// leave ends the innermost frame, and remembers its effect.
func (w *walker) leave(f *frame) {
	if f.in != uncached && w.state != uncached {
		e := effect{f.in, w.state, w.seen - f.seen}
		if f.block != nil {
			f.block.set(e)
		} else if own := &w.grammar.slots[f.symbol]; own.get().in != f.in && (own.Load() != 0 || !own.set(e)) {
			w.overflow.set(w.grammar.number, f.symbol, e)
		}
	}
	w.pop()
}

func (w *walker) pop() {
	last := len(w.frames) - 1
	w.symbols = w.symbols[:w.frames[last].first]
	w.frames = w.frames[:last]
}
