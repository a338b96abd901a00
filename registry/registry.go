// Package registry maps names to the implementations of each stage, and to
// their options. A Registry is a value that a program fills and passes on;
// nothing registers itself.
package registry

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A Registry holds the implementations of each stage. The zero value is empty.
type Registry struct {
	Builders      Set[builder.Builder]
	Preprocessors Set[preprocess.Preprocessor]
	Sorters       Set[order.Sorter]
	Layouts       Set[structures.Layout]
	Grids         Set[structures.Grid]
}

// An Entry is a named implementation of the stage interface T.
type Entry[T any] struct {
	// Name is what a configuration's use key gives. It has no slash, which
	// marks a plugin.
	Name string
	// Doc says in one line what the implementation does.
	Doc string
	// Options lists every option that it takes.
	Options []Option
	// New returns the implementation, or says what is wrong with the values.
	// It has no side effects. [Set.New] calls it with a value of the right
	// type for each of Options, and no others.
	New func(Values) (T, error)
}

// A Set holds the implementations of one stage. Of two entries with one name
// the later counts, so appending to a Set can replace a built-in. Queries
// still read a layout or grid of that name with the built-in.
type Set[T any] []Entry[T]

// Names returns the names in the set, sorted.
func (s Set[T]) Names() []string {
	names := make([]string, len(s))
	for i, entry := range s {
		names[i] = entry.Name
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Lookup returns the named entry, or an error that lists the valid names.
func (s Set[T]) Lookup(name string) (Entry[T], error) {
	for _, entry := range slices.Backward(s) {
		if entry.Name == name {
			return entry, nil
		}
	}
	return Entry[T]{}, fmt.Errorf("unknown name %q; %s", name, choices(s.Names()))
}

// New returns the named implementation with the given options. An error that
// concerns one option is an [*OptionError].
func (s Set[T]) New(name string, values Values) (stage T, err error) {
	entry, err := s.Lookup(name)
	if err != nil {
		return stage, err
	}
	if values, err = Resolve(entry.Options, values); err != nil {
		return stage, err
	}
	return entry.New(values)
}

func choices(names []string) string {
	if len(names) == 0 {
		return "there are none to choose from"
	}
	return "the choices are " + strings.Join(names, ", ")
}
