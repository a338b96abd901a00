// Package samples makes grammars for tests and conformance suites, and expands
// grammars in the plainest way, so that stages can be compared with the text.
package samples

import (
	"math/rand/v2"

	"github.com/gidx-pipe/gidx/stages"
)

// A Sample is a valid grammar and the lengths of the documents in its text.
type Sample struct {
	Grammar *stages.Grammar
	Lengths []int64
}

// Trivial returns a grammar with no rules but the start rule, which spells out
// the documents.
func Trivial(docs ...[]byte) Sample {
	s := Sample{Grammar: &stages.Grammar{}, Lengths: make([]int64, len(docs))}
	for d, doc := range docs {
		s.Lengths[d] = int64(len(doc))
		for _, b := range doc {
			s.Grammar.Start = append(s.Grammar.Start, uint32(b))
		}
	}
	return s
}

// Fibonacci returns one document, the k-th Fibonacci word: "b", "a", "ab",
// "aba", "abaab" for k = 0 to 4. It passes 2^40 bytes at k = 59, and k may be
// at most 89.
func Fibonacci(k int) Sample {
	g := &stages.Grammar{}
	word, next := uint32('b'), uint32('a')
	length, nextLength := int64(1), int64(1)
	for range k {
		word, next = next, g.Add(next, word)
		length, nextLength = nextLength, nextLength+length
	}
	g.Start = []uint32{word}
	return Sample{g, []int64{length}}
}

// ThueMorse returns two documents of 2^k bytes: the Thue-Morse word over "ab"
// and its complement. From k = 10 on, they collide under every polynomial hash
// modulo 2^64.
func ThueMorse(k int) Sample {
	g := &stages.Grammar{}
	word, complement := uint32('a'), uint32('b')
	for range k {
		word, complement = g.Add(word, complement), g.Add(complement, word)
	}
	g.Start = []uint32{word, complement}
	return Sample{g, []int64{1 << k, 1 << k}}
}

// LeftChain returns rules X(i) -> X(i-1) c(i) for i = 1 to height, where X(0)
// and each c(i) are pseudo-random letters of "acgt". Document i-1 is X(i), of
// i+1 bytes, so every rule survives normalising and the height stays. The
// documents are prefixes of the last, and add up to about height²/2 bytes.
func LeftChain(height int) Sample {
	return chain(height, func(g *stages.Grammar, below, letter uint32) uint32 { return g.Add(below, letter) })
}

// RightChain mirrors [LeftChain]: its rules are X(i) -> c(i) X(i-1).
func RightChain(height int) Sample {
	return chain(height, func(g *stages.Grammar, below, letter uint32) uint32 { return g.Add(letter, below) })
}

func chain(height int, extend func(g *stages.Grammar, below, letter uint32) uint32) Sample {
	rng := rand.New(rand.NewPCG(0, 3))
	letter := func() uint32 { return uint32("acgt"[rng.IntN(4)]) }
	s := Sample{Grammar: &stages.Grammar{}}
	top := letter()
	for i := range height {
		top = extend(s.Grammar, top, letter())
		s.Grammar.Start = append(s.Grammar.Start, top)
		s.Lengths = append(s.Lengths, int64(i+2))
	}
	return s
}

// Misaligned returns equal strings whose parses never line up. With W for "ab"
// repeated 2^k times and then "a", its four documents are xWy, xWy, xWz and
// wWy. The first and last parse W as (ab)...(ab)a, the others as a(ba)...(ba).
func Misaligned(k int) Sample {
	g := &stages.Grammar{}
	ab, ba := g.Add('a', 'b'), g.Add('b', 'a')
	for range k {
		ab, ba = g.Add(ab, ab), g.Add(ba, ba)
	}
	even, odd := g.Add(ab, 'a'), g.Add('a', ba)
	g.Start = []uint32{'x', even, 'y', 'x', odd, 'y', 'x', odd, 'z', 'w', even, 'y'}
	length := int64(2)<<k + 3
	return Sample{g, []int64{length, length, length, length}}
}

// Whole returns the same grammar with all its text as one document.
func (s Sample) Whole() Sample {
	var total int64
	for _, length := range s.Lengths {
		total += length
	}
	return Sample{s.Grammar, []int64{total}}
}
