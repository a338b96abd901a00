package fast

// This file counts all short strings of the text without expanding it. Each
// byte of the text ends one string of q bytes. That string lies in one lowest
// rule, where it crosses into one of the first q-1 bytes of a child. So a pass
// over those bytes of each child finds every string, and the rule's weight says
// how often the text has it there. This takes O(N q) steps.

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/stages"
)

const (
	// countedShare is the part of a text that its four commonest bytes must make
	// up for the encoder to store counts.
	countedShare = 0.75
	// rareFactor says which strings are left out: those that occur this many times
	// less often than the mean for their length. They have few points, so a search
	// for them is quick, and in similar genomes they are most of the strings.
	rareFactor = 8
)

// planCounts returns the letters whose strings are worth counting, and up to what
// length. That is 0 if the index is better without counts.
func (e *encoder) planCounts() (letters []byte, longest int) {
	terminals := make([]int, len(e.g.Alphabet))
	for i := range terminals {
		terminals[i] = i
	}
	slices.SortStableFunc(terminals, func(a, b int) int { return cmp.Compare(e.weights[b], e.weights[a]) })
	var covered, total float64
	for i, terminal := range terminals {
		total += float64(e.weights[terminal])
		if i < countedLetters {
			letters, covered = append(letters, e.g.Alphabet[terminal]), total
		}
	}
	// There are to be no more of the longest strings than the grammar has symbols in
	// its rules, so that the counts stay a small share of the index.
	longest = min((bits.Len(uint(len(e.g.RHS)))-1)/2, longestCounted)
	if covered < countedShare*total || longest < 2 {
		return nil, 0
	}
	return letters, longest
}

func (e *encoder) encodeCounts(letters []byte, longest int) *counts {
	c := new(counts)
	c.setLetters(letters)
	for _, all := range e.countStrings(&c.digits, longest) {
		var total int64
		for _, count := range all {
			total += count
		}
		c.byLength = append(c.byLength, makeCountTable(all, max(1, total/int64(rareFactor*len(all)))))
	}
	return c
}

// makeCountTable returns the table of those counts that reach a threshold.
func makeCountTable(all []int64, threshold int64) countTable {
	held := makeWords(ceilDiv(len(all), 64))
	ranks, kept := make([]int, held.len()), make([]int64, 0, len(all))
	for number, count := range all {
		if number%64 == 0 {
			ranks[number/64] = len(kept)
		}
		if count >= threshold {
			held.setBit(number)
			kept = append(kept, count)
		}
	}
	return countTable{held, packed.Of(ranks), packed.Of(kept)}
}

// An ending is the last letters of some text, back to the first byte that is no
// letter, or as many as are counted.
type ending struct {
	number uint32 // its bits outside mask mean nothing
	mask   uint32 // two low bits for each letter
}

// then returns the ending after one more byte, given as its digit. The mask of
// the longest strings is full.
func (e ending) then(digit, full uint32) ending {
	isLetter := digit/countedLetters - 1 // all ones or all zeros, which spares a branch
	return ending{e.number<<2 | digit, (e.mask<<2 | 3) & full & isLetter}
}

// slot numbers the endings of all lengths: those of length k start at 4^k.
func (e ending) slot() uint32 { return e.mask + 1 + e.number&e.mask }

// A symbolEnds is all that the counting needs of a symbol.
type symbolEnds struct {
	head   uint32 // the digits of its first q-1 bytes, four bits each, the first lowest
	length uint32 // of its expansion, or q if that is less
	tail   ending
}

// countStrings returns, for each length from 1 to longest, how often each string
// of the letters with the given digits occurs.
func (e *encoder) countStrings(digits *[256]uint8, longest int) [][]int64 {
	q, full := uint32(longest), uint32(stringsOfLength(longest)-1)
	slots, symbols := huge.Make[int64](2*stringsOfLength(longest)), huge.Make[symbolEnds](len(e.g.Ends))
	for terminal, b := range e.g.Alphabet {
		symbols[terminal] = symbolEnds{uint32(digits[b]), 1, ending{}.then(uint32(digits[b]), full)}
	}
	for symbol := len(e.g.Alphabet); symbol < len(symbols); symbol++ {
		var s symbolEnds // of the children so far
		weight, start := e.weights[symbol], int(e.g.RuleStart(uint32(symbol)))
		for k, child := range e.g.Rule(uint32(symbol)) {
			simd.PrefetchAhead(symbols, e.g.RHS, start+k)
			next := symbols[child]
			s.head |= next.head << (4 * s.length)
			for i := range min(next.length, q-1) {
				s.tail = s.tail.then(next.head>>(4*i&31)&15, full)
				// What ends in the rule's first q-1 bytes may start before the rule,
				// and is left to the rules that use it.
				if s.length+i >= q-1 {
					slots[s.tail.slot()] += weight
				}
			}
			if next.length == q { // its later bytes were counted in its own rule
				s.tail = next.tail
			}
			s.length = min(s.length+next.length, q)
		}
		symbols[symbol] = s
	}
	// Nothing comes before the first bytes of a document.
	for _, root := range e.g.Roots {
		if root == stages.Empty {
			continue
		}
		var tail ending
		for i := range min(symbols[root].length, q-1) {
			tail = tail.then(symbols[root].head>>(4*i)&15, full)
			slots[tail.slot()]++
		}
	}

	// So far each byte counts only for the longest string that it ends. Pass the
	// counts on to the suffixes, one letter at a time.
	byLength := make([][]int64, longest)
	for length := longest; length > 0; length-- {
		size, shorter := stringsOfLength(length), stringsOfLength(length-1)
		byLength[length-1] = slots[size : 2*size]
		for number, count := range byLength[length-1] {
			slots[shorter+number&(shorter-1)] += count
		}
	}
	return byLength
}
