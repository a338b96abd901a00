package regex

import (
	"fmt"
	"regexp/syntax"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A stray byte is one that is part of no UTF-8 character. It counts as the
// character strayBase + byte. That is a surrogate, which UTF-8 cannot encode,
// so it is no other character's number.
const strayBase = 0xDC00

func isStray(r rune) bool { return strayBase+0x80 <= r && r <= strayBase+0xFF }

// decode returns the first character of text, which is not empty, and its size.
func decode(text []byte) (rune, int) {
	r, size := utf8.DecodeRune(text)
	if r == utf8.RuneError && size == 1 {
		r = strayBase + rune(text[0])
	}
	return r, size
}

// decodeLast is decode for the last character.
func decodeLast(text []byte) (rune, int) {
	r, size := utf8.DecodeLastRune(text)
	if r == utf8.RuneError && size == 1 {
		r = strayBase + rune(text[len(text)-1])
	}
	return r, size
}

// cases returns a character and its other cases.
func cases(r rune) []rune {
	all := []rune{r}
	for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
		all = append(all, other)
	}
	return all
}

// A side is what an assertion sees on one side of a position.
type side uint8

const (
	otherSide side = iota
	wordSide       // a letter, a digit or an underscore
	edgeSide       // the start or the end of the line
	// A byte-order mark, and a carriage return at the end of a line, are no part of what a
	// person sees as the line. So ^ holds after the first and $ before the second, and only an
	// expression that names one reads it.
	markSide
	returnSide
	sides
)

const byteOrderMark = '\ufeff'

func isWord(r rune) bool {
	if r < utf8.RuneSelf {
		return syntax.IsWordChar(r)
	}
	return unicode.In(r, unicode.L, unicode.Nl, unicode.Nd, unicode.Other_Alphabetic)
}

// A condition is an assertion. It has a bit for each pair of sides between
// which it holds.
type condition uint32

func between(before, after side) condition { return 1 << (before*sides + after) }

func conditionOf(holds func(before, after side) bool) condition {
	var c condition
	for before := range sides {
		for after := range sides {
			if holds(before, after) {
				c |= between(before, after)
			}
		}
	}
	return c
}

var (
	lineStart    = conditionOf(func(before, _ side) bool { return before == edgeSide || before == markSide })
	lineEnd      = conditionOf(func(_, after side) bool { return after == edgeSide || after == returnSide })
	noWordBefore = conditionOf(func(before, _ side) bool { return before != wordSide })
	noWordAfter  = noWordBefore.reversed()
	wordStart    = noWordBefore &^ noWordAfter
	wordEnd      = noWordAfter &^ noWordBefore
)

// reversed returns the same condition for a text that is read backwards.
func (c condition) reversed() condition {
	return conditionOf(func(before, after side) bool { return c&between(after, before) != 0 })
}

// classItems returns what stands between brackets for a POSIX class, in Go's
// syntax. Go's own classes hold only ASCII, and grep's hold all of Unicode.
func classItems(name string) (items string, ok bool) {
	const spaces = `\t-\r \x{1680}\x{2000}-\x{2006}\x{2008}-\x{200A}\x{2028}\x{2029}\x{205F}\x{3000}`
	const unprintable = `\p{Cc}\x{2028}\x{2029}`
	switch name {
	case "alpha": // as in the C library, digits other than 0 to 9 count as letters
		return `\pL\p{Nl}` + beyondASCII(unicode.Nd) + beyondASCII(unicode.Other_Alphabetic), true
	case "alnum":
		return `\pL\p{Nl}\p{Nd}` + beyondASCII(unicode.Other_Alphabetic), true
	case "word":
		items, _ = classItems("alnum")
		return items + "_", true
	case "upper":
		return `\p{Lu}\p{Lt}` + beyondASCII(unicode.Other_Uppercase), true
	case "lower":
		return `\p{Ll}` + beyondASCII(unicode.Other_Lowercase), true
	case "space":
		return spaces, true
	case "blank":
		return `\t \x{1680}\x{2000}-\x{2006}\x{2008}-\x{200A}\x{205F}\x{3000}`, true
	case "cntrl":
		return unprintable, true
	case "print":
		return complement(unprintable), true
	case "graph":
		return complement(unprintable + spaces), true
	case "punct":
		items, _ = classItems("alnum")
		return complement(unprintable + spaces + items), true
	case "digit", "xdigit", "ascii":
		return "[:" + name + ":]", true
	}
	return "", false
}

// beyondASCII lists a table's characters from U+0080 up as items of a class.
func beyondASCII(table *unicode.RangeTable) string {
	var items strings.Builder
	add := func(lo, hi, stride uint32) {
		switch {
		case lo < utf8.RuneSelf:
		case stride == 1:
			fmt.Fprintf(&items, `%c-%c`, lo, hi)
		default:
			for r := lo; r <= hi; r += stride {
				items.WriteRune(rune(r))
			}
		}
	}
	for _, r := range table.R16 {
		add(uint32(r.Lo), uint32(r.Hi), uint32(r.Stride))
	}
	for _, r := range table.R32 {
		add(r.Lo, r.Hi, r.Stride)
	}
	return items.String()
}

// complement returns the items of the class that holds all other characters.
func complement(items string) string {
	class, err := syntax.Parse("[^"+items+"]", syntax.Perl)
	if err != nil {
		panic(err) // the items are classItems' own
	}
	var others strings.Builder
	for i := 0; i < len(class.Rune); i += 2 {
		fmt.Fprintf(&others, `\x{%x}-\x{%x}`, class.Rune[i], class.Rune[i+1])
	}
	return others.String()
}
