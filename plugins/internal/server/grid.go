package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
	"github.com/gidx-pipe/gidx/stages/structures"
)

var errNotOpen = errors.New("the grid is not open")

type openGrid struct {
	// inUse keeps CloseGrid waiting for a query that the host has abandoned.
	inUse    sync.RWMutex
	reporter structures.Reporter // nil once closed
}

// BuildGrid implements the call of that name.
func (s *Server) BuildGrid(st stream) error {
	return s.serve(st, func(ctx context.Context, c *call) (transfer.Arrays, error) {
		points := structures.Points{Rows: c.start.GetRows()}
		stage, err := prepare(c, s.Registry.Grids, transfer.Points(&points))
		if err != nil {
			return nil, err
		}
		section, err := stage.Build(ctx, &points)
		return transfer.Section(&section), err
	})
}

// OpenGrid implements the call of that name.
func (s *Server) OpenGrid(st stream) error {
	return s.serve(st, func(ctx context.Context, c *call) (_ transfer.Arrays, err error) {
		var section []byte
		stage, err := prepare(c, s.Registry.Grids, transfer.Section(&section))
		if err != nil {
			return nil, err
		}
		defer blameSection(&err)
		reporter, err := stage.Open(ctx, section)
		if err != nil {
			return nil, err
		}
		s.grids.Store(c.start.GetGrid(), &openGrid{reporter: reporter})
		_, sums := reporter.(structures.Summer)
		return nil, c.send(&pb.Reply{Kind: &pb.Reply_Opened{Opened: &pb.Opened{Sums: sums}}})
	})
}

// blameSection, when deferred, keeps the promise of package structures that an
// index out of range counts as a damaged section.
func blameSection(err *error) {
	switch cause := recover().(type) {
	case nil:
	case runtime.Error:
		*err = fmt.Errorf("%w: %w in %s", structures.ErrCorrupt, cause, panicSite())
	default:
		panic(cause)
	}
}

// Report implements the call of that name.
func (s *Server) Report(st stream) error { return s.query(st, false) }

// Sum implements the call of that name.
func (s *Server) Sum(st stream) error { return s.query(st, true) }

func (s *Server) query(st stream, sum bool) error {
	return s.serve(st, func(ctx context.Context, c *call) (transfer.Arrays, error) {
		var question transfer.Question
		if err := c.receive(question.Arrays()); err != nil {
			return nil, err
		}
		rectangles, err := question.Rectangles()
		if err != nil {
			return nil, err
		}
		grid, ok := s.grids.Load(c.start.GetGrid())
		if !ok {
			return nil, errNotOpen
		}
		answer, err := grid.(*openGrid).answer(ctx, rectangles, sum)
		return answer.Arrays(), err
	})
}

func (g *openGrid) answer(ctx context.Context, rectangles []structures.Rectangle, sum bool) (answer transfer.Answer, err error) {
	g.inUse.RLock()
	defer g.inUse.RUnlock()
	if g.reporter == nil {
		return answer, errNotOpen
	}
	defer blameSection(&err)
	found := structures.Found{Ends: make([]int, 0, len(rectangles))}
	if sum {
		answer.Sums = make([]int64, len(rectangles))
	}
	if summer, ok := g.reporter.(structures.Summer); ok && sum {
		err = summer.Sum(ctx, rectangles, &found, answer.Sums)
	} else {
		err = g.reporter.Report(ctx, rectangles, &found)
	}
	answer.Columns, answer.Counts = found.Columns, make([]uint32, len(found.Ends))
	start := 0
	for i, end := range found.Ends {
		answer.Counts[i], start = uint32(end-start), end
	}
	return answer, err
}

// CloseGrid implements the call of that name.
func (s *Server) CloseGrid(_ context.Context, request *pb.Grid) (*pb.Empty, error) {
	value, ok := s.grids.LoadAndDelete(request.GetGrid())
	if !ok {
		return nil, errNotOpen
	}
	grid := value.(*openGrid)
	grid.inUse.Lock()
	defer grid.inUse.Unlock()
	closer, ok := grid.reporter.(io.Closer)
	grid.reporter = nil
	if !ok {
		return &pb.Empty{}, nil
	}
	return &pb.Empty{}, closer.Close()
}
