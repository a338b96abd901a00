// Package pcr pairs the sites of an assay's primers into products (pairs.go), and tells
// whether a sample without a product was read where the sites would be (missing.go).
package pcr

import (
	"fmt"

	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// A Role is what an oligonucleotide does in an assay.
type Role uint8

// The roles.
const (
	Forward Role = iota
	Reverse
	Probe
	Roles
)

// String returns its letter in a list of changes.
func (r Role) String() string { return "FRP"[r : r+1] }

// A Result says how an assay fares in a sample.
type Result uint8

// The results, from the best to the worst.
const (
	Exact Result = iota
	Changed
	ChangedEnd
	NoData
	Absent
	Results
)

// String returns its name in a row.
func (r Result) String() string {
	return [...]string{"exact", "changed", "changed-end", "no-data", "absent"}[r]
}

// An Outcome is the result of an assay in a sample, with its best product if it has any.
type Outcome struct {
	// Sample is its place in the index's list.
	Sample int
	Result Result
	// Changes lists the mismatches, such as F:A12G, by oligonucleotide and position from its 5'
	// end. For no-data it names the site that was not read.
	Changes string
	// Products counts the pairs of sites that give one.
	Products int64
	// The product includes its primers. Start and End count from 0, with End excluded.
	Document   int
	Start, End int64
	// Reverse says that the forward primer lies on the opposite strand.
	Reverse bool
	// Text reads from the forward primer on. It is filled in only if it was asked for.
	Text string
}

// A Binding is how an oligonucleotide differs from the text of its sites.
type Binding struct {
	role   Role
	length int64
	// cost is the number of mismatches, plus endCost if one is near a primer's 3' end.
	cost    int
	changes string
}

const (
	// endBases is how many bases at a primer's 3' end a polymerase needs most.
	endBases = 5
	endCost  = 1 << 16
)

// NewBinding compares an oligonucleotide with a text that reads as it does. It returns nil if they
// differ at an N of the text, since such a site was not read.
func NewBinding(role Role, oligo []byte, text string) *Binding {
	b := &Binding{role: role, length: int64(len(oligo))}
	for i, code := range oligo {
		if bases := dna.Bases(text[i]); bases != 0 && bases&^dna.Bases(code) == 0 {
			continue
		} else if text[i] == 'N' {
			return nil
		}
		if b.cost++; role != Probe && i >= len(oligo)-endBases {
			b.cost |= endCost
		}
		b.changes += fmt.Sprintf(",%v:%c%d%c", role, code, i+1, text[i])
	}
	return b
}

// A Site is a place at which an oligonucleotide binds.
type Site struct {
	*Binding
	Start    int64
	Document int32
	Reverse  bool
}

func (s *Site) end() int64 { return s.Start + s.length }
