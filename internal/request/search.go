package request

import (
	"context"
	"fmt"
	"sync"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/request/notice"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

// An Index is an open index with what all requests of it share. It is safe for
// concurrent use.
type Index struct {
	*query.Index
	// Stats are read once, and must not be changed.
	Stats query.Stats
	names *catalog.Catalog // only forked
	all   func() []int     // the number of every document
}

// NewIndex returns the Index for an open index. Closing either closes both.
func NewIndex(index *query.Index) (*Index, error) {
	stats, err := index.Stats()
	if err != nil {
		return nil, err
	}
	all := sync.OnceValue(func() []int {
		numbers := make([]int, index.NumDocuments())
		for i := range numbers {
			numbers[i] = i
		}
		return numbers
	})
	return &Index{Index: index, Stats: stats, names: catalog.New(index), all: all}, nil
}

// Catalog returns a catalog of the documents, for one goroutine.
func (x *Index) Catalog() *catalog.Catalog { return x.names.Fork() }

// A Search is a request that is ready to run on an index.
type Search struct {
	// View is the index, with searches that see only the selected documents.
	View *query.Index
	// Advance, if it is set, hears from any goroutine how many more bytes of the
	// patterns Mem has dealt with, and Progress what share of its work Align or PCR has done.
	Advance  func(bytes int)
	Progress func(done float64)

	// Workers, if they are set, search in place of View, for all kinds but Mem and Log.
	Workers Workers

	colored  bool // matches in lines are
	request  Request
	index    *Index
	notify   notice.Func
	selected []int          // nil for all
	contents query.Contents // of those
	plan     plan
	query    *query.Query // of all the request's patterns, once it is compiled
}

// Prepare checks a request, and selects its documents. Unless the index is damaged
// or ctx is done, an error is the fault of the request. The notices of the whole
// search go to notify, which [Search.Print] may call from several goroutines.
func (x *Index) Prepare(ctx context.Context, r Request, notify notice.Func) (*Search, error) {
	planner, known := planners[r.Kind]
	if !known {
		return nil, fmt.Errorf("unknown kind of request %.60q", r.Kind)
	}
	s := &Search{View: x.Index, request: r, index: x, notify: notify}
	var err error
	if !r.Selection.All() || x.names.Lost != nil {
		if s.selected, err = x.Catalog().Selected(ctx, r.Selection, notify); err != nil {
			return nil, err
		}
		if s.View, err = x.Within(s.selected); err != nil {
			return nil, err
		}
	}
	if r.Kind != Grep && r.Kind != Lengths && r.Kind != Files {
		if s.contents, err = s.View.Contents(ctx); err != nil {
			return nil, err
		}
	}
	s.fitMode()
	if s.plan, err = planner(ctx, s); err != nil {
		return nil, err
	}
	return s, nil
}

// Documents returns the selected documents, in order. The caller must not change them.
func (s *Search) Documents() []int {
	if s.View != s.index.Index {
		return s.selected
	}
	return s.index.all()
}

// Patterns returns those of the request.
func (s *Search) Patterns() []patterns.Pattern { return s.request.Patterns }

// Target describes the search to the reader of its patterns.
func (s *Search) Target() patterns.Target {
	contents := s.contents
	if s.plan.check != nil { // its patterns are nucleotides, whatever else the index has
		contents = query.Contents{Nucleotides: true}
	}
	return patterns.Target{Contents: contents, Regex: s.request.Mode.Regex, Oligos: s.request.Mode.Oligos, Parts: s.request.Kind == Mem, Assays: s.request.Kind == PCR}
}

// Query returns the request's patterns in compiled form, or nil for Mem. If a
// pattern is at fault, the error is a *query.PatternError.
func (s *Search) Query() (_ *query.Query, err error) {
	for i := 0; i < len(s.request.Patterns) && s.query == nil; i++ {
		if err := s.checkOligo(s.request.Patterns[i]); err != nil {
			return nil, &query.PatternError{Pattern: i, Err: err}
		}
	}
	if s.query == nil {
		s.query, err = s.compile(s.request.Patterns)
	}
	return s.query, err
}

func (s *Search) compile(list []patterns.Pattern) (*query.Query, error) {
	texts := make([][]byte, len(list))
	for i, p := range list {
		texts[i] = p.Text
	}
	switch {
	case s.plan.check != nil:
		return nil, s.plan.check(list)
	case s.plan.piecewise:
		return nil, nil
	case s.plan.compile != nil:
		return s.plan.compile(texts, s.request.Mode)
	}
	return query.Compile(texts, s.request.Mode)
}

// Run passes the rows of the answer to yield, in order and on the caller's goroutine.
// It stops at the first error of yield, and returns that. Found says that there was
// a row, or for Grep a selected line.
func (s *Search) Run(ctx context.Context, yield func(Rows) error) (found bool, err error) {
	q, err := s.Query()
	if err != nil {
		return false, err
	}
	j := job{index: s.View, Searcher: s.searcher(s.View), patterns: s.request.Patterns, query: q, yield: yield}
	err = s.plan.answer(ctx, &j)
	return j.found, err
}

func (s *Search) searcher(index *query.Index) Searcher {
	if s.Workers != nil {
		return s.Workers
	}
	return index
}

// A job is the share of a search that one call of a plan answers.
type job struct {
	Searcher // which is index, or workers
	index    *query.Index
	patterns []patterns.Pattern
	query    *query.Query // of the patterns
	yield    func(Rows) error
	found    bool
}

// emit passes on rows, each of which counts as something found.
func (j *job) emit(rows Rows) error {
	if rows.Len() == 0 {
		return nil
	}
	j.found = true
	return j.yield(rows)
}
