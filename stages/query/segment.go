package query

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A segment opens its layout when it is first read, and its grid when it is
// first searched. Its methods need the file's Guard.
type segment struct {
	*indexfile.Stored
	file *openFile

	layout    atomic.Pointer[structures.Reader]
	grammar   atomic.Pointer[structures.Rules]
	decoding  sync.Mutex // held while the grammar is opened, which may decode it
	search    atomic.Pointer[searchable]
	opening   chan struct{} // a lock on opening or building the grid that a context can interrupt
	searchers sync.Pool

	// For an archive: the steps that scans have taken, and what then replaces them.
	scanned atomic.Int64
	indexed atomic.Pointer[indexed]
}

// searchable is what searching a segment takes beside its layout.
type searchable struct {
	grid structures.Reporter
	// kinds are those of all pieces, and splitKind that of the last if it
	// continues; its document is described in a later segment.
	kinds, splitKind kinds
}

// kinds is a set of kinds of document.
type kinds uint8

const (
	plain kinds = 1 << iota
	sequence
)

func kindOf(isSequence bool) kinds {
	if isSequence {
		return sequence
	}
	return plain
}

// reader returns the open layout. Two goroutines may both open it: it holds no
// resource, and one of the two is kept.
func (s *segment) reader(ctx context.Context) (structures.Reader, error) {
	if reader := s.layout.Load(); reader != nil {
		return *reader, nil
	}
	layout, err := implementation(ctx, "layout", s.Uses(indexfile.LayoutStage), builtinLayouts, s.file.layouts)
	if err != nil {
		return nil, err
	}
	reader, err := layout.Open(s.Section)
	if err != nil {
		return nil, s.Blame(err)
	}
	if s.layout.CompareAndSwap(nil, &reader) {
		if !s.hasGrid() {
			s.file.residents.admit(s, s.file.threads+1)
		}
	} else if kept := s.layout.Load(); kept != nil {
		return *kept, nil
	}
	return reader, nil
}

// rules returns the segment's grammar for a scan. A failure is not remembered,
// since it may be that of one context.
func (s *segment) rules(ctx context.Context) (structures.Rules, error) {
	if rules := s.grammar.Load(); rules != nil {
		return *rules, nil
	}
	reader, err := s.reader(ctx)
	if err != nil {
		return nil, err
	}
	s.decoding.Lock()
	defer s.decoding.Unlock()
	if rules := s.grammar.Load(); rules != nil {
		return *rules, nil
	}
	rules, err := structures.RulesOf(ctx, reader)
	if err != nil {
		return nil, err
	}
	s.grammar.Store(&rules)
	return rules, nil
}

// hasGrid reports whether the segment has the structures of exact search.
func (s *segment) hasGrid() bool { return s.Uses(indexfile.GridStage) != "" }

// scans reports whether an exact search of the segment is a scan of its rules.
func (s *segment) scans() bool {
	return !s.hasGrid() && s.indexed.Load() == nil || s.file.force.scan
}

// searchable opens the grid, if there is one. A failure is not remembered, since it may be that
// of one context.
func (s *segment) searchable(ctx context.Context) (*searchable, error) {
	if search := s.search.Load(); search != nil {
		return search, nil
	}
	select {
	case s.opening <- struct{}{}:
		defer func() { <-s.opening }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if search := s.search.Load(); search != nil {
		return search, nil
	}
	search := &searchable{}
	if err := s.findKinds(search); err != nil {
		return nil, err
	}
	if !s.hasGrid() {
		s.search.Store(search)
		return search, nil
	}
	section, err := s.Section(indexfile.GridSection)
	if err != nil {
		return nil, err
	}
	grid, err := implementation(ctx, "grid", s.Uses(indexfile.GridStage), builtinGrids, s.file.grids)
	if err != nil {
		return nil, err
	}
	if search.grid, err = grid.Open(ctx, section); err != nil {
		return nil, err
	}
	s.search.Store(search)
	return search, nil
}

func (s *segment) findKinds(search *searchable) error {
	if s.Sequences > 0 {
		search.kinds |= sequence
	}
	if s.Sequences < s.Ending() {
		search.kinds |= plain
	}
	if !s.Continues {
		return nil
	}
	isSequence, err := s.file.isSequence(s.lastDocument())
	search.splitKind = kindOf(isSequence)
	search.kinds |= search.splitKind
	return err
}

// lastDocument returns the document of the segment's last piece.
func (s *segment) lastDocument() int { return s.First + s.Pieces - 1 }

func (f *openFile) isSequence(document int) (bool, error) {
	place, err := f.Place(document)
	if err != nil {
		return false, err
	}
	return place.Sequence()
}
