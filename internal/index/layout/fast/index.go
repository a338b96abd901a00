package fast

import (
	"sync"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// The sections. Each kind of query checks only those that it reads.
const (
	rulesSection  = "rules"
	linesSection  = "lines"
	sidesSection  = "sides"
	filterSection = "filter"
	usesSection   = "uses"
)

// An Index is an open layout. It is safe for concurrent use.
type Index struct {
	id      uint64 // tells its recent output from that of others
	section func(name string) ([]byte, error)
	rules   rules
	short   shortReader
	lines   func() (*lines, error)
	sides   func() (*sides, error)
	filter  func() (*filter, error)
	uses    func() (*uses, error)
	// byLength lists the symbols, the shortest first.
	byLength func() []uint32
}

// A part is the contents of one section.
type part interface {
	read(in *wire.Reader)
	write(w *wire.Writer)
}

// Open reads the sections that Encode wrote, in place.
func Open(section func(name string) ([]byte, error)) (*Index, error) {
	x := &Index{id: owners.Add(1), section: section}
	x.lines = lazily(x, linesSection, new(lines))
	x.filter = lazily(x, filterSection, new(filter))
	x.uses = lazily(x, usesSection, new(uses))
	if err := x.load(rulesSection, &x.rules); err != nil {
		return nil, err
	}
	x.sides = lazily(x, sidesSection, &sides{keyCode: newKeyCode(x.rules.alphabet)})
	x.byLength = sync.OnceValue(func() []uint32 { return layout.ByLength(x.rules.symbols(), x.rules.length) })
	x.short.prepare(&x.rules)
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
