package conformance

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// points returns a grid whose column c has its point in row rowOf(c).
func points(rows, columns int, rowOf func(column int) int) *structures.Points {
	p := &structures.Points{Rows: uint32(rows), RowOf: make([]uint32, columns), Weights: make([]int64, columns)}
	for column := range columns {
		// Weights exceed 32 bits, as they do in a long text.
		p.RowOf[column], p.Weights[column] = uint32(rowOf(column)), int64(1+column%5)<<(column%37)
	}
	return p
}

func randomPoints(rows, columns int) *structures.Points {
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(columns)))
	return points(rows, columns, func(int) int { return rng.IntN(rows) })
}

func grids() []family[*structures.Points] {
	type list = []*structures.Points
	return []family[*structures.Points]{
		{"empty and tiny grids", func() list {
			return list{randomPoints(0, 0), randomPoints(3, 0), randomPoints(1, 1), randomPoints(2, 1), randomPoints(1, 5), randomPoints(3, 7)}
		}},
		{"sizes near powers of two", func() (all list) {
			for _, n := range []int{63, 64, 65, 255, 256, 257} {
				all = append(all, randomPoints(n, n), randomPoints(n/16+1, n))
			}
			return all
		}},
		{"full and empty rows", func() list {
			return list{
				points(300, 300, func(c int) int { return c }), points(300, 300, func(c int) int { return 299 - c }),
				points(100, 700, func(int) int { return 0 }), points(100, 700, func(int) int { return 99 }), randomPoints(70_000, 200),
			}
		}},
		{"many points", func() list { return list{randomPoints(9000, 40_000)} }},
	}
}

// Grid returns the cases for a grid.
func Grid(grid structures.Grid) []Case {
	describe := func(p *structures.Points) string { return fmt.Sprintf("%d rows and %d columns", p.Rows, len(p.RowOf)) }
	build := func(ctx context.Context, _ bool) ([]byte, error) { return grid.Build(ctx, randomPoints(700, 5000)) }
	return append(each(grids(), describe, func(ctx context.Context, p *structures.Points) error { return checkGrid(ctx, grid, p, 1) }),
		newCase("concurrent queries", func(ctx context.Context) error {
			var group errgroup.Group
			for _, p := range []*structures.Points{randomPoints(100, 900), randomPoints(500, 600)} {
				group.Go(func() error { return guarded(func() error { return checkGrid(ctx, grid, p, 3) }) })
			}
			return group.Wait()
		}),
		newCase("truncated sections", func(ctx context.Context) error { return checkTruncated(ctx, grid) }),
		repeatable(build), cancelledAtOnce(build),
	)
}

// checkGrid builds and opens a grid, and has several goroutines query it.
func checkGrid(ctx context.Context, grid structures.Grid, p *structures.Points, goroutines int) error {
	given := &structures.Points{Rows: p.Rows, RowOf: slices.Clone(p.RowOf), Weights: slices.Clone(p.Weights)}
	section, err := grid.Build(ctx, given)
	if err != nil {
		return err
	}
	if !reflect.DeepEqual(given, p) {
		return errChanged
	}
	clear(given.RowOf) // the section must hold all that Open needs
	opened := slices.Clone(section)
	err = withOpen(ctx, grid, opened, func(reporter structures.Reporter) error {
		var group errgroup.Group
		for range goroutines {
			group.Go(func() error { return check.Grid(ctx, reporter, p) })
		}
		return group.Wait()
	})
	if err == nil && !slices.Equal(opened, section) {
		return errors.New("it wrote to its section, which in an index is read-only")
	}
	return err
}

func withOpen(ctx context.Context, grid structures.Grid, section []byte, use func(structures.Reporter) error) (err error) {
	reporter, err := grid.Open(ctx, section)
	if err != nil {
		return err
	}
	if closer, ok := reporter.(io.Closer); ok {
		defer func() { err = errors.Join(err, closer.Close()) }()
	}
	return use(reporter)
}

// checkTruncated lets a grid do anything with a damaged section but fail in
// another way than package structures allows.
func checkTruncated(ctx context.Context, grid structures.Grid) error {
	section, err := grid.Build(ctx, randomPoints(50, 300))
	if err != nil {
		return err
	}
	for _, size := range []int{0, min(7, len(section)), len(section) / 2 &^ 7} {
		if err := openDamaged(ctx, grid, slices.Clip(section[:size])); err != nil && !errors.Is(err, structures.ErrCorrupt) {
			return fmt.Errorf("with %d of %d bytes, the error does not wrap structures.ErrCorrupt: %w", size, len(section), err)
		}
	}
	return nil
}

func openDamaged(ctx context.Context, grid structures.Grid, section []byte) error {
	defer func() {
		switch cause := recover().(type) {
		case nil, runtime.Error:
		default:
			panic(cause)
		}
	}()
	return withOpen(ctx, grid, section, func(reporter structures.Reporter) error {
		return reporter.Report(ctx, []structures.Rectangle{{RowEnd: 50, ColumnEnd: 300}}, &structures.Found{})
	})
}
