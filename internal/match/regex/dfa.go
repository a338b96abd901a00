package regex

import (
	"encoding/binary"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/match"
)

// A goal is what a deterministic automaton reports.
type goal uint8

const (
	// matchingLines reports once in each line that has a match.
	matchingLines goal = iota
	// otherLines reports at the end of each line that has none.
	otherLines
	// allEnds reports the end of every match. A line feed is like any character.
	allEnds
	// leftmostEnds reports the ends of ever better matches that are not empty,
	// and then that the last of them is the leftmost and longest.
	leftmostEnds
	// countedMatches reports one event for each of the matches that leftmostEnds leads to (count.go).
	countedMatches
	// anchoredEnds reports the ends of the matches that start where it does, and
	// then that there are no more.
	anchoredEnds
)

// A state is where its row starts in the table of transitions.
type state = uint32

const (
	stateBits = 23
	// uncached stands for the state that a machine holds itself, because the
	// cache had no room for it. No state is 0.
	uncached state = 1<<stateBits - 1
)

// Events are what one transition reports. A match can depend on the character
// after it, so it is reported with the last byte of that character. Bit i, for
// i from 0 to 3, says that a match ended i bytes before the byte just read.
type events = uint32

const (
	endedEvents   events = 1<<4 - 1
	finishedEvent events = 1 << 4 // no better match can follow
	eventBits            = 5
	eventMask            = 1<<eventBits - 1
)

// cacheBytes bounds the states and transitions that one automaton keeps. Tests
// lower it.
var cacheBytes = 48 << 20

// stateOverhead is about what a state costs beside its key and its row.
const stateOverhead = 64

// A dfa is a deterministic automaton over bytes, whose states and transitions
// are worked out when they are first needed. Goroutines share it, each through
// a machine of its own.
//
// Once the cache is full it stays as it is, since the memo of a scan refers to
// its states. A machine that leaves them works out each step anew until it
// comes back to one.
type dfa struct {
	*nfa
	goal    goal
	columns [256]uint8 // of the bytes
	samples []byte     // a byte of each column
	width   int        // of a row: the columns, and one more for the end of the text
	// initial has the first state for plain documents and for sequences, by
	// what precedes the start.
	initial [2][sides]state

	gaveUp atomic.Bool // some of the events of countedMatches did not fit
	full   atomic.Bool // numbers and keys will not change again

	mu      sync.Mutex
	table   []atomic.Uint32 // next state << eventBits | events, or 0 if not yet known
	numbers map[string]state
	keys    []string // by row
	bytes   int
}

func newDFA(e *Expr, kinds match.Kinds, g goal) *dfa {
	d := &dfa{nfa: newNFA(e, kinds, g == anchoredEnds), goal: g, numbers: map[string]state{}, keys: []string{""}}
	var count int
	d.columns, count = d.byteClasses()
	d.samples, d.width = make([]byte, count), count+1
	for b, column := range d.columns {
		d.samples[column] = byte(b)
	}
	for kind := range d.initial {
		for before := range sides {
			c := config{kind: uint8(kind), before: before}
			if g == anchoredEnds {
				c.settled, c.threads = true, []int32{d.starts[kind]}
			}
			d.initial[kind][before] = d.add(string(c.appendKey(nil)))
		}
	}
	return d
}

// start returns the first state for a kind of document.
func (d *dfa) start(kind match.Kinds, before side) state {
	return d.initial[kind/match.Sequence][before]
}

// add gives a new state a row.
func (d *dfa) add(key string) state {
	s := state(len(d.keys) * d.width)
	if int(s)+d.width > len(d.table) {
		// Machines go on reading the old table until they miss something in it.
		grown := make([]atomic.Uint32, min(4*(int(s)+d.width), int(uncached)))
		for i := range d.table {
			grown[i].Store(d.table[i].Load())
		}
		d.table = grown
	}
	d.numbers[key] = s
	d.keys = append(d.keys, key)
	d.bytes += len(key) + 4*d.width + stateOverhead
	return s
}

// intern returns the state that has a key, which is new if there is room.
func (d *dfa) intern(key []byte) state {
	if !d.full.Load() {
		d.mu.Lock()
		defer d.mu.Unlock()
	}
	if s, known := d.numbers[string(key)]; known {
		return s
	}
	if d.bytes+len(key) > cacheBytes || (len(d.keys)+1)*d.width >= int(uncached) {
		d.full.Store(true)
	}
	if d.full.Load() {
		return uncached
	}
	return d.add(string(key))
}

// A machine runs a dfa for one goroutine.
type machine struct {
	*dfa
	known []atomic.Uint32 // the table, as it was when last looked at
	stepper
	key []byte
	// work grows with the instructions visited, so that a caller can tell when
	// to look at its context.
	work   int
	missed int // steps in a row that ended outside the cache
}

func (d *dfa) newMachine() *machine { return &machine{dfa: d} }

// cached returns the transition from s by a byte, or 0 if it must be worked out.
// Unlike next, it is small enough to be inlined.
func (m *machine) cached(s state, b byte) uint32 {
	if i := uint(s) + uint(m.columns[b]); i < uint(len(m.known)) {
		return m.known[i].Load()
	}
	return 0
}

// next returns the transition from s by a byte.
func (m *machine) next(s state, b byte) uint32 {
	if t := m.cached(s, b); t != 0 {
		return t
	}
	return m.transition(s, int(m.columns[b]))
}

// atEnd returns what the end of the text reports in state s.
func (m *machine) atEnd(s state) events {
	if i := int(s) + m.width - 1; i < len(m.known) {
		if t := m.known[i].Load(); t != 0 {
			return t & eventMask
		}
	}
	return m.transition(s, m.width-1) & eventMask
}

// transition works out an entry of the table, and stores it if both states are
// in the cache.
func (m *machine) transition(s state, column int) uint32 {
	if s != uncached {
		if t := m.load(s, column); t != 0 {
			return t
		}
	}
	var reported events
	if column < len(m.samples) {
		reported = m.readByte(m.samples[column])
	} else {
		reported = m.readEnd()
	}
	if m.goal == countedMatches {
		reported = m.pay()
	}
	next := m.store()
	t := next<<eventBits | reported
	if s != uncached && next != uncached {
		m.mu.Lock()
		m.table[int(s)+column].Store(t)
		m.known = m.table
		m.mu.Unlock()
	}
	return t
}

// nextStray is next for a byte that is known to be part of no character.
func (m *machine) nextStray(s state, r rune) uint32 {
	if s != uncached {
		m.load(s, 0)
	}
	reported := m.readChar(r, 0)
	return m.store()<<eventBits | reported
}

// load makes s the machine's configuration, and returns an entry of its row,
// which another machine may have filled in.
func (m *machine) load(s state, column int) uint32 {
	m.mu.Lock()
	key := m.keys[int(s)/m.width]
	m.known = m.table
	m.mu.Unlock()
	m.setKey(key)
	return m.known[int(s)+column].Load()
}

// store returns the state of the machine's configuration.
func (m *machine) store() state {
	// To look a configuration up costs more than a step. Far from the cached
	// states, only a small one is likely to be among them.
	const fewThreads, retry = 2, 16
	if m.missed%retry != 0 && len(m.threads) > fewThreads {
		m.missed++
		return uncached
	}
	m.key = m.appendKey(m.key[:0])
	s := m.intern(m.key)
	if s == uncached {
		m.missed++
	} else {
		m.missed = 0
	}
	return s
}

// A config is what a state stands for.
type config struct {
	kind   uint8 // 1 in a sequence
	before side  // of the last whole character
	// settled says that no more matches may start: the line has one, or the
	// leftmost has been seen.
	settled bool
	// partial holds the bytes of a character that is not yet whole.
	partial     [4]byte
	partialSize uint8
	// threads are the instructions that follow those which read the last
	// character. For leftmostEnds they stand in groups, one for each place at
	// which they started, earliest first, and groupEnd follows each group.
	threads []int32
}

const groupEnd = -1

const keyHeader = 7

// appendKey appends what identifies c. It sorts the threads of each group.
func (c *config) appendKey(dst []byte) []byte {
	dst = append(dst, c.kind, byte(c.before), 0, c.partialSize, 0, 0, 0)
	if c.settled {
		dst[2] = 1
	}
	copy(dst[4:], c.partial[:c.partialSize])
	for rest := c.threads; len(rest) > 0; {
		size := slices.IndexFunc(rest, func(thread int32) bool { return thread <= groupEnd })
		if size < 0 {
			size = len(rest)
		}
		slices.Sort(rest[:size])
		rest = rest[min(size+1, len(rest)):]
	}
	for _, thread := range c.threads {
		dst = binary.LittleEndian.AppendUint32(dst, uint32(thread))
	}
	return dst
}

func (c *config) setKey(key string) {
	c.kind, c.before, c.settled, c.partialSize = key[0], side(key[1]), key[2] == 1, key[3]
	copy(c.partial[:], key[4:keyHeader])
	c.threads = c.threads[:0]
	for i := keyHeader; i < len(key); i += 4 {
		c.threads = append(c.threads, int32(binary.LittleEndian.Uint32([]byte(key[i:i+4]))))
	}
}
