package fastx

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
	"strings"
)

// caseBit is set in lower-case ASCII letters.
const caseBit = 0x20

func isLetter(b byte) bool { return (b|caseBit)-'a' < 26 }
func isBlank(b byte) bool  { return b == ' ' || b == '\t' }
func isDigit(b byte) bool  { return b-'0' < 10 }

// IsGap reports whether b is one of the symbols with which aligners pad sequences.
func IsGap(b byte) bool { return b == '-' || b == '.' || b == '~' }

// beginsWithBases reports whether the letters that begin text are all IUPAC codes
// for nucleotides, or the X that masks one.
func beginsWithBases(text []byte) bool {
	for _, b := range text {
		if !isLetter(b) {
			break
		}
		if strings.IndexByte("efijlopqz", b|caseBit) >= 0 {
			return false
		}
	}
	return true
}

// IsComment reports whether a line that starts with b is a comment.
func IsComment(b byte) bool { return b == ';' || b == '#' }

// isSymbol reports whether b is a gap, a stop or an unknown residue.
func isSymbol(b byte) bool { return strings.IndexByte("-._~*?", b) >= 0 }

// IsResidue reports whether b is a letter, a gap or a stop.
func IsResidue(b byte) bool { return isLetter(b) || isSymbol(b) }

// AreResidues reports whether text holds only residues.
func AreResidues(text []byte) bool {
	return !slices.ContainsFunc(text, func(b byte) bool { return !IsResidue(b) })
}

func countBlanks(text []byte) int {
	return bytes.Count(text, []byte{' '}) + bytes.Count(text, []byte{'\t'})
}

// copyResiduesPortable copies the longest prefix of src that fits dst and has
// only the gap '-' and the 26 letters from first, which is 'A' or 'a'. It
// writes the letters in upper case and returns the prefix's length. The rest
// of dst may be overwritten.
//
// It tests eight bytes at once: to a 7-bit byte, adding 0x80-c sets the top
// bit exactly if the byte is at least c, and never carries into the next.
func copyResiduesPortable(dst, src []byte, first byte) int {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	n := min(len(dst), len(src))
	dst, src = dst[:n], src[:n]
	fromFirst, pastLast := uint64(0x80-first)*ones, uint64(0x80-first-26)*ones
	i := 0
	for ; i+8 <= n; i += 8 {
		word := binary.LittleEndian.Uint64(src[i : i+8])
		low := word &^ tops
		letters := (low + fromFirst) &^ (low + pastLast) & tops
		notGaps := (low ^ '-'*ones) + 0x7f*ones
		binary.LittleEndian.PutUint64(dst[i:i+8], word&^(letters>>2))
		if others := (notGaps&^letters | word) & tops; others != 0 {
			return i + bits.TrailingZeros64(others)/8
		}
	}
	for ; i < n; i++ {
		switch b := src[i]; {
		case b-first < 26:
			dst[i] = b &^ caseBit
		case b == '-':
			dst[i] = b
		default:
			return i
		}
	}
	return n
}
