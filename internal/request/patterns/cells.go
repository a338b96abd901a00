package patterns

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// endLabels matches the 5'- and -3' that are written around an oligonucleotide,
// with any of the characters that are typed for a prime or a dash.
var endLabels = regexp.MustCompile(`^5(['′’‘´]\p{Pd}?|\p{Pd})|(\p{Pd}?3['′’‘´]|\p{Pd}3)$`)

// bareSequence returns a cell's sequence without blanks and the labels of its ends.
func bareSequence(cell string) string {
	if fastx.AreResidues([]byte(cell)) {
		return cell
	}
	cell = strings.Join(strings.FieldsFunc(cell, func(c rune) bool { return unicode.IsSpace(c) || unicode.Is(unicode.Cf, c) }), "")
	return endLabels.ReplaceAllString(cell, "")
}

// basesOf is bareSequence, but without the modifications of an oligonucleotide too.
func basesOf(cell string) string {
	if codes, err := dna.Oligo([]byte(cell), false); err == nil && !fastx.AreResidues([]byte(cell)) && isNucleotides(string(codes)) {
		return string(codes)
	}
	return bareSequence(cell)
}

// isPlaceholder reports whether a cell is empty, or says that it is.
func isPlaceholder(cell string) bool {
	return cell == "" || cell == "-" || strings.EqualFold(cell, "NA") || strings.EqualFold(cell, "N/A")
}

// countOf returns how many bytes of text are among letters, in either case.
func countOf(text, letters string) (n int) {
	for i := range len(text) {
		if text[i] >= 'A' && strings.IndexByte(letters, text[i]&^('a'-'A')) >= 0 {
			n++
		}
	}
	return n
}

// isNucleotides reports whether text is IUPAC codes, at least half of them
// bases or N. Words such as WARM and MASK are codes too, but not that.
func isNucleotides(text string) bool {
	return len(text) > 0 && dna.Stray([]byte(text)) < 0 && 2*countOf(text, "ACGTUN") >= len(text)
}

// resemblesNucleotides also accepts a sequence with a slip or a modification
// in it, as in FAM-ACGTTGCA-BHQ1.
func resemblesNucleotides(text string) bool {
	return len(text) >= 3 && (isNucleotides(text) || 4*countOf(text, "ACGTU") >= 3*len(text)) || runOfBases.MatchString(text)
}

// isOligo wants six letters, since with fewer a gene's name such as GATA could pass for
// one. A cell with a separator in it is several cells, of a row that was divided wrongly.
func isOligo(bare string) bool {
	return len(bare) >= 6 && resemblesNucleotides(bare) && !strings.ContainsAny(bare, separators)
}

// isBases reports whether a cell is three or more nucleotides, and nothing else.
func isBases(cell string) bool { return len(cell) >= 3 && isNucleotides(bareSequence(cell)) }

// isSequence reports whether a cell may be meant as nucleotides or a peptide.
func isSequence(cell string) bool {
	return resemblesNucleotides(basesOf(cell)) || isNucleotides(cell) || peptide.MatchString(cell)
}

var (
	runOfBases = regexp.MustCompile(`[ACGTU]{8}|[acgtu]{8}`)
	peptide    = regexp.MustCompile(`^[A-Z]{5,}\*?$`)
	integer    = regexp.MustCompile(`^[0-9]+$`)

	// The words by which the titles of columns are known.
	nameTitle    = regexp.MustCompile(`(?i)name`)
	idTitle      = regexp.MustCompile(`(?i:(^|[^a-z])(id|identifier|label)($|[^a-z]))|[a-z]I[Dd]$`)
	patternTitle = regexp.MustCompile(`(?i)(^|[^a-z])seqs?($|[^a-z])|quen[cz]|cuencia|pattern|motif|peptide|query`)
	primerTitle  = regexp.MustCompile(`(?i)primer|oligo|probe|forward|reverse|^(fwd|rev|target|barcode|[cg]?[dr]na)$`)
)

// longestTitle is the most bytes of a column's title. A longer cell is data, whatever
// words it has, and would be slow to search for them.
const longestTitle = 200

func isNameTitle(cell string) bool {
	return len(cell) <= longestTitle && (nameTitle.MatchString(cell) || idTitle.MatchString(cell))
}

// isTitle reports whether a cell reads as the title of a column of patterns.
func isTitle(cell string) bool {
	if len(cell) > longestTitle {
		return false
	}
	bare := bareSequence(cell)
	if isNameTitle(cell) || runOfBases.MatchString(bare) || len(bare) > 0 && countOf(bare, "ACGTU") == len(bare) {
		return false
	}
	return patternTitle.MatchString(cell) || primerTitle.MatchString(cell)
}
