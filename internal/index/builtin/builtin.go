// Package builtin lists the layouts and the grids that come with gidx, under
// the names that configurations and index files give them. Package registry
// offers them to builds, and package query opens files with them.
package builtin

import (
	"github.com/gidx-pipe/gidx/internal/index/layout/compact"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// An Entry is a named layout or grid.
type Entry[T any] struct {
	// Name has only lower-case letters, digits and '-', and never changes.
	Name string
	// Doc says in one line what the implementation does.
	Doc string
	// Default is the implementation with its default options. It opens what was
	// written with any options.
	Default T
}

// Layouts are the built-in layouts.
var Layouts = []Entry[structures.Layout]{
	{"fast", "bit-packed arrays with keys, a cut filter and use lists: the quickest queries", structures.Fast{}},
	{"compact", "the paper's succinct structures: half the size, and slower", structures.Compact{
		Epsilon: compact.DefaultEpsilon, Sample: compact.DefaultSample, PhraseSample: compact.DefaultPhraseSample,
	}},
	{"archive", "only the entropy-coded grammar, which every search scans: the smallest index", structures.Archive{}},
}

// Grids are the built-in grids.
var Grids = []Entry[structures.Grid]{
	{"scan", "scans the shorter side of each rectangle: the quickest, and the largest", structures.Scan{}},
	{"wavelet", "the paper's wavelet tree: lg n bits and O(lg n) time per point", structures.Wavelet{}},
	{"bose", "a wavelet tree of fan-out 16, after Bose et al.: O(lg n / lg lg n) time per point", structures.Bose{}},
	{"ball", "ball inheritance, after Chan et al.: more space, for down to O(lg lg n) time per point", structures.Ball{Base: 2}},
}

// ByName returns the implementations of entries by their names.
func ByName[T any](entries []Entry[T]) map[string]T {
	byName := make(map[string]T, len(entries))
	for _, entry := range entries {
		byName[entry.Name] = entry.Default
	}
	return byName
}
