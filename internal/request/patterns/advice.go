package patterns

import (
	"context"
	"io"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/request/notice"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

const (
	// longestPrimer is the length above which a pattern is taken for a read or
	// a gene, in which N is a base that was not called and no wildcard.
	longestPrimer = 64
	// maxLookups bounds the searches that are made only to decide on a warning.
	maxLookups = 16
)

// An Index is what the patterns are searched in.
type Index interface {
	CountMany(ctx context.Context, patterns [][]byte) ([]int64, error)
}

// Syntax says how a search reads its patterns. The zero value takes them
// literally. Mismatches, edits and case change none of the warnings.
type Syntax struct {
	// Regex says that patterns are regular expressions.
	Regex bool
	// Degenerate says that IUPAC codes stand for sets of bases, and U for T.
	Degenerate bool
	// Parts says that any part of a pattern may match, as in a read. A letter that
	// the index lacks then only ends a match, and a pattern may be empty.
	Parts bool
}

// A Target is the search that patterns are meant for.
type Target struct {
	Index Index
	// Documents and Sequences count all of the index's documents, and those
	// that are sequences.
	Documents, Sequences int
	Syntax
}

// OnlySequences reports whether the index holds sequences and nothing else.
func (t Target) OnlySequences() bool { return t.Sequences > 0 && t.Sequences == t.Documents }

// An adviser warns of patterns that will find less than their author expects,
// once for each cause. It asks the index only about patterns that are in doubt.
type adviser struct {
	Target
	ctx     context.Context
	notify  notice.Func
	warned  map[string]bool
	letters map[byte]int64 // how often each occurs in the index, once asked
	lookups int
	// failed says that the index gave an error. No warning is then given, and
	// the search itself reports the error.
	failed bool
}

func newAdviser(ctx context.Context, target Target, notify notice.Func) *adviser {
	return &adviser{Target: target, ctx: ctx, notify: notify, warned: map[string]bool{}, letters: map[byte]int64{}}
}

const (
	warnOfIndex = "a second index is taken as a pattern: a search reads one index, and gidx-pipe merge joins several"
	warnOfFile  = "the pattern is the name of a file, and is searched for as it stands; -f reads the patterns in it"
	warnOfEnds  = "no sequence can hold this pattern: leave out the 5' and 3' and their dashes"
	warnOfBlank = "no sequence can hold this pattern: leave out its blanks, or for a file with columns give --pattern-format table"
	warnOfByte  = "no sequence in the index holds one of this pattern's characters: write only the letters of its residues"
	warnOfCodes = "the pattern has IUPAC codes, which match only themselves; with --degenerate, count, locate and docs match the bases that they stand for"
	warnOfT     = "the pattern has T, which does not match the U of the index's RNA; write U, or give --degenerate"
	warnOfU     = "the pattern has U, which does not match the T of the index's DNA; write T, or give --degenerate"

	warnOfPartsT = "the query has T, which does not match the U of the index's RNA; write U, as seqkit seq --dna2rna does"
	warnOfPartsU = "the query has U, which does not match the T of the index's DNA; write T, as seqkit seq --rna2dna does"
)

// Check warns of mistakes in patterns that someone typed. It looks at no file, so it
// tells nothing of them to a server's client.
func Check(ctx context.Context, list []Pattern, target Target, notify notice.Func) {
	a := newAdviser(ctx, target, notify)
	for _, p := range list {
		a.checkTyped(p)
	}
}

// CheckArgs is Check for a command line, where a pattern may be meant as a file's name.
func CheckArgs(ctx context.Context, list []Pattern, target Target, notify notice.Func) {
	a := newAdviser(ctx, target, notify)
	for _, p := range list {
		if warning := a.fileWarning(p); warning != "" {
			a.warn(warning, "pattern", p.ID)
		} else {
			a.checkTyped(p)
		}
	}
}

func (a *adviser) checkTyped(p Pattern) {
	if warning := a.sequenceWarning(p.Text, typed); warning != "" {
		a.warn(warning, "pattern", p.ID)
	}
}

func (a *adviser) warn(warning string, place ...any) {
	if !a.warned[warning] && !a.failed {
		a.warned[warning] = true
		a.notify.Send(warning, place...)
	}
}

// fileWarning returns the warning for an argument that names a file, or "".
func (a *adviser) fileWarning(p Pattern) string {
	info, err := os.Stat(p.ID)
	switch {
	case err != nil || info.IsDir() || p.ID != string(p.Text):
		return ""
	case info.Mode().IsRegular() && isIndex(p.ID):
		return warnOfIndex
	case a.OnlySequences() || !a.Regex && a.isAbsent(p.Text): // other text may well mention a file
		return warnOfFile
	}
	return ""
}

func isIndex(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // it is only read
	head := make([]byte, indexfile.HeaderSize)
	n, _ := io.ReadFull(file, head)
	return indexfile.HasMagic(head[:n])
}

// An origin says where a pattern is from, which shows what its IUPAC codes mean.
type origin int

const (
	typed     origin = iota // a command line or a table, where codes are wildcards
	listed                  // lines or FASTA, which may also be cut from the sequences
	sequenced               // FASTQ, where N is a base that was not called
)

// sequenceWarning returns the warning for a pattern that is meant for
// sequences but is not written as they are, or "".
func (a *adviser) sequenceWarning(pattern []byte, from origin) string {
	if a.Sequences == 0 || a.Regex {
		return ""
	}
	var classes byte
	for _, b := range pattern {
		classes |= classOf[b]
	}
	if classes&foreign != 0 {
		if warning := a.foreignWarning(pattern); warning != "" {
			return warning
		}
	}
	if a.Degenerate || classes&foreign != 0 && dna.Stray(pattern) >= 0 {
		return ""
	}
	// Beside other documents, the pattern may be a word, such as WARM or cat.
	if !a.OnlySequences() && (len(pattern) < 5 || !isNucleotides(string(pattern))) {
		return ""
	}
	ofT, ofU := warnOfT, warnOfU
	if a.Parts { // that search has no --degenerate
		ofT, ofU = warnOfPartsT, warnOfPartsU
	}
	switch {
	case classes&uracil != 0 && a.holdsMuch('T', 'U') && !a.isProtein():
		return ofU
	case classes&thymine != 0 && a.holdsMuch('U', 'T') && !a.isProtein():
		return ofT
	case a.warned[warnOfCodes], a.Parts:
	case classes&ambiguous != 0 && from == typed && !a.isProtein():
		return warnOfCodes
	case classes&ambiguous != 0, classes&unknown != 0 && from != sequenced && len(pattern) <= longestPrimer:
		// Genomes hold codes too, so a pattern that occurs as it is may be meant so.
		if !a.isProtein() && a.isAbsent(pattern, dna.Opposite(pattern)) {
			return warnOfCodes
		}
	}
	return ""
}

// The classes of bytes that matter to the warnings. A, C and G have none.
const (
	thymine = 1 << iota
	uracil
	unknown   // N
	ambiguous // the other IUPAC codes
	foreign   // no nucleotide
)

var classOf = func() (table [256]byte) {
	for b := range table {
		table[b] = foreign
	}
	for letters, class := range map[string]byte{"ACG": 0, "T": thymine, "U": uracil, "N": unknown, "RYSWKMBDHV": ambiguous} {
		for _, b := range []byte(letters + strings.ToLower(letters)) {
			table[b] = class
		}
	}
	return table
}()

// foreignWarning judges a pattern that has more than nucleotides.
func (a *adviser) foreignWarning(pattern []byte) string {
	text := string(pattern)
	bare := bareSequence(text)
	// Other documents can hold anything, so there only a decorated primer counts.
	if !a.OnlySequences() && (bare == text || !runOfBases.MatchString(bare) || !isNucleotides(bare)) {
		return ""
	}
	switch {
	case bare != text && endLabels.MatchString(strings.Join(strings.Fields(text), "")):
		return warnOfEnds
	case bare != text:
		return warnOfBlank
	case a.warned[warnOfByte], a.Parts:
		return ""
	}
	for _, b := range pattern {
		// A small collection of proteins may lack an amino acid by chance.
		isAminoAcid := func() bool { return b < utf8.RuneSelf && b >= 'A' && fastx.AreResidues([]byte{b}) && a.isProtein() }
		if classOf[b] == foreign && a.count(b) == 0 && !isAminoAcid() {
			return warnOfByte
		}
	}
	return ""
}

// holdsMuch reports whether a letter is more than a stray among its twin: at
// least a hundredth of the two.
func (a *adviser) holdsMuch(letter, twin byte) bool {
	n := a.count(letter)
	return n > 0 && 100*n >= n+a.count(twin)
}

// isProtein compares letters that are no nucleotide codes, which are a third of
// a protein, with the bases. Beside other documents, letters show nothing.
func (a *adviser) isProtein() bool {
	return a.OnlySequences() && 5*a.count([]byte("EFILPQ")...) > a.count([]byte("ACGTU")...)
}

// count returns how often the letters occur in the index, in all.
func (a *adviser) count(letters ...byte) (sum int64) {
	var ask [][]byte
	for _, letter := range letters {
		if _, known := a.letters[letter]; !known {
			a.letters[letter] = 0
			ask = append(ask, []byte{letter})
		}
	}
	if len(ask) > 0 {
		counts, err := a.Index.CountMany(a.ctx, ask)
		a.failed = a.failed || err != nil
		for i, n := range counts {
			a.letters[ask[i][0]] = n
		}
	}
	for _, letter := range letters {
		sum += a.letters[letter]
	}
	return sum
}

// isAbsent reports whether the index is known to hold none of the texts.
func (a *adviser) isAbsent(texts ...[]byte) bool {
	a.lookups++
	if a.lookups > maxLookups {
		return false
	}
	counts, err := a.Index.CountMany(a.ctx, texts)
	return err == nil && slices.Max(counts) == 0
}
