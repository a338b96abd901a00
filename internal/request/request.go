// Package request answers what the commands and the server are asked.
//
// Each of them turns its input into a [Request]. [Index.Prepare] checks that and
// chooses its documents, [Search.Run] gives its typed [Rows], and an [Encoder]
// writes those as text or JSON. [Search.Print] does the last two on several
// threads, for any number of patterns.
//
// Each kind of request has a file with its options, its rows and its search.
package request

import (
	"context"
	"fmt"
	"strconv"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A Request is a question for an index. It belongs to none, and keeps its exact
// bytes through JSON.
type Request struct {
	Kind      Kind               `json:"kind"`
	Patterns  []patterns.Pattern `json:"patterns,omitempty"`
	Mode      query.Mode         `json:"mode,omitzero"`
	Selection catalog.Selection  `json:"selection,omitzero"`

	// Each kind reads only its own options. Lengths reads those of Docs, and Variants its BySample.
	Locate query.MatchOptions `json:"locate,omitzero"`
	Docs   DocsOptions        `json:"docs,omitzero"`
	Grep   GrepOptions        `json:"grep,omitzero"`
	Mem    MemOptions         `json:"mem,omitzero"`
	Align  AlignOptions       `json:"align,omitzero"`
	PCR    PCROptions         `json:"pcr,omitzero"`
}

// NameArguments returns the patterns of a command line under the names that the kind of request
// gives them: a gene is named by its place, and oligonucleotides by their roles.
func (r *Request) NameArguments() ([]patterns.Pattern, error) {
	if r.Kind == PCR && len(r.Patterns) > 0 {
		return patterns.OneAssay(r.Patterns)
	}
	for i := 0; i < len(r.Patterns) && r.Kind == Align; i++ {
		r.Patterns[i].ID = "query" + strconv.Itoa(i+1)
	}
	return r.Patterns, nil
}

// A Kind says what is asked.
type Kind string

// The kinds, and the type of their rows.
const (
	Count    Kind = "count"    // CountRows
	Variants Kind = "variants" // VariantRows
	Locate   Kind = "locate"   // HitRows
	Docs     Kind = "docs"     // DocumentRows
	Lengths  Kind = "lengths"  // DocumentRows
	Files    Kind = "files"    // FileRows
	Grep     Kind = "grep"     // LineRow and GapRow, or SummaryRow
	Mem      Kind = "mem"      // MaximalRow
	Log      Kind = "log"      // ChangeRows
	Align    Kind = "align"    // as its report says
	PCR      Kind = "pcr"      // the same
)

// planners has, for each kind, the function that checks its options and plans its search.
var planners = map[Kind]func(context.Context, *Search) (plan, error){
	Count: planCount, Variants: planVariants, Locate: planLocate, Docs: planDocs, Lengths: planLengths,
	Files: planFiles, Grep: planGrep, Mem: planMem, Log: planLog, Align: planAlign, PCR: planPCR,
}

// A plan says how a request is answered.
type plan struct {
	// answer passes on the rows of some patterns. Several goroutines may call it at once.
	answer func(context.Context, *job) error
	// blank returns a row with every column that the answer has. Its values are not read.
	blank func() Rows
	// compile takes the place of query.Compile, if it is set.
	compile func(texts [][]byte, mode query.Mode) (*query.Query, error)
	// piecewise says that any part of a pattern may match. Such patterns are not
	// compiled, and check, if it is set, says what is wrong with them.
	piecewise bool
	check     func([]patterns.Pattern) error
	// titled says that as text the rows follow a line with # and the names of the columns.
	titled bool
	// undivided says that the answer is not that of one pattern after another.
	undivided bool
}

// An OptionError says that an option of a request is missing or out of place.
type OptionError struct {
	// Option is spelled as in the HTTP API, such as min_length.
	Option string
	format string
}

func (e *OptionError) Error() string { return e.Naming(e.Option) }

// Naming returns the message with another spelling of the option.
func (e *OptionError) Naming(option string) string { return fmt.Sprintf(e.format, option) }
