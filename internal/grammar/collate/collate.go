// Package collate compares and sorts the expansions of a normal grammar without
// its text.
//
// Two strings are compared by the cheapest of four means that can tell them apart:
//
//  1. Their first few bytes, which are packed in an integer key.
//  2. A walk over both expansions, which skips equal symbols (walk.go). It is
//     fast unless long equal strings are parsed differently.
//  3. Their bytes, if all expansions together take little memory (expanded.go).
//  4. A binary search by fingerprints, in polylogarithmic time (search.go).
package collate

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sort"
	"sync"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/stages"
)

// endOfRule ends each rule in Strings.seq.
const endOfRule = math.MaxUint32

// Strings is one side of the grid: the strings to be sorted, each of which is
// named by an entry of an order. It is safe for concurrent use.
//
// Both sides are the same problem, that of ordering suffixes of rules: a row is
// a whole rule of the mirrored grammar.
type Strings struct {
	g        *stages.NormalGrammar
	mirrored bool
	// seq holds the rules, each followed by endOfRule, so a position alone names a
	// suffix. A terminal's rule is the terminal itself, and is never opened.
	seq     []uint32
	symbols []symbol
	// A key holds as many letters of a string as fit, from its top bit
	// down. A letter is the number of a terminal plus 1, so that 0 can mean the end.
	letterBits int
	keyMask    uint64
	// freeSteps is how many steps any walk may take.
	freeSteps int
	// expansionLimit is how many bytes the expansions may take for each position
	// of seq, and still be written out.
	expansionLimit int

	// The expansions and the fingerprints are each computed when first needed.
	expandOnce sync.Once
	expanded   *expanded
	expandErr  error

	fingerprintOnce sync.Once
	fingerprints    *fingerprints
	fingerprintsErr error
}

type symbol struct {
	key    uint64 // of its expansion
	length int64
	start  uint32 // of its rule, in seq
}

// Rows returns the expansions of the symbols of g, read backwards. An entry is
// a symbol.
func Rows(ctx context.Context, g *stages.NormalGrammar) (*Strings, error) {
	return newStrings(ctx, g, true)
}

// Columns returns the expansions of the proper suffixes of the rules of g. An
// entry is a position in g.RHS that does not start a rule.
func Columns(ctx context.Context, g *stages.NormalGrammar) (*Strings, error) {
	return newStrings(ctx, g, false)
}

func newStrings(ctx context.Context, g *stages.NormalGrammar, mirrored bool) (*Strings, error) {
	if int64(len(g.RHS))+int64(len(g.Ends)) > rules.MaxSize {
		return nil, rules.ErrTooLarge
	}
	s := &Strings{
		g: g, mirrored: mirrored, freeSteps: usualFreeSteps, expansionLimit: usualExpansionLimit,
		seq:        huge.Make[uint32](len(g.RHS) + len(g.Ends) + len(g.Alphabet))[:0],
		symbols:    huge.Make[symbol](len(g.Ends)),
		letterBits: max(1, bits.Len(uint(len(g.Alphabet)))),
	}
	s.keyMask = math.MaxUint64 << (64 % s.letterBits)
	for x := range g.Alphabet {
		s.symbols[x] = symbol{uint64(x+1) << (64 - s.letterBits), 1, uint32(len(s.seq))}
		s.seq = append(s.seq, uint32(x), endOfRule)
	}
	done := 0 // how many symbols of the rules have been passed
	for x := len(g.Alphabet); x < len(g.Ends); x++ {
		defined := symbol{start: uint32(len(s.seq))}
		s.seq = append(s.seq, g.Rule(uint32(x))...)
		rule := s.seq[defined.start:]
		if mirrored {
			slices.Reverse(rule)
		}
		// A key is built from the rule's end, by putting each child in front.
		for i, child := range slices.Backward(rule) {
			if (int(defined.start)+i-x)&rules.PollMask == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			simd.PrefetchAhead(s.symbols, g.RHS, done)
			done++
			defined.key = s.prepend(child, defined.key)
			defined.length += s.symbols[child].length
		}
		s.symbols[x] = defined
		s.seq = append(s.seq, endOfRule)
	}
	return s, ctx.Err()
}

// prepend returns the key of x's expansion followed by a string with that key.
func (s *Strings) prepend(x uint32, key uint64) uint64 {
	first := &s.symbols[x]
	return first.key | key>>(uint(min(first.length, 64))*uint(s.letterBits))&s.keyMask
}

// holdsAll reports whether a key holds all of its string. Its last letter is
// then 0, and strings with that key are equal.
func (s *Strings) holdsAll(key uint64) bool {
	return key&^(s.keyMask<<s.letterBits) == 0
}

// each divides the strings into the given number of parts, and calls visit for
// those of one part, with the string's entry, its position in seq and its key.
// Different parts can run at once. A larger entry has a larger position.
func (s *Strings) each(ctx context.Context, part, parts int, visit func(entry, position uint32, key uint64)) error {
	if s.mirrored {
		for x := len(s.symbols) * part / parts; x < len(s.symbols)*(part+1)/parts; x++ {
			if x&rules.PollMask == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			visit(uint32(x), s.symbols[x].start, s.symbols[x].key)
		}
		return nil
	}
	// The key of a suffix follows from that of the next shorter one, so the pass
	// runs backwards. A key depends on at most 64 symbols, so starting that far
	// past the part's end makes all keys within it right. The owner is the symbol
	// whose rule the pass is in.
	from, to := len(s.seq)*part/parts, len(s.seq)*(part+1)/parts
	end := min(to+64, len(s.seq))
	owner := sort.Search(len(s.symbols), func(x int) bool { return int(s.symbols[x].start) >= end }) - 1
	var key uint64
	for p := end - 1; p >= max(from, 1); p-- {
		simd.PrefetchBehind(s.symbols, s.seq, p)
		switch {
		case p&rules.PollMask == 0 && ctx.Err() != nil:
			return ctx.Err()
		case s.seq[p] == endOfRule:
			key = 0
		case s.seq[p-1] == endOfRule: // a whole rule is no column
			owner--
		default:
			key = s.prepend(s.seq[p], key)
			if p < to {
				// The entry is the position in g.RHS, which lacks the terminals and
				// the endOfRule of each earlier symbol.
				visit(uint32(p-owner-len(s.g.Alphabet)), uint32(p), key)
			}
		}
	}
	return nil
}
