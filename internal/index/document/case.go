package document

import (
	"encoding/binary"
	"slices"
)

const ones = 0x0101010101010101

// lowerBits has 0x20 in each byte of word that is a to z. Patterns can be long
// and are searched in microseconds, so case is folded a word at a time.
func lowerBits(word uint64) uint64 {
	low := word & (0x7f * ones)
	return (low + (0x80-'a')*ones) &^ (low + (0x7f-'z')*ones) &^ word & (0x80 * ones) >> 2
}

// ToLower turns A to Z into a to z, in place. They are the bytes that flipping 0x20 makes a to z.
func ToLower(text []byte) {
	for ; len(text) >= 8; text = text[8:] {
		word := binary.LittleEndian.Uint64(text)
		binary.LittleEndian.PutUint64(text, word|lowerBits(word^0x20*ones))
	}
	for i, b := range text {
		text[i] |= byte(lowerBits(uint64(b ^ 0x20)))
	}
}

// HasLower reports whether text holds any of a to z.
func HasLower(text []byte) bool {
	var found uint64
	for ; len(text) >= 8; text = text[8:] {
		found |= lowerBits(binary.LittleEndian.Uint64(text))
	}
	return found != 0 || slices.ContainsFunc(text, func(b byte) bool { return b-'a' < 26 })
}

// AppendUpper appends text as a sequence is indexed. Dst may be text[:0].
func AppendUpper(dst, text []byte) []byte {
	for ; len(text) >= 8; text = text[8:] {
		word := binary.LittleEndian.Uint64(text)
		dst = binary.LittleEndian.AppendUint64(dst, word^lowerBits(word))
	}
	for _, b := range text {
		dst = append(dst, b^byte(lowerBits(uint64(b))))
	}
	return dst
}
