// Package catalog gives each document of an index a label that tells it from
// all others, such as name#2 for the second of a name. It finds documents by
// label, glob or source, and parts of them by region or BED file.
package catalog

import (
	"errors"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A Catalog is not safe for concurrent use.
type Catalog struct {
	// Missing, if set, is told of each name in a list that no document has. The name is
	// then passed over.
	Missing func(error)
	// Lost marks the documents that damage has taken, or is nil. Nothing selects them.
	Lost []bool

	index *query.Index
	// namesakes has the names that several documents share, so that labelling
	// all of them takes one lookup.
	namesakes map[string][]int
	// commits has the commits of each path, once Expand has needed them.
	commits map[string][]string
	samples map[string]query.Sample // by name, once they are needed
	err     error

	// The index looks a name up by a search in each segment. Once those have
	// cost an eighth of what reading every name would, a directory takes over.
	searches, patience int
	directory          *directory
	readDirectory      func() (*directory, error)
}

// New returns the Catalog of an index.
func New(index *query.Index) *Catalog {
	return &Catalog{
		index: index, namesakes: map[string][]int{},
		readDirectory: sync.OnceValues(func() (*directory, error) { return readDirectory(index) }),
	}
}

// Fork returns a Catalog for another goroutine, which shares with c what is
// costly to set up. Several goroutines may call it at once.
func (c *Catalog) Fork() *Catalog {
	return &Catalog{Lost: c.Lost, index: c.index, namesakes: map[string][]int{}, readDirectory: c.readDirectory}
}

// Err returns the first error in reading the index. Once there is one, the
// results of the other methods mean nothing.
func (c *Catalog) Err() error { return c.err }

func (c *Catalog) keep(err error) {
	if c.err == nil {
		c.err = err
	}
}

// IsLost reports whether damage has taken a document.
func (c *Catalog) IsLost(document int) bool { return c.Lost != nil && c.Lost[document] }

// passOver reports whether a list goes on without a region that was looked up.
func (c *Catalog) passOver(r Region, err error) bool {
	if c.Missing != nil && errors.Is(err, errUnknown) {
		c.Missing(err)
		return true
	}
	return err == nil && c.IsLost(r.Doc)
}

// Len returns the number of documents.
func (c *Catalog) Len() int { return c.index.NumDocuments() }

// Name returns a document's name.
func (c *Catalog) Name(document int) string {
	if name, kept := c.directory.name(document); kept {
		return name
	}
	name, err := c.index.Name(document)
	c.keep(err)
	return name
}

// Length returns a document's length.
func (c *Catalog) Length(document int) int64 {
	length, err := c.index.Length(document)
	c.keep(err)
	return length
}

// Label returns a document's name, or SAMPLE#name for a sequence whose name other samples use,
// and after that #k for the k-th of several. Should another document be called just that, the name gets braces.
func (c *Catalog) Label(document int) string {
	name := c.Name(document)
	if c.directory != nil && c.err == nil && !c.directory.shared[document] {
		return name
	}
	namesakes := c.lookup(name)
	if len(namesakes) > 1 {
		name, namesakes = c.qualify(document, name, namesakes)
	}
	if len(namesakes) < 2 {
		return name
	}
	rank, _ := slices.BinarySearch(namesakes, document)
	suffix := "#" + strconv.Itoa(rank+1)
	if len(c.lookup(name+suffix)) > 0 {
		return "{" + name + "}" + suffix
	}
	return name + suffix
}

// Find returns the documents of a name, or of SAMPLE#name, in order. It takes the name as a row
// of output spells it, and failing that as it is.
func (c *Catalog) Find(name string) []int {
	for _, lookup := range []func(string) []int{c.lookup, c.lookupQualified} {
		for _, spelling := range slices.Compact([]string{safetext.ParseField(name), name}) {
			if documents := lookup(spelling); len(documents) > 0 {
				return documents
			}
		}
	}
	return nil
}

func (c *Catalog) lookup(name string) []int {
	if documents, ok := c.namesakes[name]; ok {
		return documents
	}
	var documents []int
	if c.directory == nil {
		documents = c.search(name)
	} else {
		documents = slices.DeleteFunc(c.directory.candidates(name), func(document int) bool { return c.Name(document) != name })
	}
	if len(documents) > 1 {
		c.namesakes[name] = documents
	}
	return documents
}

// search asks the index, and sets the directory when its time has come.
func (c *Catalog) search(name string) []int {
	documents, err := c.index.Lookup(name)
	c.keep(err)
	n := c.index.NumDocuments()
	if c.searches++; c.searches == 1 {
		stats, err := c.index.Stats()
		c.keep(err)
		segments := max(len(stats.Segments), 1)
		c.patience = n / (8 * segments * (1 + bits.Len(uint(n/segments))))
	}
	if c.searches > c.patience && uint64(n) < math.MaxUint32 && c.err == nil {
		c.directory, c.err = c.readDirectory()
	}
	return documents
}

// Expand returns the names commit:path for which name stands if its commit id
// is abbreviated, in order.
func (c *Catalog) Expand(name string) (full []string) {
	short, file, _ := strings.Cut(safetext.ParseField(name), ":")
	if !isAbbreviation(short) || file == "" {
		return nil
	}
	if c.commits == nil {
		c.commits = map[string][]string{}
		for number := 0; number < c.index.NumDocuments() && c.err == nil; number++ {
			if commit, path, versioned := document.CutCommit(c.Name(number)); versioned {
				c.commits[path] = append(c.commits[path], commit)
			}
		}
	}
	for _, commit := range c.commits[file] {
		if strings.HasPrefix(commit, strings.ToLower(short)) {
			full = append(full, commit+":"+file)
		}
	}
	slices.Sort(full)
	return slices.Compact(full)
}

// isAbbreviation reports whether git would take text for the start of a commit id.
func isAbbreviation(text string) bool {
	return len(text) >= 4 && strings.Trim(text, "0123456789abcdefABCDEF") == ""
}
