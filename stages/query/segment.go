package query

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/match/rulescan"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A segment opens its layout when it is first read, and its grid when it is
// first searched. Its methods need the file's Guard.
type segment struct {
	*indexfile.Stored
	file *file
	in   *collection
	// firstDocument is the number that the document of piece 0 has in the index. First
	// is the one that it has in its file.
	firstDocument int
	number        int // in the collection
	// origin is set in a twin, and fold has the letters that this segment of it folds, if any.
	origin  *segment
	fold    document.Letters
	folding atomic.Pointer[stages.Reader] // which only one goroutine makes
	// hasGrid says that the file has the structures of exact search for it.
	hasGrid bool

	layout   atomic.Pointer[stages.Reader]
	grammar  atomic.Pointer[stages.Rules]
	decoding gate // held while the grammar is opened, which may decode it
	opened   atomic.Pointer[searchable]
	opening  gate      // held while the grid is opened or built
	searches sync.Pool // of *segmentSearch
	sorted   atomic.Pointer[letters]
	sorting  gate                     // held while they are worked out
	starts   atomic.Pointer[[]uint64] // the result of pieceStarts

	// Survey sets these if it finds the text or the residues damaged.
	textLost, residuesLost atomic.Bool

	// Without a grid: the steps that scans have taken, and what then replaces them.
	lastScan rulescan.Last
	scanned  atomic.Int64
	indexed  atomic.Pointer[indexed]
}

// A gate is a lock that a context can interrupt. It has room for one value.
type gate chan struct{}

// once returns the value in a cache, and makes it behind the gate if there is none.
// A failure is not remembered, since it may be that of one context.
func once[T any](ctx context.Context, g gate, cache *atomic.Pointer[T], create func() (*T, error)) (*T, error) {
	if value := cache.Load(); value != nil {
		return value, nil
	}
	select {
	case g <- struct{}{}:
		defer func() { <-g }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if value := cache.Load(); value != nil {
		return value, nil
	}
	value, err := create()
	if err != nil {
		return nil, err
	}
	cache.Store(value)
	return value, nil
}

// searchable is what searching a segment takes beside its layout.
type searchable struct {
	grid stages.Reporter
	// splitKind is that of the last piece if it continues; its document is described in a later segment.
	splitKind match.Kinds
}

func kindOf(isSequence bool) match.Kinds {
	if isSequence {
		return match.Sequence
	}
	return match.Plain
}

// reader returns the open layout. Two goroutines may both open it: it holds no
// resource, and one of the two is kept.
func (s *segment) reader(ctx context.Context) (stages.Reader, error) {
	if reader := s.layout.Load(); reader != nil {
		return *reader, nil
	}
	if s.origin != nil && s.fold == 0 {
		return s.origin.reader(ctx)
	}
	reader, err := s.openLayout(ctx)
	if err != nil {
		return nil, err
	}
	if s.layout.CompareAndSwap(nil, &reader) {
		if !s.hasGrid || s.file.Remote() {
			s.in.residents.admit(s, s.in.threads+1)
		}
	} else if kept := s.layout.Load(); kept != nil {
		return *kept, nil
	}
	return reader, nil
}

func (s *segment) openLayout(ctx context.Context) (stages.Reader, error) {
	if s.fold != 0 {
		reader, err := once(ctx, s.sorting, &s.folding, func() (*stages.Reader, error) {
			reader, err := s.newFoldedReader(ctx)
			return &reader, err
		})
		if err != nil {
			return nil, err
		}
		return *reader, nil
	}
	layout, err := implementation(ctx, "layout", s.Uses(indexfile.LayoutStage), builtinLayouts, s.in.layouts)
	if err != nil {
		return nil, err
	}
	reader, err := layout.Open(s.Section)
	if decodes, ok := reader.(interface{ UseThreads(int) }); ok {
		decodes.UseThreads(s.in.threads)
	}
	return reader, s.Blame(err)
}

// rules returns the segment's grammar for a scan.
func (s *segment) rules(ctx context.Context) (stages.Rules, error) {
	if s.origin != nil && s.fold == 0 {
		return s.origin.rules(ctx)
	}
	rules, err := once(ctx, s.decoding, &s.grammar, func() (*stages.Rules, error) {
		reader, err := s.reader(ctx)
		if err != nil {
			return nil, err
		}
		rules, err := structures.RulesOf(ctx, reader)
		if err == nil && !s.hasGrid {
			rules, err = inMemory(ctx, reader, rules)
		}
		return &rules, err
	})
	if err != nil {
		return nil, err
	}
	return *rules, nil
}

// decoded returns the segment's grammar in memory, where its text is several times as quick to
// read as in place. Its symbols may have other numbers than those of [segment.rules].
func (s *segment) decoded(ctx context.Context) (stages.Rules, error) {
	reader, err := s.reader(ctx)
	if err != nil {
		return nil, err
	}
	rules, err := s.rules(ctx)
	if err != nil {
		return nil, err
	}
	return inMemory(ctx, reader, rules)
}

func inMemory(ctx context.Context, reader stages.Reader, rules stages.Rules) (stages.Rules, error) {
	if _, already := rules.(*layout.Decoded); already {
		return rules, nil
	}
	g, _, err := structures.Unpack(ctx, reader)
	if err != nil {
		return nil, err
	}
	return layout.NewDecoded(g, nil)
}

// newScan returns the exact search that is a pass over the rules.
func (s *segment) newScan(ctx context.Context) (*rulescan.Searcher, error) {
	rules, err := s.rules(ctx)
	if err != nil {
		return nil, err
	}
	return rulescan.New(rules.(*layout.Decoded), &s.lastScan), nil
}

// scans reports whether an exact search of the segment is a scan of its rules.
func (s *segment) scans() bool {
	if s.origin != nil && s.fold == 0 {
		s = s.origin
	}
	return !s.hasGrid && s.indexed.Load() == nil
}

// searchable opens the grid, if there is one.
func (s *segment) searchable(ctx context.Context) (*searchable, error) {
	if s.origin != nil && s.fold == 0 {
		return s.origin.searchable(ctx)
	}
	return once(ctx, s.opening, &s.opened, func() (search *searchable, err error) {
		search = new(searchable)
		if s.Continues {
			search.splitKind, err = s.pieceKind(s.Pieces - 1)
		}
		if err != nil || !s.hasGrid {
			return search, err
		}
		section, err := s.Section(indexfile.GridSection)
		if err != nil {
			return nil, err
		}
		grid, err := implementation(ctx, "grid", s.Uses(indexfile.GridStage), builtinGrids, s.in.grids)
		if err != nil {
			return nil, err
		}
		search.grid, err = grid.Open(ctx, section)
		return search, err
	})
}

// endingKinds returns the kinds of the documents that end in the segment.
func (s *segment) endingKinds() (kinds match.Kinds) {
	if s.Sequences > 0 {
		kinds |= match.Sequence
	}
	if s.Sequences < s.Ending() {
		kinds |= match.Plain
	}
	return kinds
}

// placeOf finds the document of a piece.
func (s *segment) placeOf(piece int) (place, error) {
	p, err := s.file.Place(s.First + piece)
	return place{p, s.file}, err
}

// pieceKind returns the kind of a piece's document.
func (s *segment) pieceKind(piece int) (match.Kinds, error) {
	p, err := s.placeOf(piece)
	if err != nil {
		return 0, err
	}
	return p.kind()
}
