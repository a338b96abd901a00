package archive

import (
	"math/bits"
	"slices"
)

// A section in blocks has the right-hand sides as one array, cut into blocks that are
// decoded on their own, by any thread and in any order. A rule's length is stored apart, so
// every token is a reference and the decoder has no branch to mispredict.
//
// Symbols are numbered as in a stream, but the long rules that no rule uses come last. They
// are the documents' own, and a reader defers them.

// inBlocks is added to the first word of a section in this form.
const inBlocks = 1 << 32

const (
	// blockClasses is the number of frequency classes, and parts that of the tokens of each.
	blockClasses, parts = 24, 4
	// maxBlockBits bounds the size of a block.
	maxBlockBits = 20
	// longRule is the least length of a rule that is deferred, unless a block is shorter.
	longRule = 64
	// longLength stands for a rule's length that does not fit a byte.
	longLength = 255
)

// The first token of each kind. A cursor follows the symbols as they are first used.
const (
	memberToken = 0                                // plus parts × the class, plus the part of it
	aheadToken  = memberToken + blockClasses*parts // plus the number of plain bits: moves the cursor on, modulo 2^32
	behindToken = aheadToken + 32                  // the same: a symbol at or before the cursor
	copyToken   = behindToken + 32                 // the same: an earlier position of the block
	againToken  = copyToken + maxBlockBits         // a copy over the same distance as the last
	blockTokens = againToken + 1
)

// partBits returns the number of plain bits that name a member within a part of a class,
// such that the parts cover a class of the given size.
func partBits(size int) uint8 { return uint8(bits.Len(uint(max(size-1, 0) / parts))) }

// below returns how many of a class's members are less than a limit.
func below(members []uint32, limit uint32) int {
	n, _ := slices.BinarySearch(members, limit)
	return n
}
