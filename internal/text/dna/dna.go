// Package dna complements nucleotide sequences in the IUPAC codes.
package dna

import "strings"

const (
	codes       = "ACGTURYKMBDHVSWNacgturykmbdhvswn-.*"
	complements = "TGCAAYRMKVHDBSWNtgcaayrmkvhdbswn-.*"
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
	s := string(pattern)
	opposite := []byte(s)
	ReverseComplement(opposite)
	if strings.ContainsAny(s, "Uu") && !strings.ContainsAny(s, "Tt") {
		for i, c := range opposite {
			if c == 'T' || c == 't' {
				opposite[i] += 'U' - 'T'
			}
		}
	}
	return opposite
}
