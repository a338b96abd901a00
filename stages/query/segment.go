package query

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/document"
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
	decoding  gate // held while the grammar is opened, which may decode it
	search    atomic.Pointer[searchable]
	opening   gate // held while the grid is opened or built
	searchers sync.Pool

	// Without a grid: the steps that scans have taken, and what then replaces them.
	scanned atomic.Int64
	indexed atomic.Pointer[indexed]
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

// splitByCase calls add with each string that stands for a pattern in some of the
// given kinds of document. Sequences are indexed in upper case, so a pattern with
// lower case has one string for them and one for the rest. That in upper case is
// appended to room, which splitByCase returns.
func splitByCase(room, pattern []byte, in kinds, add func(text []byte, in kinds)) []byte {
	if in&sequence == 0 || !document.HasLower(pattern) {
		add(pattern, in)
		return room
	}
	if in&plain != 0 {
		add(pattern, plain)
	}
	start := len(room)
	room = document.AppendUpper(room, pattern)
	add(room[start:len(room):len(room)], sequence)
	return room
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

// rules returns the segment's grammar for a scan.
func (s *segment) rules(ctx context.Context) (structures.Rules, error) {
	rules, err := once(ctx, s.decoding, &s.grammar, func() (*structures.Rules, error) {
		reader, err := s.reader(ctx)
		if err != nil {
			return nil, err
		}
		rules, err := structures.RulesOf(ctx, reader)
		return &rules, err
	})
	if err != nil {
		return nil, err
	}
	return *rules, nil
}

// hasGrid reports whether the segment has the structures of exact search.
func (s *segment) hasGrid() bool { return s.Uses(indexfile.GridStage) != "" }

// scans reports whether an exact search of the segment is a scan of its rules.
func (s *segment) scans() bool {
	return !s.hasGrid() && s.indexed.Load() == nil || s.file.force.scan
}

// searchable opens the grid, if there is one.
func (s *segment) searchable(ctx context.Context) (*searchable, error) {
	return once(ctx, s.opening, &s.search, func() (*searchable, error) {
		search := &searchable{}
		if err := s.findKinds(search); err != nil || !s.hasGrid() {
			return search, err
		}
		section, err := s.Section(indexfile.GridSection)
		if err != nil {
			return nil, err
		}
		grid, err := implementation(ctx, "grid", s.Uses(indexfile.GridStage), builtinGrids, s.file.grids)
		if err != nil {
			return nil, err
		}
		search.grid, err = grid.Open(ctx, section)
		return search, err
	})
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
