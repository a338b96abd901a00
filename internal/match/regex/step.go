package regex

import "unicode/utf8"

// A stepper is a configuration, and the room to work out the next one.
type stepper struct {
	config
	spare, pending []int32
	// visited has, for each instruction, the last step that reached it.
	visited []uint32
	step    uint32
	// unseen says that the character being read is on a markSide or a returnSide.
	unseen bool
	owed   int // the matches that have become certain during this byte
}

// endOfText is read like a character after the last one.
const endOfText rune = -1

// lastReturn stands for a carriage return at the end of a line.
const lastReturn rune = -2

// readByte moves the configuration over a byte.
func (m *machine) readByte(b byte) events {
	if m.bytewise {
		return m.readChar(rune(b), 0)
	}
	m.partial[m.partialSize] = b
	return m.readPartial(m.partial[:m.partialSize+1], false)
}

// readEnd moves the configuration over the end of the text.
func (m *machine) readEnd() events {
	if m.partialSize == 0 && m.before == edgeSide && m.goal <= otherLines {
		return 0 // no line follows the last line feed
	}
	reported := m.readPartial(m.partial[:m.partialSize], true)
	return join(reported, m.readChar(endOfText, 0))
}

// join returns the events of two characters that one byte completes. Those
// after a finished match are dropped, since the caller starts again.
func join(first, second events) events {
	if first&finishedEvent != 0 {
		return first
	}
	return first | second
}

// readPartial reads the characters of text, and keeps the start of one that
// more bytes could complete. A byte that breaks a character off makes each byte
// before it a stray one, so there may be up to four.
func (m *machine) readPartial(text []byte, atEnd bool) events {
	var reported events
	// Read forwards, a carriage return waits for the next byte, which says if it ends its line.
	for len(text) > 0 && (atEnd || utf8.FullRune(text) && (m.backward || string(text) != "\r")) {
		r, size := decode(text)
		if r == '\r' && (m.backward && m.before == edgeSide || !m.backward && (len(text) == 1 || text[1] == '\n')) {
			r = lastReturn
		}
		back := len(text) - 1
		if atEnd {
			back++
		}
		reported = join(reported, m.readChar(r, back))
		text = text[size:]
	}
	m.partialSize = uint8(copy(m.partial[:], text))
	return reported
}

// sideOf returns what an assertion sees in a character.
func (d *dfa) sideOf(r rune) side {
	switch {
	case r == endOfText, r == '\n' && d.goal != allEnds:
		return edgeSide
	case r == lastReturn:
		return returnSide
	case r == byteOrderMark:
		return markSide
	case d.seesWords && isWord(r):
		return wordSide
	}
	return otherSide
}

// readChar moves the configuration over a character, whose first byte lies back
// bytes before the one being read.
func (m *machine) readChar(r rune, back int) events {
	after := m.sideOf(r)
	if m.goal == countedMatches {
		m.advanceCount(r, after)
		m.before = after
		return 0
	}
	ended := m.advance(r, after)
	m.before = after
	if m.goal <= otherLines {
		return m.judgeLine(ended, after == edgeSide)
	}
	var reported events
	if ended {
		reported = 1 << back
		m.settled = m.settled || m.goal == leftmostEnds
	}
	if m.settled && len(m.threads) == 0 {
		// A caller starts again after the match. One that only fills the memo
		// goes on from here, in nearly the same states.
		m.settled = false
		reported |= finishedEvent
	}
	return reported
}

// judgeLine reports a line as soon as it is known to be wanted.
func (m *machine) judgeLine(matched, atLineEnd bool) events {
	wanted := matched
	if m.goal == otherLines {
		wanted = atLineEnd && !matched && !m.settled
	}
	m.settled = (m.settled || matched) && !atLineEnd
	if m.settled { // one state serves for the rest of the line
		m.threads, m.before = m.threads[:0], otherSide
	}
	if wanted {
		return 1
	}
	return 0
}

// beginStep empties the threads, and returns them with the character as instructions read it.
func (m *machine) beginStep(r rune, after side) (old []int32, _ rune) {
	m.step++
	if m.visited == nil || m.step == 0 {
		m.visited, m.step = make([]uint32, len(m.code)), 1
	}
	if after == edgeSide {
		r = endOfText // which no instruction reads
	} else if r == lastReturn {
		r = '\r'
	}
	m.unseen = after == markSide || after == returnSide
	old = m.threads
	m.threads, m.spare = m.spare[:0], old
	return old, r
}

// advance replaces the threads by those that read r, and reports whether a
// match ends just before r.
func (m *machine) advance(r rune, after side) (ended bool) {
	old, r := m.beginStep(r, after)
	here := between(m.before, after)
	// The groups run in order, so that an instruction which several reach goes
	// to the one that started first.
	for _, thread := range old {
		if thread != groupEnd {
			m.pending = append(m.pending, thread)
		} else if m.follow(r, here) {
			return true // the later groups could only give a match that starts later
		}
	}
	if len(m.pending) > 0 {
		ended = m.follow(r, here)
	}
	if !m.settled {
		m.pending = append(m.pending, m.starts[m.kind])
		empty := m.follow(r, here)
		ended = ended || empty && m.goal <= otherLines
	}
	return ended
}

// follow runs the pending threads, as one group, up to the instructions that
// read. It keeps those that read r, and reports whether any accepted.
func (m *machine) follow(r rune, here condition) (accepted bool) {
	folded := r
	if r != endOfText {
		folded = leastCase(r)
	}
	kept, pending := m.threads, m.pending
	for len(pending) > 0 {
		at := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if m.visited[at] == m.step {
			continue
		}
		m.visited[at] = m.step
		m.work++
		reads := false
		in := m.code[at]
		switch in.kind {
		case accept:
			accepted = true
		case readChar:
			reads = r == in.arg
		case readFolded:
			reads = folded == in.arg
		case readClass:
			reads = r != endOfText && m.classes[in.arg].has(r) && (!m.unseen || m.classes[in.arg].listed)
		case fork:
			pending = append(pending, in.next, in.arg)
		case require:
			if condition(in.arg)&here != 0 {
				pending = append(pending, in.next)
			}
		}
		if reads {
			kept = append(kept, in.next)
		}
	}
	if (m.goal == leftmostEnds || m.goal == countedMatches) && len(kept) > len(m.threads) {
		kept = append(kept, groupEnd)
	}
	m.threads, m.pending = kept, pending
	return accepted
}
