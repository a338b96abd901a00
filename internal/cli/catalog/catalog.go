// Package catalog gives each document of an index a label that tells it from
// all others, and finds documents by label or by glob.
package catalog

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A Catalog is not safe for concurrent use.
type Catalog struct {
	index *query.Index
	// namesakes has the names that several documents share, so that labelling
	// all of them takes one lookup.
	namesakes map[string][]int
	err       error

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
	return &Catalog{index: c.index, namesakes: map[string][]int{}, readDirectory: c.readDirectory}
}

// Err returns the first error in reading the index. Once there is one, the
// results of the other methods mean nothing.
func (c *Catalog) Err() error { return c.err }

func (c *Catalog) keep(err error) {
	if c.err == nil {
		c.err = err
	}
}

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

// Label returns a document's name, or name#k for the k-th of several with that
// name. Should another document be called just that, the name gets braces.
func (c *Catalog) Label(document int) string {
	name := c.Name(document)
	if c.directory != nil && c.err == nil && !c.directory.shared[document] {
		return name
	}
	namesakes := c.lookup(name)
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

// Find returns the documents of a name, in order. It takes the name as a row
// of output spells it, and failing that as it is.
func (c *Catalog) Find(name string) []int {
	if parsed := safetext.ParseField(name); parsed != name {
		if documents := c.lookup(parsed); len(documents) > 0 {
			return documents
		}
	}
	return c.lookup(name)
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

// Select returns, in order, the documents that match any of globs and none of
// those that start with an exclamation mark. No globs select every document;
// it is an error if some select none.
func (c *Catalog) Select(ctx context.Context, globs []string) ([]int, error) {
	var include, exclude []string
	for _, glob := range globs {
		if !doublestar.ValidatePattern(glob) {
			return nil, fmt.Errorf("the glob %q is malformed; put a backslash before a literal [, { or backslash", glob)
		}
		if rest, negated := strings.CutPrefix(glob, "!"); negated {
			exclude = append(exclude, rest)
		} else {
			include = append(include, glob)
		}
	}
	var documents []int
	for document := range c.index.NumDocuments() {
		if len(globs) > 0 {
			c.keep(ctx.Err())
			if c.err != nil {
				return nil, c.err
			}
			if name := c.Name(document); len(include) > 0 && !matches(include, name) || matches(exclude, name) {
				continue
			}
		}
		documents = append(documents, document)
	}
	if len(globs) > 0 && len(documents) == 0 && c.err == nil {
		return nil, fmt.Errorf("no document's name matches %q; `gidx-pipe docs INDEX` lists them", globs)
	}
	return documents, c.err
}

// matches tries the whole name and its last element, and of commit:path the
// path alone and each side against its side of the glob.
func matches(globs []string, name string) bool {
	match := doublestar.MatchUnvalidated
	commit, file, versioned := document.CutCommit(name)
	return slices.ContainsFunc(globs, func(glob string) bool {
		left, right, twoSided := strings.Cut(glob, ":")
		return match(glob, name) || match(glob, path.Base(name)) ||
			versioned && (match(glob, file) || twoSided && match(left, commit) && match(right, file))
	})
}
