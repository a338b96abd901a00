package inexact

import (
	"sync"

	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// letters says which bytes of a text each byte of a pattern matches. Every byte
// matches itself.
type letters struct {
	sets  [256][4]uint64
	lists [256][]byte
}

func (l *letters) match(pattern, text byte) bool { return l.sets[pattern][text/64]>>(text%64)&1 != 0 }

func (l *letters) add(pattern, text byte) {
	if !l.match(pattern, text) {
		l.sets[pattern][text/64] |= 1 << (text % 64)
		l.lists[pattern] = append(l.lists[pattern], text)
	}
}

// letterRules say which letters match others beside themselves.
type letterRules uint8

const (
	eitherTOrU letterRules = 1 << iota
	degenerate
	ignoreCase
	allRules
)

// lettersBy has the letters for each set of rules, made when first needed.
var lettersBy = func() (all [allRules]func() *letters) {
	for rules := range allRules {
		all[rules] = sync.OnceValue(func() *letters { return newLetters(rules) })
	}
	return all
}()

func newLetters(rules letterRules) *letters {
	const toLower = 'a' - 'A'
	l := new(letters)
	for b := range 256 {
		l.add(byte(b), byte(b))
	}
	for pattern := byte('A'); pattern <= 'Z'; pattern++ {
		for text := byte('A'); text <= 'Z'; text++ {
			// A code in the text matches one in the pattern if its bases are among the pattern's.
			within := dna.Bases(text) != 0 && dna.Bases(text)&^dna.Bases(pattern) == 0
			if pattern == text || rules&degenerate != 0 && within || rules&eitherTOrU != 0 && pattern == 'T' && text == 'U' {
				l.add(pattern, text)
				l.add(pattern+toLower, text+toLower)
				if rules&ignoreCase != 0 {
					l.add(pattern, text+toLower)
					l.add(pattern+toLower, text)
				}
			}
		}
	}
	return l
}
