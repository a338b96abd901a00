package check

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/succinct/buckets"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// cellsPerCall is large enough to hide the cost of a call to a plugin.
const cellsPerCall = 8192

// Grid fails unless an open grid holds the points. It asks for the cell of
// every point, and for seeded rectangles of all shapes whose widths add up to
// O(N), on the threads of the context's Env. A [stages.Summer] must also
// sum those rectangles. A panic in the grid becomes an error.
func Grid(ctx context.Context, grid stages.Reporter, points *stages.Points) error {
	if err := wellFormedPoints(grid, points); err != nil {
		return err
	}
	columns := byRow(points)
	batches := (len(points.RowOf) + cellsPerCall - 1) / cellsPerCall
	// The seeded rectangles come first, to run beside the cells. Keeping every
	// task's error makes the one returned the same on any number of threads.
	errs := make([]error, 1+batches)
	buffers := sync.Pool{New: func() any { return new(cells) }}
	workers, failed := errgroup.WithContext(ctx)
	workers.SetLimit(stages.EnvOf(ctx).Threads)
	for task := 0; task < len(errs) && failed.Err() == nil; task++ {
		workers.Go(func() error {
			errs[task] = guarded(func() error {
				if task == 0 {
					return checkRectangles(ctx, grid, points)
				}
				c := buffers.Get().(*cells)
				defer buffers.Put(c)
				return c.check(ctx, grid, points, columns[(task-1)*cellsPerCall:min(task*cellsPerCall, len(columns))])
			})
			return errs[task]
		})
	}
	if workers.Wait() == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	return errs[slices.IndexFunc(errs, func(err error) bool { return err != nil })]
}

func wellFormedPoints(grid stages.Reporter, points *stages.Points) error {
	if grid == nil || points == nil {
		return errors.New("there is no grid")
	}
	if _, sums := grid.(stages.Summer); sums && len(points.Weights) != len(points.RowOf) {
		return fmt.Errorf("there are %d weights for %d points", len(points.Weights), len(points.RowOf))
	}
	for column, row := range points.RowOf {
		if row >= points.Rows {
			return fmt.Errorf("the point of column %d is in row %d, but there are %d rows", column, row, points.Rows)
		}
	}
	return nil
}

// guarded runs code that reads a section, which may be nonsense or have been
// cut short under its mapping, on a goroutine where no caller could recover.
func guarded(run func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the grid failed on a query: %v", cause)
		}
	}()
	return run()
}

// byRow returns the columns, roughly in the order of their rows. A grid finds a
// point through its row, so in their own order each would miss the cache.
func byRow(points *stages.Points) []uint32 {
	shift := max(0, bits.Len32(points.Rows)-14)
	sorted := buckets.New(int(points.Rows>>shift) + 1)
	for _, row := range points.RowOf {
		sorted.Count(row >> shift)
	}
	columns := huge.Make[uint32](sorted.Sum())
	for column, row := range points.RowOf {
		columns[sorted.Place(row>>shift)] = uint32(column)
	}
	return columns
}

// cells holds the buffers of a batch. Made anew, they would be over 30 bytes of
// garbage for each point, just when a build takes most memory.
type cells struct {
	rectangles []stages.Rectangle
	found      stages.Found
}

// check asks for a batch of rectangles that each hold just one column's point.
func (c *cells) check(ctx context.Context, grid stages.Reporter, points *stages.Points, columns []uint32) error {
	c.rectangles = slices.Grow(c.rectangles[:0], len(columns))[:len(columns)]
	rectangles, found := c.rectangles, &c.found
	for i, column := range columns {
		row := points.RowOf[column]
		rectangles[i] = stages.Rectangle{RowStart: row, RowEnd: row + 1, ColumnStart: column, ColumnEnd: column + 1}
	}
	found.Columns, found.Ends = found.Columns[:0], found.Ends[:0]
	if err := grid.Report(ctx, rectangles, found); err != nil {
		return err
	}
	right := slices.Equal(found.Columns, columns) && len(found.Ends) == len(columns)
	for i, end := range found.Ends {
		right = right && end == i+1
	}
	if right {
		return nil
	}
	return judgeReport(points, rectangles, found)
}

// seededRectangles returns empty, thin and wide rectangles, many at the edges.
func seededRectangles(points *stages.Points) []stages.Rectangle {
	rows, columns := points.Rows, uint32(len(points.RowOf))
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(columns)))
	span := func(size uint32) (start, end uint32) {
		length := uint32(min(uint64(size), rng.Uint64N(2<<rng.IntN(bits.Len32(size)+1))))
		room := uint64(size - length)
		start = uint32([]uint64{0, room, rng.Uint64N(room + 1), rng.Uint64N(room + 1)}[rng.IntN(4)])
		return start, start + length
	}
	const small = 1 << 14
	rectangles := []stages.Rectangle{{}, {RowEnd: rows, ColumnEnd: min(columns, small)}}
	budget := 2*int64(columns) + 8*small
	for range 512 {
		var r stages.Rectangle
		r.RowStart, r.RowEnd = span(rows)
		r.ColumnStart, r.ColumnEnd = span(columns)
		// No rectangle takes more than half of what is left, so many follow it.
		if width := int64(r.ColumnEnd - r.ColumnStart); 2*width <= budget {
			rectangles, budget = append(rectangles, r), budget-width
		}
	}
	return rectangles
}

func checkRectangles(ctx context.Context, grid stages.Reporter, points *stages.Points) error {
	rectangles := seededRectangles(points)
	var reported stages.Found
	if err := grid.Report(ctx, rectangles, &reported); err != nil {
		return err
	}
	if err := judgeReport(points, rectangles, &reported); err != nil {
		return err
	}
	summer, ok := grid.(stages.Summer)
	if !ok {
		return nil
	}
	var found stages.Found
	sums := make([]int64, len(rectangles))
	if err := summer.Sum(ctx, rectangles, &found, sums); err != nil {
		return err
	}
	return eachAnswer(points, rectangles, &found, func(i int, got, want []uint32) error {
		total, wantTotal := sums[i], int64(0)
		for _, column := range got {
			total += points.Weights[column]
		}
		for _, column := range want {
			wantTotal += points.Weights[column]
		}
		if total != wantTotal {
			return fmt.Errorf("the weights add up to %d, not %d", total, wantTotal)
		}
		return nil
	})
}

func judgeReport(points *stages.Points, rectangles []stages.Rectangle, found *stages.Found) error {
	return eachAnswer(points, rectangles, found, func(_ int, got, want []uint32) error {
		for i, column := range want {
			if i == len(got) || got[i] != column {
				return fmt.Errorf("the point at row %d, column %d is missing", points.RowOf[column], column)
			}
		}
		return nil
	})
}

// eachAnswer checks that found has, for each rectangle, only points of it and
// none twice. Then it passes judge those and all of its points, both sorted.
func eachAnswer(points *stages.Points, rectangles []stages.Rectangle, found *stages.Found,
	judge func(i int, got, want []uint32) error,
) error {
	if len(found.Ends) != len(rectangles) {
		return fmt.Errorf("the grid gave %d answers for %d rectangles", len(found.Ends), len(rectangles))
	}
	var want []uint32
	start := 0
	for i, r := range rectangles {
		end := found.Ends[i]
		if end < start || end > len(found.Columns) || i == len(rectangles)-1 && end != len(found.Columns) {
			return fmt.Errorf("the answer for rectangle %d of %d runs from point %d to %d, of %d found",
				i, len(rectangles), start, end, len(found.Columns))
		}
		got := found.Columns[start:end]
		start, want = end, want[:0]
		for column := r.ColumnStart; column < r.ColumnEnd; column++ {
			if points.RowOf[column]-r.RowStart < r.RowEnd-r.RowStart {
				want = append(want, column)
			}
		}
		err := sortWithin(got, want)
		if err == nil {
			err = judge(i, got, want)
		}
		if err != nil {
			return fmt.Errorf("in rows [%d, %d) and columns [%d, %d), %w", r.RowStart, r.RowEnd, r.ColumnStart, r.ColumnEnd, err)
		}
	}
	return nil
}

// sortWithin sorts got, and fails unless it is a subset of want.
func sortWithin(got, want []uint32) error {
	slices.Sort(got)
	for i, column := range got {
		if i > 0 && got[i-1] == column {
			return fmt.Errorf("column %d is reported twice", column)
		}
		for len(want) > 0 && want[0] < column {
			want = want[1:]
		}
		if len(want) == 0 || want[0] != column {
			return fmt.Errorf("column %d is reported, but has no point there", column)
		}
	}
	return nil
}
