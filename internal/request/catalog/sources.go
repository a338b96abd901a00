package catalog

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// ErrNoSources is the error of asking for sources where there are none.
var ErrNoSources = errors.New("the index records no sources, as one of format 1 does not; build it again from its files")

// Source returns the file or archive member that a document came from, or "".
func (c *Catalog) Source(number int) string {
	source, err := c.index.Source(number)
	c.keep(err)
	return source
}

// AppendJSON appends the members that name a document in a row of JSON: its label,
// and its source if it has one.
func (c *Catalog) AppendJSON(dst []byte, number int) []byte {
	dst = safetext.AppendMember(dst, "document", c.Label(number))
	if source := c.Source(number); source != "" {
		dst = safetext.AppendMember(append(dst, ','), "source", source)
	}
	return dst
}

// Sources groups the documents of an index by source.
type Sources struct {
	// Column is what rows call them.
	Column string
	// Names lists the sources in the order of their first documents. It has "" if
	// some documents have none.
	Names []string
	// Of has, for each document, the place of its source in Names.
	Of     []int32
	firsts []int // the first document of each source
}

// Sources reads the source of every document. It fails with [ErrNoSources] if there
// are documents, and none has a source.
func (c *Catalog) Sources(ctx context.Context) (*Sources, error) {
	s := &Sources{Column: "source", Of: make([]int32, c.index.NumDocuments())}
	places := map[string]int32{}
	for number := range s.Of {
		source := c.Source(number)
		c.keep(ctx.Err())
		if c.err != nil {
			return nil, c.err
		}
		place, seen := places[source]
		if !seen {
			place = int32(len(s.Names))
			places[source], s.Names = place, append(s.Names, source)
			s.firsts = append(s.firsts, number)
		}
		s.Of[number] = place
	}
	if len(s.Names) == 1 && s.Names[0] == "" {
		return nil, ErrNoSources
	}
	return s, nil
}

// findSources returns the places of the sources that a name stands for. That is the source
// which is spelled so. Failing that it is a member spelled with its archive, all the
// members of an archive, the only source with that last element or stem, or all
// that the name matches as a glob.
func (c *Catalog) findSources(s *Sources, name string) ([]int, error) {
	isGlob := strings.ContainsAny(name, "*?[{") && doublestar.ValidatePattern(name)
	parsed := safetext.ParseField(name) // as a row of output spells it
	for _, way := range []struct {
		fits    func(source string, place int) bool
		several bool
	}{
		{fits: func(source string, _ int) bool { return source == parsed }},
		{fits: func(source string, _ int) bool { return source == name }},
		{fits: func(source string, _ int) bool { return path.Clean(source) == path.Clean(name) }, several: true},
		{fits: func(source string, place int) bool {
			d, err := c.index.Document(s.firsts[place])
			c.keep(err)
			wanted := path.Clean(parsed)
			return d.Archive != "" && (path.Clean(document.WholePath(d.Archive, source)) == wanted || path.Clean(d.Archive) == wanted)
		}, several: true},
		{fits: func(source string, _ int) bool { return strings.HasSuffix(source, "/"+parsed) }},
		{fits: func(source string, _ int) bool { return document.Stem(source) == parsed }},
		{fits: func(source string, _ int) bool {
			return isGlob && (matches(name, source) || s.Column != "source" && matchesFlat(name, source))
		}, several: true},
	} {
		var places []int
		for place, source := range s.Names {
			if source != "" && way.fits(source, place) {
				places = append(places, place)
			}
		}
		if c.err != nil {
			return nil, c.err
		}
		if len(places) > 1 && !way.several {
			return nil, fmt.Errorf("%q fits %d %ss, such as %q and %q: give it whole, or a glob for all of them",
				name, len(places), s.Column, s.Names[places[0]], s.Names[places[1]])
		}
		if len(places) > 0 {
			return places, nil
		}
	}
	return nil, fmt.Errorf("no document has the %s %q; `gidx-pipe docs INDEX --by-%[1]s` lists them", s.Column, name)
}

// keepSources returns those of the documents whose source is among names, and not
// among those that start with an exclamation mark. Each name must fit a source.
func (c *Catalog) keepSources(ctx context.Context, documents []int, names []string, group func(context.Context) (*Sources, error)) ([]int, error) {
	if len(names) == 0 {
		return documents, nil
	}
	sources, err := group(ctx)
	if err != nil {
		return nil, err
	}
	included, excluded := make([]bool, len(sources.Names)), make([]bool, len(sources.Names))
	for _, name := range names {
		marks := included
		if rest, negated := strings.CutPrefix(name, "!"); negated {
			name, marks = rest, excluded
		}
		places, err := c.findSources(sources, name)
		if err != nil {
			return nil, err
		}
		for _, place := range places {
			marks[place] = true
		}
	}
	onlyExclusions := !slices.Contains(included, true)
	return slices.DeleteFunc(documents, func(number int) bool {
		place := sources.Of[number]
		return excluded[place] || !included[place] && !onlyExclusions
	}), nil
}
