package catalog

import (
	"context"
	"fmt"
	"path"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// A glob chooses documents, or leaves them out.
type glob struct {
	pattern string
	exclude bool
	// only is the document of which the pattern is the whole label, or -1. The
	// braces of a label such as {a}#2 would mean something else in a glob.
	only int
	used bool // it has matched a document
}

// selectGlobs returns, in order, the documents that match any of some globs and none
// of those that start with an exclamation mark. No globs select every document; it is
// an error if some select none. It also returns the globs that match no document.
func (c *Catalog) selectGlobs(ctx context.Context, patterns []string) (documents []int, unused []string, err error) {
	globs, onlyExclusions := make([]glob, len(patterns)), true
	for i, pattern := range patterns {
		g := &globs[i]
		g.pattern, g.exclude = strings.CutPrefix(pattern, "!")
		g.only = c.numbered(g.pattern)
		if g.only < 0 && !doublestar.ValidatePattern(pattern) {
			return nil, nil, fmt.Errorf("the glob %q is malformed; put a backslash before a literal [, { or backslash", pattern)
		}
		onlyExclusions = onlyExclusions && g.exclude
	}
	for number := range c.index.NumDocuments() {
		included, excluded := c.apply(globs, number)
		if (included || onlyExclusions) && !excluded && !c.IsLost(number) {
			documents = append(documents, number)
		}
		if len(globs) > 0 {
			c.keep(ctx.Err())
		}
		if c.err != nil {
			return nil, nil, c.err
		}
	}
	if len(globs) > 0 && len(documents) == 0 {
		return nil, nil, fmt.Errorf("no document's name matches %q; `gidx-pipe docs INDEX` lists them", patterns)
	}
	for i, g := range globs {
		if !g.used {
			unused = append(unused, patterns[i])
		}
	}
	return documents, unused, c.err
}

// numbered returns the document whose label is name#k or {name}#k, or -1.
func (c *Catalog) numbered(label string) int {
	end := strings.LastIndexByte(label, '#')
	if end < 0 {
		return -1
	}
	name := label[:end]
	for _, name := range []string{name, strings.TrimSuffix(strings.TrimPrefix(name, "{"), "}")} {
		for _, number := range c.Find(name) {
			if own := c.Label(number); own == label || safetext.Field(own) == label {
				return number
			}
		}
	}
	return -1
}

// apply tries the globs on a document, and marks those that match as used.
func (c *Catalog) apply(globs []glob, number int) (included, excluded bool) {
	if len(globs) == 0 {
		return false, false
	}
	name := c.Name(number)
	for i := range globs {
		g := &globs[i]
		matched := g.only == number
		if g.only < 0 {
			// Only a glob with # sees labels, so that a?? does not begin to match a#1.
			matched = matches(g.pattern, name) || strings.Contains(g.pattern, "#") && matches(g.pattern, c.Label(number)) ||
				matchesFlat(g.pattern, name) && c.isSequence(number)
		}
		g.used = g.used || matched
		included = included || matched && !g.exclude
		excluded = excluded || matched && g.exclude
	}
	return included, excluded
}

// matchesFlat is for the name of a record, in which a slash is like any other character.
func matchesFlat(glob, name string) bool {
	return strings.Contains(name, "/") && doublestar.MatchUnvalidated(strings.ReplaceAll(glob, "/", "\x00"), strings.ReplaceAll(name, "/", "\x00"))
}

// matches tries the whole name and its last element, and of commit:path the
// path alone and each side against its side of the glob.
func matches(glob, name string) bool {
	match := doublestar.MatchUnvalidated
	if match(glob, name) || match(glob, path.Base(name)) {
		return true
	}
	commit, file, versioned := document.CutCommit(name)
	if !versioned {
		return false
	}
	left, right, twoSided := strings.Cut(glob, ":")
	if isAbbreviation(left) {
		left = strings.ToLower(left) + "*"
	}
	return match(glob, file) || twoSided && match(left, commit) && match(right, file)
}
