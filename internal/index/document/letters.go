package document

import "bytes"

// Letters say what a sequence is made of. They are 0 where that was not recorded, as
// before format 3, and for a plain document.
type Letters uint8

// The bits of Letters. An index stores these numbers.
const (
	Nucleotides Letters = 1 << iota
	AminoAcids
	// Uracil and Gaps say that nucleotides have a U, or a gap that searches pass over.
	Uracil
	Gaps
)

// GapSymbols are the bytes that stand for a gap in an alignment.
const GapSymbols = "-.~"

// decidingLetters is how many of a sequence's first letters tell what it is.
const decidingLetters = 256

// A Census works out the Letters of a sequence in upper case. The zero value is ready.
type Census struct {
	letters, bases, aminoAcids int
	found                      Letters
}

// Add takes the next bytes of the sequence.
func (c *Census) Add(text []byte) {
	for i := 0; i < len(text) && !c.Decided(); i++ {
		switch text[i] {
		case 'A', 'C', 'G', 'T', 'U', 'N':
			c.bases++
		case 'E', 'F', 'I', 'L', 'P', 'Q': // which are a third of a protein, and no codes of nucleotides
			c.aminoAcids++
		case '-', '.', '~', 'X', '?': // which mask both kinds
			continue
		}
		c.letters++
	}
	if c.found&Uracil == 0 && bytes.IndexByte(text, 'U') >= 0 {
		c.found |= Uracil
	}
	for i := 0; i < len(GapSymbols) && c.found&Gaps == 0; i++ {
		if bytes.IndexByte(text, GapSymbols[i]) >= 0 {
			c.found |= Gaps
		}
	}
}

// Decided reports whether it is known if the sequence is nucleotides.
func (c *Census) Decided() bool { return c.letters >= decidingLetters }

// Letters returns those of the bytes so far.
func (c *Census) Letters() Letters {
	if 2*c.bases < c.letters || 10*c.aminoAcids > c.letters {
		return AminoAcids
	}
	return Nucleotides | c.found
}
