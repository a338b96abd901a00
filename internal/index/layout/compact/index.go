// Package compact is the index of Claude and Navarro's "Improved Grammar-Based
// Compressed Indexes", less its grid: succinct structures, each in a section of
// its own and queried in place. docs/paper.md maps the paper to its files.
//
// A symbol is named by its row, as in the paper. Everything counts from 0.
package compact

import (
	"sync"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct"
	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// The largest settings.
const (
	MaxSample       = 1 << 30
	MaxPhraseSample = 1024
)

// The defaults of the layout's options.
const (
	DefaultEpsilon      = 0.125
	DefaultSample       = 32
	DefaultPhraseSample = 1
)

// Settings trade space for time. Each number is at least 1.
type Settings struct {
	// Tries stores the tries of leftmost and rightmost paths.
	Tries bool
	// Step is 1/ε: the steps that it takes to invert a permutation.
	Step int
	// Sample is the distance between the strings of a Patricia tree.
	Sample int
	// PhraseSample is the distance between the leaves whose positions are stored.
	PhraseSample int
}

// A direction is one in which expansions are read.
type direction int

const (
	forwards  direction = iota // prefixes, for the columns
	backwards                  // suffixes, for the rows
)

// The names of the sections that each direction has.
var (
	patriciaSections = [2]string{forwards: "patricia-columns", backwards: "patricia-rows"}
	trieSections     = [2]string{forwards: "trie-left", backwards: "trie-right"}
)

// An Index is an open layout. It is safe for concurrent use.
type Index struct {
	Settings
	grammarTree

	labels    packed.Array // the leaf at which each column starts
	counts    succinct.DAC // occurrences in the text of each definition, then each terminal
	tries     [2]trie      // by direction
	patricias [2]succinct.Patricia

	section func(name string) ([]byte, error)

	// Each of these does its work on the first call, and keeps the result.
	searchable func() error // loads the searchParts
	newlines   func() (*succinct.EliasFano, error)
	byLength   func() []uint32 // the symbols, the shortest first
}

// A part is the name of a section, with the functions that read and write the
// structure in it.
type part struct {
	name  string
	read  func(r *wire.Reader)
	write func(w *wire.Writer)
}

func partOf[T any, P interface {
	*T
	Write(*wire.Writer)
}](name string, field P, read func(*wire.Reader) T) part {
	return part{name, func(r *wire.Reader) { *field = read(r) }, field.Write}
}

func (x *Index) settingsPart() part { return part{"settings", x.readSettings, x.writeSettings} }

// treeParts are the sections that extraction needs.
func (x *Index) treeParts() []part {
	parts := []part{
		partOf("tree", &x.shape, succinct.ReadTree),
		partOf("tree-x", &x.leaves, succinct.ReadSequence),
		partOf("tree-z", &x.defines, bitvec.Read),
		partOf("tree-pi", &x.definitions, succinct.ReadPermutation),
		{"tree-y",
			func(r *wire.Reader) { x.terminals, x.alphabet = bitvec.Read(r), r.Bytes() },
			func(w *wire.Writer) { x.terminals.Write(w); w.Bytes(x.alphabet) }},
		partOf("tree-l", &x.starts, succinct.ReadEliasFano),
		partOf("roots", &x.rooted, bitvec.Read),
	}
	if x.PhraseSample > 1 {
		parts = append(parts, partOf("lengths", &x.lengths, succinct.ReadDAC))
	}
	return parts
}

// searchParts are the other sections.
func (x *Index) searchParts() []part {
	parts := []part{
		partOf("labels", &x.labels, packed.Read),
		partOf("counts", &x.counts, succinct.ReadDAC),
		partOf(patriciaSections[backwards], &x.patricias[backwards], succinct.ReadPatricia),
		partOf(patriciaSections[forwards], &x.patricias[forwards], succinct.ReadPatricia),
	}
	if x.Tries {
		parts = append(parts,
			part{trieSections[forwards], x.tries[forwards].read, x.tries[forwards].write},
			part{trieSections[backwards], x.tries[backwards].read, x.tries[backwards].write})
	}
	return parts
}

func (x *Index) writeSettings(w *wire.Writer) {
	tries := 0
	if x.Tries {
		tries = 1
	}
	for _, v := range []int{tries, x.Step, x.Sample, x.PhraseSample} {
		w.Int(v)
	}
}

func (x *Index) readSettings(r *wire.Reader) {
	x.Settings = Settings{r.Int(1) == 1, r.Int(succinct.MaxStep), r.Int(MaxSample), r.Int(MaxPhraseSample)}
	x.stride = x.PhraseSample
	if min(x.Step, x.Sample, x.PhraseSample) == 0 {
		r.Failf("the settings %+v hold a zero", x.Settings)
	}
}

// Open reads the sections that Encode wrote, in place. Those that only searches
// need are left until the first one.
func Open(section func(name string) ([]byte, error)) (stages.Reader, error) {
	x := &Index{section: section}
	x.searchable = sync.OnceValue(x.loadSearchParts)
	x.newlines = sync.OnceValues(x.countNewlines)
	x.byLength = sync.OnceValue(func() []uint32 {
		return layout.ByLength(x.Symbols(), func(symbol int) uint64 { return uint64(x.Length(uint32(symbol))) })
	})
	if err := x.load(x.settingsPart()); err != nil {
		return nil, err
	}
	if err := x.load(x.treeParts()...); err != nil {
		return nil, err
	}
	if err := x.checkSizes(); err != nil {
		return nil, err
	}
	return x, nil
}

func (x *Index) loadSearchParts() error {
	if err := x.load(x.searchParts()...); err != nil {
		return err
	}
	if want := x.leaves.Len() - x.rooted.Ones(); x.labels.Len() != want {
		return wire.Corruptf(`section "labels" has %d columns, and the grammar tree %d`, x.labels.Len(), want)
	}
	return nil
}

func (x *Index) load(parts ...part) error {
	for _, p := range parts {
		data, err := x.section(p.name)
		if err != nil {
			return err
		}
		r := wire.NewReader(p.name, data)
		p.read(r)
		if err := r.Close(); err != nil {
			return err
		}
	}
	return nil
}
