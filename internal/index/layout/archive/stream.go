package archive

import "math/bits"

// A stream has the parse trees in postfix order, and the subtree of a symbol only
// where the symbol first occurs. That is a program for a stack machine: a
// reference pushes a known symbol, a rule replaces the topmost symbols by a new
// one, and a root pops a document's symbol. A first use thus costs no symbol
// number, and symbols are numbered in the order in which their rules end.
//
// Each step has a code. A reference
// has four forms, of which the encoder takes the cheapest: a place in a class of
// symbols that are about equally frequent, a place among the newest symbols, a
// place among the latest pushes, or what followed the previous symbol last time.

const (
	// classes is the number of frequency classes.
	classes = 32
	// recentBits sets how many pushes a reference reaches back: fewer than window.
	recentBits = 16
	window     = 1 << recentBits
	// A successor is looked up for the previous symbol, or up to lastSteps-1
	// last children below it, and followed down up to firstSteps-1 first children.
	lastSteps, firstSteps = 4, 8
	// shortRules is the number of rule lengths, from 2, that need no plain bits.
	shortRules = 8
)

// The first token of each kind.
const (
	classToken     = 0                                     // plus the class
	newestToken    = classToken + classes                  // plus the number of plain bits
	recentToken    = newestToken + 32                      // plus the number of plain bits
	successorToken = recentToken + recentBits              // plus firstSteps × steps to last children + steps to first children
	rootToken      = successorToken + lastSteps*firstSteps // the only one of its kind
	shortRuleToken = rootToken + 1                         // plus the length less 2
	longRuleToken  = shortRuleToken + shortRules           // plus the number of plain bits
	tokenCount     = longRuleToken + 32
)

// truncated describes the truncated binary code for the numbers below size,
// which is at least 1. Those below short take width bits, and the others one more.
func truncated(size uint32) (width uint8, short uint32) {
	width = uint8(bits.Len32(size) - 1)
	return width, 2<<width - size
}

// classCode codes a place in a class of the given size, all being equally likely.
func classCode(class uint8, place, size uint32) code {
	width, short := truncated(size)
	switch {
	case place < short:
		return code{classToken + class, width, place}
	case place < 1<<width:
		return code{classToken + class, width + 1, place}
	}
	// The places from 2^width on share their low bits with those from short on,
	// and differ from them in the extra bit.
	return code{classToken + class, width + 1, place + short}
}

// ruleCode codes the end of a rule of the given length.
func ruleCode(length uint32) code {
	if length < 2+shortRules {
		return code{token: shortRuleToken + uint8(length-2)}
	}
	return magnitudeCode(longRuleToken, length-1-shortRules)
}
