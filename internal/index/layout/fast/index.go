// Package fast is the `fast` layout: the index of Claude and Navarro's "Improved
// Grammar-Based Compressed Indexes" with plain bit-packed arrays in place of its
// succinct trees, and a few more words for each symbol that are spent on speed.
//
// A symbol's number is its row. A search goes through the files in this order:
//
//   - counts.go may have the count of a short pattern, and so end the search.
//   - filter.go drops the cuts of the pattern that cannot have a point.
//   - cuts.go finds the rows and the columns of each other cut. It narrows its
//     binary searches with brackets.go, and ends them with compare.go.
//   - The grid, in another package, finds the points: the primary occurrences.
//   - climber.go counts their copies, tally.go does so by document, and
//     locate.go lists them.
//
// docs/format-fast.md gives the bytes of each section, and docs/architecture.md
// an example of the arrays.
package fast

import (
	"sync"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// The names of the sections. A section's checksum is tested when it is first
// read, so each kind of query pays only for the sections that it needs.
const (
	rulesSection  = "rules"
	linesSection  = "lines"
	sidesSection  = "sides"
	filterSection = "filter"
	usesSection   = "uses"
	countsSection = "counts" // only some indexes have it
)

// An Index is an open layout. It is safe for concurrent use.
type Index struct {
	id      uint64 // tells this Index from others in an outputCache
	section func(name string) ([]byte, error)
	rules   rules
	short   shortReader

	// Each of these does its work on the first call, and keeps the result.
	lines    func() (*lines, error)
	sides    func() (*sides, error)
	filter   func() (*filter, error)
	uses     func() (*uses, error)
	counts   func() (*counts, error)
	byLength func() []uint32 // the symbols, the shortest first
}

// A part is the contents of one section.
type part interface {
	read(in *wire.Reader)
	write(w *wire.Writer)
}

// Open reads the sections that Encode wrote, in place.
func Open(section func(name string) ([]byte, error)) (stages.Reader, error) {
	x := &Index{id: lastIndexID.Add(1), section: section}
	if err := x.load(rulesSection, &x.rules); err != nil {
		return nil, err
	}
	x.short.prepare(&x.rules)
	x.lines = lazily(x, linesSection, new(lines))
	x.sides = lazily(x, sidesSection, &sides{keyCode: newKeyCode(x.rules.alphabet)})
	x.filter = lazily(x, filterSection, new(filter))
	x.uses = lazily(x, usesSection, new(uses))
	x.counts = sync.OnceValues(x.loadCounts)
	x.byLength = sync.OnceValue(func() []uint32 { return layout.ByLength(x.rules.symbols(), x.rules.length) })
	return x, nil
}

func lazily[P part](x *Index, name string, p P) func() (P, error) {
	return sync.OnceValues(func() (P, error) { return p, x.load(name, p) })
}

func (x *Index) load(name string, p part) error {
	data, err := x.section(name)
	if err != nil {
		return err
	}
	in := wire.NewReader(name, data)
	p.read(in)
	return in.Close()
}
