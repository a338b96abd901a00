// Package dna reads and complements nucleotide sequences in the IUPAC codes.
package dna

import (
	"bytes"
	"strings"
)

const (
	codes = "ACGTURYKMBDHVSWNacgturykmbdhvswn-.*"
	// codesByBases has the code for each set of [Bases], less one.
	codesByBases = "ACMGRSVTWYHKDBN"
	complements  = "TGCAAYRMKVHDBSWNtgcaayrmkvhdbswn-.*"
)

var complement = func() (table [256]byte) {
	for i := range table {
		table[i] = byte(i)
	}
	for i := range len(codes) {
		table[codes[i]] = complements[i]
	}
	return table
}()

// ReverseComplement turns s into the opposite strand. Case is kept, U pairs
// with A, and a byte that is no code stays as it is.
func ReverseComplement(s []byte) {
	for i, j := 0, len(s)-1; i <= j; i, j = i+1, j-1 {
		s[i], s[j] = complement[s[j]], complement[s[i]]
	}
}

// Stray returns the position of the first byte of s that is neither a code nor
// a gap, or -1.
func Stray(s []byte) int {
	for i, c := range s {
		if complement[c] == c && strings.IndexByte(codes, c) < 0 {
			return i
		}
	}
	return -1
}

// Opposite returns the reverse complement of a pattern. One that holds U and
// no T is RNA, and so is its opposite.
func Opposite(pattern []byte) []byte {
	opposite := bytes.Clone(pattern)
	ReverseComplement(opposite)
	if IsRNA(pattern) {
		Transcribe(opposite)
	}
	return opposite
}

// Opposites returns each string that the opposite strand of a pattern may be.
// A pattern with A but with neither T nor U could be DNA or RNA, so it has two.
func Opposites(pattern []byte) [][]byte {
	opposites := [][]byte{Opposite(pattern)}
	if !holds(pattern, 'T') && !holds(pattern, 'U') && holds(pattern, 'A') {
		rna := bytes.Clone(opposites[0])
		Transcribe(rna)
		opposites = append(opposites, rna)
	}
	return opposites
}

// IsRNA reports whether s holds U and no T.
func IsRNA(s []byte) bool { return !holds(s, 'T') && holds(s, 'U') }

// holds reports whether s holds an upper-case letter or its lower case.
func holds(s []byte, letter byte) bool {
	return bytes.IndexByte(s, letter) >= 0 || bytes.IndexByte(s, letter+'a'-'A') >= 0
}

// Transcribe turns each T of s into U, and keeps its case.
func Transcribe(s []byte) {
	for i, c := range s {
		if c == 'T' || c == 't' {
			s[i] += 'U' - 'T'
		}
	}
}

// Bases returns the bases that a code stands for, in either case, as a bit each
// for A, C, G and T. U is T, and a byte that is no code has none.
func Bases(code byte) uint8 {
	if 'a' <= code && code <= 'z' {
		code -= 'a' - 'A'
	}
	if code == 'U' {
		code = 'T'
	}
	return uint8(strings.IndexByte(codesByBases, code) + 1)
}
