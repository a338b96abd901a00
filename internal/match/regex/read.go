package regex

import (
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/match"
)

// A reader runs an automaton over the bytes that a window shows.
type reader struct {
	*machine
	window *Window
	// It reads from at up to end, which it takes as the end of the text.
	at, end int64
	state   state
}

func (r *reader) restart(offset int64, from state) { r.at, r.state = offset, from }

// next is like that of a scan.
func (r *reader) next() (int64, events, error) {
	for r.at < r.end {
		text := r.window.From(r.at)
		if r.window.err != nil {
			return 0, 0, r.window.err
		}
		current := r.state
		text = text[:min(int64(len(text)), r.end-r.at)]
		for i, b := range text {
			t := r.cached(current, b)
			if t == 0 {
				t = r.transition(current, int(r.columns[b]))
				if r.interrupted() {
					return 0, 0, r.window.err
				}
			}
			current = t >> eventBits
			if t&eventMask != 0 {
				r.restart(r.at+int64(i)+1, current)
				return r.at - 1, t & eventMask, nil
			}
		}
		r.restart(r.at+int64(len(text)), current)
	}
	if r.at > r.end {
		return 0, 0, nil
	}
	r.at++
	return r.end, r.atEnd(r.state), nil
}

// interrupted looks at the context after much work, and leaves its error in the
// window.
func (r *reader) interrupted() bool {
	if r.work >= pollWork && r.window.err == nil {
		r.work, r.window.err = 0, r.window.ctx.Err()
	}
	return r.window.err != nil
}

// readBack gives a backward automaton the character before an offset. It returns
// the next state, the events and the character's size, which is 0 at the start
// of the document.
func (r *reader) readBack(current state, offset int64) (state, events, int) {
	if offset == 0 || r.interrupted() {
		return current, r.atEnd(current), 0
	}
	text := r.window.before(offset)
	text = text[len(text)-1:]
	if text[0] >= utf8.RuneSelf && !r.bytewise {
		var char rune
		char, text = r.window.charBefore(offset)
		if isStray(char) { // read backwards, stray bytes could pass for a character
			t := r.nextStray(current, char)
			return t >> eventBits, t & eventMask, 1
		}
	}
	// The bytes of one character go in their usual order.
	var t uint32
	for _, b := range text {
		if 'a' <= b && b <= 'z' && r.window.document.Kind == match.Sequence { // as it is indexed
			b -= 'a' - 'A'
		}
		t = r.machine.next(current, b)
		current = t >> eventBits
	}
	return current, t & eventMask, len(text)
}
