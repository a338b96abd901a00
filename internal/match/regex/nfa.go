package regex

import (
	"slices"
	"sort"
	"unicode"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/match"
)

type instructionKind uint8

const (
	accept     instructionKind = iota // a match ends here
	readChar                          // consume the character arg
	readFolded                        // consume a character whose least case is arg
	readClass                         // consume a character of class number arg
	fork                              // go on at next, and at arg too
	require                           // go on if condition arg holds
)

type instruction struct {
	kind      instructionKind
	next, arg int32
}

// An nfa is Thompson's automaton for an expression. It reads characters, so a
// class is one instruction however many it holds.
type nfa struct {
	code    []instruction // the first accepts
	classes []class
	// starts has the first instruction for plain documents, and for sequences.
	starts   [2]int32
	bytewise bool
	// seesWords says that some assertion tells word characters from others.
	seesWords bool

	backward bool
	numbers  map[*node]int32 // of the classes, while it is built
}

// A class is a set of characters.
type class struct {
	ascii  [2]uint64 // a bit for each character below 128
	ranges []rune    // the first and the last of each, ascending
	// listed says that it has few characters, which were then asked for one by one.
	listed bool
}

func (c *class) has(r rune) bool {
	if r < utf8.RuneSelf {
		return c.ascii[r>>6]>>(r&63)&1 != 0
	}
	return c.inRanges(r)
}

func (c *class) inRanges(r rune) bool {
	i := sort.Search(len(c.ranges)/2, func(i int) bool { return c.ranges[2*i+1] >= r })
	return 2*i < len(c.ranges) && c.ranges[2*i] <= r && !isStray(r)
}

// isWide reports whether the class has some characters beyond ASCII, but not all.
func (c *class) isWide() bool {
	n := len(c.ranges)
	return n > 0 && c.ranges[n-1] >= utf8.RuneSelf && (c.ranges[n-2] > utf8.RuneSelf || c.ranges[n-1] < unicode.MaxRune)
}

// leastCase returns the same character for all the cases of a letter.
func leastCase(r rune) rune {
	if r < utf8.RuneSelf {
		return unicode.ToUpper(r)
	}
	return slices.Min(cases(r))
}

// newNFA compiles e for some kinds of document. A backward automaton reads a
// match from its last character to its first.
func newNFA(e *Expr, kinds match.Kinds, backward bool) *nfa {
	a := &nfa{code: []instruction{{kind: accept}}, bytewise: e.bytewise(), backward: backward, numbers: map[*node]int32{}}
	for i, kind := range []match.Kinds{match.Plain, match.Sequence} {
		if kinds&kind != 0 {
			a.starts[i] = a.compile(e.tree(kind), 0)
		}
	}
	a.numbers = nil
	return a
}

func (a *nfa) add(kind instructionKind, next, arg int32) int32 {
	a.code = append(a.code, instruction{kind, next, arg})
	return int32(len(a.code) - 1)
}

// compile adds the instructions that match n and then go on at next, and
// returns the first of them.
func (a *nfa) compile(n *node, next int32) int32 {
	switch n.op {
	case opLiteral:
		return a.compileLiterals([][]rune{a.spelling(n)}, n.fold, next)
	case opClass:
		return a.add(readClass, next, a.classNumber(n))
	case opAssert:
		c := n.condition
		a.seesWords = a.seesWords || c != lineStart && c != lineEnd
		if a.backward {
			c = c.reversed()
		}
		return a.add(require, next, int32(c))
	case opConcat:
		for i := range n.subs {
			if !a.backward { // the part that is read last is compiled first
				i = len(n.subs) - 1 - i
			}
			next = a.compile(n.subs[i], next)
		}
		return next
	case opAlternate:
		return a.compileAlternatives(n.subs, next)
	default:
		return a.compileRepeat(n, next)
	}
}

func (a *nfa) classNumber(n *node) int32 {
	number, known := a.numbers[n]
	if known {
		return number
	}
	c := class{ranges: n.runes}
	_, c.listed = n.members()
	for i := 0; i < len(c.ranges); i += 2 {
		for r := c.ranges[i]; r <= min(c.ranges[i+1], utf8.RuneSelf-1); r++ {
			c.ascii[r>>6] |= 1 << (r & 63)
		}
	}
	a.numbers[n] = int32(len(a.classes))
	a.classes = append(a.classes, c)
	return a.numbers[n]
}

func (a *nfa) compileRepeat(n *node, next int32) int32 {
	first, required := next, n.least
	if n.most == unbounded {
		loop := a.add(fork, 0, next)
		body := a.compile(n.subs[0], loop)
		a.code[loop].next = body
		first = loop
		if required > 0 { // the body of the loop is the last required copy
			first, required = body, required-1
		}
	}
	for range n.most - n.least {
		first = a.add(fork, a.compile(n.subs[0], first), next)
	}
	for range required {
		first = a.compile(n.subs[0], first)
	}
	return first
}

// compileAlternatives joins the literals among subs in a trie, so that a list of
// many strings does not cost each state a thread for each of them.
func (a *nfa) compileAlternatives(subs []*node, next int32) int32 {
	var firsts []int32
	literals := map[bool][][]rune{} // by whether they fold
	for _, sub := range subs {
		if sub.op == opLiteral {
			literals[sub.fold] = append(literals[sub.fold], a.spelling(sub))
		} else {
			firsts = append(firsts, a.compile(sub, next))
		}
	}
	for _, fold := range []bool{false, true} {
		if list := literals[fold]; len(list) > 0 {
			slices.SortFunc(list, slices.Compare)
			firsts = append(firsts, a.compileLiterals(slices.CompactFunc(list, slices.Equal), fold, next))
		}
	}
	return a.forks(firsts)
}

// forks returns an instruction that goes on at each of firsts.
func (a *nfa) forks(firsts []int32) int32 {
	if len(firsts) == 0 {
		return a.add(require, 0, 0) // which never holds
	}
	first := firsts[0]
	for _, other := range firsts[1:] {
		first = a.add(fork, first, other)
	}
	return first
}

// spelling returns the arguments of the instructions that read a literal.
func (a *nfa) spelling(n *node) []rune {
	runes := slices.Clone(n.runes)
	if n.fold {
		for i, r := range runes {
			runes[i] = leastCase(r)
		}
	}
	if a.backward {
		slices.Reverse(runes)
	}
	return runes
}

// compileLiterals compiles the trie of a sorted list of different strings, and
// uses the list up.
func (a *nfa) compileLiterals(list [][]rune, fold bool, next int32) int32 {
	// What the first and the last string start with, all do.
	first, last := list[0], list[len(list)-1]
	shared := 0
	for shared < len(first) && first[shared] == last[shared] {
		shared++
	}
	for i := range list {
		list[i] = list[i][shared:]
	}
	var branches []int32
	if len(list[0]) == 0 {
		branches, list = append(branches, next), list[1:]
	}
	for len(list) > 0 {
		alike := sort.Search(len(list), func(i int) bool { return list[i][0] != list[0][0] })
		branches = append(branches, a.compileLiterals(list[:alike], fold, next))
		list = list[alike:]
	}
	kind := readChar
	if fold {
		kind = readFolded
	}
	start := a.forks(branches)
	for _, r := range slices.Backward(first[:shared]) {
		start = a.add(kind, start, r)
	}
	return start
}
