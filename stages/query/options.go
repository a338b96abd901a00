package query

import (
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/stages"
)

// An Option changes how [Open] and [FromBytes] open an index. The zero value
// changes nothing.
type Option struct {
	apply func(*settings)
}

type settings struct {
	threads int
	force   force
	layouts func(context.Context, string) (stages.Layout, error)
	grids   func(context.Context, string) (stages.Grid, error)
}

// force overrides the library's choice among ways of searching. Tests use it to
// compare the ways on one input.
type force struct {
	scan  bool // an expression or an inexact pattern is searched by a scan of the rules
	seeds bool // an expression or an inexact pattern is searched by its seeds wherever it has any
	// reading is the budget of bytes in which the first matches are looked for, however few there are.
	reading int64
}

func settingsOf(options []Option) settings {
	var s settings
	for _, option := range options {
		if option.apply != nil {
			option.apply(&s)
		}
	}
	if s.threads <= 0 {
		s.threads = runtime.GOMAXPROCS(0)
	}
	return s
}

// WithThreads lets one call search up to n segments, or groups of patterns, at
// once. With 1 a search runs on its caller's goroutine and starts no other. The
// default, also for 0, is GOMAXPROCS. Results do not depend on it.
func WithThreads(n int) Option { return Option{func(s *settings) { s.threads = n }} }

// Serial returns a view of the index whose searches run on their caller's goroutine,
// for a program that spreads its queries over goroutines itself. It shares the open
// file with x, as the result of [Index.Within] does.
func (x *Index) Serial() *Index {
	view := *x
	view.threads = 1
	return &view
}

// WithGrids supplies the grids that are not built in, such as a plugin's, whose
// name is "NAME/IMPL". Find is called when a segment that names such a grid is
// first searched, with the context of that search, and perhaps for several
// segments at once. Reading documents and [Index.Stats] never call it.
//
// The name comes from the file: do not use it as a path or a command.
func WithGrids(find func(ctx context.Context, name string) (stages.Grid, error)) Option {
	return Option{func(s *settings) { s.grids = find }}
}

// WithLayouts is like [WithGrids] for layouts, which reading documents takes too.
func WithLayouts(find func(ctx context.Context, name string) (stages.Layout, error)) Option {
	return Option{func(s *settings) { s.layouts = find }}
}

// implementation returns the layout or grid that a segment names.
func implementation[T any](ctx context.Context, kind, name string, builtin map[string]T, find func(context.Context, string) (T, error)) (T, error) {
	found, ok := builtin[name]
	if ok {
		return found, nil
	}
	if find != nil {
		var err error
		if found, err = find(ctx, name); err != nil {
			return found, fmt.Errorf("the index needs %s %q: %w", kind, name, err)
		}
	}
	if any(found) == nil {
		return found, fmt.Errorf("the index needs %s %q, which was not supplied when it was opened; built in are %s",
			kind, name, strings.Join(slices.Sorted(maps.Keys(builtin)), ", "))
	}
	return found, nil
}
