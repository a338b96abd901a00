package regex

import "unicode/utf8"

// byteClasses numbers the bytes so that the automaton treats those of one
// number alike, and returns how many numbers there are.
func (a *nfa) byteClasses() (numbers [256]uint8, count int) {
	count = 1
	single := numbers[:utf8.RuneSelf] // the bytes that are characters
	if a.bytewise {
		single = numbers[:]
	}
	// split separates the bytes for which in holds from the others of their number.
	split := func(in func(b rune) bool) {
		var renumbered [256][2]int16
		count = 0
		for b, old := range single {
			slot := &renumbered[old][0]
			if in(rune(b)) {
				slot = &renumbered[old][1]
			}
			if *slot == 0 {
				count++
				*slot = int16(count)
			}
			numbers[b] = uint8(*slot - 1)
		}
	}
	named, wide := a.namedBytes()
	for alone, isNamed := range named {
		if isNamed {
			split(func(b rune) bool { return b == rune(alone) })
		}
	}
	done := map[[2]uint64]bool{}
	for _, c := range a.classes {
		if !done[c.ascii] {
			done[c.ascii] = true
			split(c.has)
		}
		wide = wide || c.isWide()
	}
	if a.seesWords {
		split(isWord)
	}
	if a.bytewise {
		return numbers, count
	}
	// Unless the automaton tells some characters beyond ASCII from others, such a
	// byte matters only for its part in UTF-8 or in a byte-order mark, which changes at these values.
	const parts = "\x80\x90\xa0\xbb\xbc\xbf\xc0\xc2\xe0\xe1\xed\xee\xef\xf0\xf1\xf4\xf5"
	for b, part := utf8.RuneSelf, 0; b < len(numbers); b++ {
		if part < len(parts) && b == int(parts[part]) {
			part++
			count++
		} else if wide || a.seesWords {
			count++
		}
		numbers[b] = uint8(count - 1)
	}
	return numbers, count
}

// namedBytes marks the ends of lines and each byte that an instruction reads as a
// character, and reports whether some instruction reads a character beyond ASCII.
func (a *nfa) namedBytes() (named [256]bool, wide bool) {
	named['\n'], named['\r'] = true, !a.bytewise
	mark := func(r rune) {
		if r < utf8.RuneSelf || a.bytewise {
			named[r] = true
		} else {
			wide = true
		}
	}
	for _, in := range a.code {
		switch in.kind {
		case readChar:
			mark(in.arg)
		case readFolded:
			for _, r := range cases(in.arg) {
				mark(r)
			}
		default:
		}
	}
	return named, wide
}
