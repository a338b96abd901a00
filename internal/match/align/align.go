// Package align finds local alignments of nucleotide sequences in a grammar, with the scores
// of blastn, in time that follows the distinct text.
//
// Words of the queries are looked up in the text that each long rule adds to its children
// (seeds.go). Each seed stands for the window in which its query would lie, and climbs the
// grammar until a symbol holds that window (grammar.go). Each distinct window is aligned
// once (window.go, wavefront.go). The alignments of one sample then become its hits, of which
// those that run off the ends of contigs are joined (hits.go).
package align

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// The scores of blastn -task blastn. A gap of n bases costs gapOpen + n × gapExtend.
const (
	reward, penalty    = 2, 3
	gapOpen, gapExtend = 5, 2
	// An extension ends once it has fallen below its best by between firstDrop and finalDrop,
	// as its seeds suggest. The first is BLAST's 30 bits, and the second a little over its 100.
	firstDrop, finalDrop = 33, 125
	// leastScore is that of 20 equal bases. Less is found by chance.
	leastScore = 40
	// lambda and kappa turn these scores into bits, by Karlin and Altschul's statistics.
	lambda, kappa = 0.625, 0.41
)

// The limits on a query's length.
const (
	MinLength = leastScore / reward
	MaxLength = 1 << 24
)

// Options say which alignments are wanted.
type Options struct {
	// MinIdentity and MinCoverage are percentages.
	MinIdentity, MinCoverage float64
	// Shortest is the length of the shortest alignment that matters, if MinCoverage does not tell.
	Shortest int
	// Details fills in each alignment's Text and Differences.
	Details bool
}

// Queries are sequences that are ready to be searched for. They are safe for concurrent use.
type Queries struct {
	Options
	texts   [][]byte
	batches func() []*batch
}

// Normalize returns a sequence in upper case, with T for U and without gaps or blanks. It fails
// if that is no query.
func Normalize(text []byte) ([]byte, error) {
	query, bases := make([]byte, 0, len(text)), 0
	for i, b := range bytes.TrimSuffix(text, []byte("*")) {
		if baseCodes[b] != unknown {
			query, bases = append(query, b), bases+1
			continue
		}
		switch set := dna.Bases(b); {
		case strings.IndexByte("-.~ \t\r\n", b) >= 0:
		case set == 0:
			return nil, fmt.Errorf("letter %d is %q, which is no nucleotide; a protein cannot be aligned", i+1, text[i:i+1])
		default:
			query = append(query, "-ACMGRSVTWYHKDBN"[set])
			bases += int(1 - baseCodes[query[len(query)-1]]>>2)
		}
	}
	switch {
	case len(query) > MaxLength:
		return nil, fmt.Errorf("it has %d bases, and the limit is %d", len(query), MaxLength)
	case bases < MinLength:
		return nil, fmt.Errorf("it has %d of the bases A, C, G and T, and an alignment takes %d; locate --edits finds a shorter pattern", bases, MinLength)
	}
	return query, nil
}

// New returns the Queries for some results of Normalize.
func New(texts [][]byte, options Options) *Queries {
	q := &Queries{Options: options, texts: texts}
	q.batches = sync.OnceValue(q.makeBatches)
	return q
}

// unknown is the code of a byte that is none of A, C, G and T.
const unknown = 4

// baseCodes are such that a base's complement has 3 less its code.
var baseCodes = func() (codes [256]uint8) {
	for b := range codes {
		codes[b] = uint8(strings.IndexByte("ACGT", byte(b))+unknown+1) % (unknown + 1)
	}
	return codes
}()

// An Alignment pairs a range of a query with some text, which reads as the query does. All the
// places that have that text share it, so it must not be changed.
type Alignment struct {
	// QueryStart and QueryEnd count from 0, with the end excluded.
	QueryStart, QueryEnd int
	Score                int
	Counts
	// Allele is the start of the text's SHA-256 in hexadecimal, or "" if some of it is unknown.
	Allele string
	// Text is in upper case. Differences lists how it differs from the query, by positions there
	// that count from 1: C12T, 20_22del, or 30insAG for bases after position 30.
	Text, Differences string

	edits []edit
}

// Counts are the columns of an alignment.
type Counts struct {
	Matches, Mismatches int
	// Gaps counts the columns with a gap on either side, and GapOpens their runs.
	Gaps, GapOpens int
	// Covered counts the bases of the query, less those for which the text has N or another code.
	Covered int
}

// Identity returns the percentage of the known columns that match.
func (c Counts) Identity() float64 {
	return 100 * float64(c.Matches) / float64(max(c.Matches+c.Mismatches+c.Gaps, 1))
}

func (c Counts) coverage(query int) float64 { return 100 * float64(c.Covered) / float64(query) }

// Bits returns a score in bits.
func Bits(score int) float64 { return (lambda*float64(score) - math.Log(kappa)) / math.Ln2 }

// NameOf returns the name of the allele with some text.
func NameOf(text []byte) string {
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:6])
}

// An edit replaces some bases of the query, from one on, by some of the text.
type edit struct {
	at, query, text int32
	unknown         bool
}

// countFrom returns the columns from a position of the query on.
func (a *Alignment) countFrom(from int) (c Counts) {
	from = min(max(from, a.QueryStart), a.QueryEnd)
	c.Matches, c.Covered = a.QueryEnd-from, a.QueryEnd-from
	for _, e := range a.edits {
		bases := int(e.at+e.query) - max(int(e.at), from)
		switch {
		case bases < 0 || bases == 0 && e.query > 0:
			continue
		case e.unknown:
			c.Covered -= bases
		case e.query == e.text:
			c.Mismatches += bases
		default:
			c.Gaps, c.GapOpens = c.Gaps+bases+int(e.text), c.GapOpens+1
		}
		c.Matches -= bases
	}
	return c
}

// TextOffset returns where a position of the query lies from the start of the text. For one
// outside the alignment, it assumes that there is no further gap.
func (a *Alignment) TextOffset(position int) int {
	offset := position - a.QueryStart
	for _, e := range a.edits {
		if int(e.at) < position {
			passed := min(position-int(e.at), int(e.query))
			if passed < int(e.query) {
				return offset - passed + min(passed, int(e.text))
			}
			offset += int(e.text - e.query)
		}
	}
	return offset
}

// describe completes an alignment of a query with a text.
func (a *Alignment) describe(query, text []byte, details bool) {
	if !slices.ContainsFunc(a.edits, func(e edit) bool { return e.unknown }) {
		a.Allele = NameOf(text)
	}
	if !details {
		return
	}
	var list []string
	offset := -a.QueryStart // from the query to the text
	for _, e := range a.edits {
		at := int(e.at)
		switch bases := text[at+offset:][:e.text]; {
		case e.unknown:
		case e.query == e.text:
			list = append(list, fmt.Sprintf("%c%d%s", query[at], at+1, bases))
		case e.query == 0:
			list = append(list, fmt.Sprintf("%dins%s", at, bases))
		case e.query == 1:
			list = append(list, fmt.Sprintf("%ddel", at+1))
		default:
			list = append(list, fmt.Sprintf("%d_%ddel", at+1, at+int(e.query)))
		}
		offset += int(e.text - e.query)
	}
	a.Text, a.Differences = string(text), strings.Join(list, ",")
}
