package remote

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// closeWait keeps a plugin that hangs from holding up the end of a program.
const closeWait = 250 * time.Millisecond

type grid struct{ stage }

func (g grid) Build(ctx context.Context, points *structures.Points) ([]byte, error) {
	var section []byte
	x := g.newExchange(transfer.Points(points), transfer.Section(&section), bound(ctx, int(points.Rows)+len(points.RowOf)))
	x.start.Rows = points.Rows
	if err := g.run(ctx, g.client.rpc.BuildGrid, x); err != nil {
		return nil, err
	}
	return section, nil
}

func (g grid) Open(ctx context.Context, section []byte) (structures.Reporter, error) {
	r := &reporter{stage: g.stage, number: g.client.grids.Add(1)}
	x := g.newExchange(transfer.Section(&section), nil, 0)
	x.start.Grid = r.number
	x.check = func() error {
		if x.opened == nil {
			return violationf("it broke the protocol: OpenGrid ended without Opened")
		}
		return nil
	}
	if err := g.run(ctx, g.client.rpc.OpenGrid, x); err != nil {
		return nil, err
	}
	if x.opened.GetSums() {
		return summer{r}, nil
	}
	return r, nil
}

type reporter struct {
	stage
	number uint64
}

type summer struct{ *reporter }

func (r *reporter) Report(ctx context.Context, rectangles []structures.Rectangle, found *structures.Found) error {
	_, err := r.query(ctx, r.client.rpc.Report, rectangles, found, 0)
	return err
}

func (s summer) Sum(ctx context.Context, rectangles []structures.Rectangle, found *structures.Found, sums []int64) error {
	added, err := s.query(ctx, s.client.rpc.Sum, rectangles, found, len(rectangles))
	for i, sum := range added {
		sums[i] += sum
	}
	return err
}

// BatchSize implements [structures.Batcher]: each call is a round trip to the plugin.
func (r *reporter) BatchSize() int { return 1 << 12 }

// Close frees the grid's memory in the plugin. It cannot fail: a plugin that
// does not answer loses no data, and is ended with its host.
func (r *reporter) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), r.client.patience.Silence)
	first := r.client.closing.Add(1) == 1
	go func() {
		defer cancel()
		defer r.client.closing.Add(-1)
		_, _ = r.client.rpc.CloseGrid(ctx, &pb.Grid{Grid: r.number})
	}()
	if first { // or an index of many segments would wait for each
		select {
		case <-ctx.Done():
		case <-time.After(closeWait):
		}
	}
	return nil
}

// query fills found and returns the given number of sums.
func (r *reporter) query(ctx context.Context, open method, rectangles []structures.Rectangle, found *structures.Found, sums int) ([]int64, error) {
	var limit int64 // a column holds one point
	for _, rectangle := range rectangles {
		limit += 4*int64(rectangle.ColumnEnd-rectangle.ColumnStart) + 4 + 8
	}
	question, answer := transfer.Ask(rectangles), transfer.Answer{Columns: found.Columns[:0]}
	x := r.newExchange(question.Arrays(), answer.Arrays(), baseLimit+limit)
	x.start = &pb.Start{Grid: r.number}
	x.check = func() error { return checkAnswer(rectangles, &answer, sums) }
	if err := r.run(ctx, open, x); err != nil {
		return nil, err
	}
	found.Columns = answer.Columns
	end := 0
	for _, count := range answer.Counts {
		end += int(count)
		found.Ends = append(found.Ends, end)
	}
	return answer.Sums, nil
}

// marks holds bitmaps with no bit set.
var marks = sync.Pool{New: func() any { return new([]uint64) }}

// checkAnswer makes sure that each rectangle got distinct columns of its own.
// It takes time in the number of points, not in the rectangles' widths.
func checkAnswer(rectangles []structures.Rectangle, answer *transfer.Answer, sums int) error {
	if len(answer.Counts) != len(rectangles) || len(answer.Sums) != sums {
		return violationf("it gave %d counts and %d sums where %d and %d are due", len(answer.Counts), len(answer.Sums), len(rectangles), sums)
	}
	if slices.ContainsFunc(answer.Sums, func(sum int64) bool { return sum < 0 }) {
		return violationf("it gave a negative sum of weights")
	}
	seen, rest := marks.Get().(*[]uint64), answer.Columns
	for i, count := range answer.Counts {
		if int64(count) > int64(len(rest)) {
			return violationf("its counts add up to more than the %d columns that it gave", len(answer.Columns))
		}
		if err := checkColumns(rectangles[i], rest[:count], seen); err != nil {
			return err
		}
		rest = rest[count:]
	}
	marks.Put(seen)
	if len(rest) > 0 {
		return violationf("it gave %d columns that belong to no rectangle", len(rest))
	}
	return nil
}

// checkColumns leaves seen clear if it succeeds.
func checkColumns(r structures.Rectangle, columns []uint32, seen *[]uint64) error {
	if words := int(r.ColumnEnd-r.ColumnStart)/64 + 1; len(columns) > 0 && words > len(*seen) {
		*seen = make([]uint64, words)
	}
	bits := *seen
	for _, column := range columns {
		if column < r.ColumnStart || column >= r.ColumnEnd || r.RowStart >= r.RowEnd {
			return violationf("it gave a point out of range: column %d for rows [%d, %d) and columns [%d, %d)",
				column, r.RowStart, r.RowEnd, r.ColumnStart, r.ColumnEnd)
		}
		at := column - r.ColumnStart
		if bits[at/64]>>(at%64)&1 != 0 {
			return violationf("it gave column %d twice for one rectangle", column)
		}
		bits[at/64] |= 1 << (at % 64)
	}
	for _, column := range columns {
		bits[(column-r.ColumnStart)/64] = 0
	}
	return nil
}
