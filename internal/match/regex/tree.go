package regex

import (
	"fmt"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/text/dna"
)

type operator uint8

const (
	opLiteral   operator = iota // the characters of runes, one after another
	opClass                     // one character of the ranges in runes, and never a stray byte
	opAssert                    // no character, where condition holds
	opConcat                    // each of subs in turn
	opAlternate                 // one of subs
	opRepeat                    // subs[0], from least to most times
)

// unbounded is the most of a repetition that has no upper limit.
const unbounded = -1

// A node is a parsed expression, or a part of one.
type node struct {
	op          operator
	fold        bool // a literal matches in any case
	condition   condition
	runes       []rune
	subs        []*node
	least, most int
}

func assertion(c condition) *node { return &node{op: opAssert, condition: c} }

// convert turns what Go's parser made of the translation into a tree.
func (t *translator) convert(re *syntax.Regexp) *node {
	var subs []*node
	for _, sub := range re.Sub {
		subs = append(subs, t.convert(sub))
	}
	switch re.Op {
	case syntax.OpLiteral:
		return &node{op: opLiteral, runes: re.Rune, fold: re.Flags&syntax.FoldCase != 0}
	case syntax.OpCharClass:
		return &node{op: opClass, runes: re.Rune}
	case syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		return &node{op: opClass, runes: []rune{0, unicode.MaxRune}}
	case syntax.OpBeginLine, syntax.OpBeginText:
		return assertion(lineStart)
	case syntax.OpEndLine, syntax.OpEndText:
		return assertion(lineEnd)
	case syntax.OpWordBoundary:
		return assertion(wordStart | wordEnd)
	case syntax.OpNoWordBoundary:
		return assertion(^(wordStart | wordEnd))
	case syntax.OpStar:
		return &node{op: opRepeat, subs: subs, most: unbounded}
	case syntax.OpPlus:
		return &node{op: opRepeat, subs: subs, least: 1, most: unbounded}
	case syntax.OpQuest:
		return &node{op: opRepeat, subs: subs, most: 1}
	case syntax.OpCapture: // the translator has made every such group, and counted repetitions are among them
		number, _ := strconv.Atoi(re.Name)
		extra := t.extras[number]
		if extra.op == opRepeat {
			extra.subs = subs
		}
		return &extra
	case syntax.OpAlternate, syntax.OpNoMatch:
		return &node{op: opAlternate, subs: subs}
	default: // a concatenation, or the empty string
		return &node{op: opConcat, subs: subs}
	}
}

// size returns about how many instructions the node compiles to, or some number
// above MaxSize.
func (n *node) size() int {
	size := 0
	for _, sub := range n.subs {
		size = min(size+sub.size(), MaxSize+1)
	}
	switch n.op {
	case opLiteral:
		size = len(n.runes)
	case opAlternate:
		size += len(n.subs) - 1
	case opRepeat:
		copies, optional := max(n.least, n.most, 1), max(n.most-n.least, 0)
		if n.most == unbounded {
			optional = 1
		}
		size = int(min(int64(size)*int64(copies), MaxSize+1)) + optional
	default:
	}
	return max(size, 1)
}

// needsLineFeed reports whether the expression names a line feed outside a class.
func (n *node) needsLineFeed() bool {
	return n.op == opLiteral && slices.Contains(n.runes, '\n') || slices.ContainsFunc(n.subs, (*node).needsLineFeed)
}

// IsOwnOpposite reports whether the expression is seen to be its own reverse complement.
func (e *Expr) IsOwnOpposite() bool { return e.folded().spell(false) == e.folded().spell(true) }

// spell writes the expression, or its reverse complement, in a form that can be compared.
func (n *node) spell(opposite bool) string {
	letters := func(runes []rune) string {
		var text []byte
		for _, r := range runes {
			text = append(text, byte(min(unicode.ToUpper(r), utf8.RuneSelf)))
		}
		if opposite {
			dna.ReverseComplement(text)
		}
		return string(text)
	}
	var parts []string
	for _, sub := range n.subs {
		parts = append(parts, sub.spell(opposite))
	}
	switch n.op {
	case opLiteral:
		return letters(n.runes)
	case opClass:
		c := class{ranges: n.runes}
		named := []byte(letters(slices.DeleteFunc([]rune("ACGTRYKMBDHVSWN"), func(r rune) bool { return !c.inRanges(r) })))
		slices.Sort(named)
		return "[" + string(named) + "]"
	case opAssert:
		return fmt.Sprint(opposite) // it looks at one side
	case opAlternate:
		slices.Sort(parts)
		return "(" + strings.Join(parts, "|") + ")"
	case opRepeat:
		return fmt.Sprintf("(%s){%d,%d}", parts[0], n.least, n.most)
	}
	if opposite {
		slices.Reverse(parts)
	}
	return strings.Join(parts, "")
}

// Letters returns the ASCII characters that the patterns name, alone or in a
// small class.
func (e *Expr) Letters() []byte { return e.plain.appendLetters(nil) }

func (n *node) appendLetters(dst []byte) []byte {
	named := n.runes
	if n.op == opClass {
		named, _ = n.members()
	}
	for _, r := range named {
		if r < utf8.RuneSelf {
			dst = append(dst, byte(r))
		}
	}
	for _, sub := range n.subs {
		dst = sub.appendLetters(dst)
	}
	return dst
}

// members lists the characters of a class, unless they are more than maxChoices.
func (n *node) members() (list []rune, ok bool) {
	for i := 0; i < len(n.runes); i += 2 {
		for r := n.runes[i]; r <= n.runes[i+1]; r++ {
			if len(list) == maxChoices {
				return nil, false
			}
			list = append(list, r)
		}
	}
	return list, true
}
