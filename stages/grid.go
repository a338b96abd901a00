package stages

import "context"

// A Grid is a way of storing points for range searches.
type Grid interface {
	// Build returns the section for points, which it does not change.
	Build(ctx context.Context, points *Points) ([]byte, error)
	// Open reads what Build wrote, whatever its options were. The section
	// stays valid and unchanged while the result is in use. A result that is
	// also an io.Closer is closed with the index.
	Open(ctx context.Context, section []byte) (Reporter, error)
}

// Points has one point in each column. A row may have any number, or none.
type Points struct {
	// Rows is the number of rows.
	Rows uint32
	// RowOf gives the row of each column's point.
	RowOf []uint32
	// Weights gives, for each column, how often its rule occurs in the text.
	// Only a grid that opens as a [Summer] needs them.
	Weights []int64
}

// A Rectangle is a range of rows and a range of columns. Both count from 0,
// are half-open, lie within the grid and may be empty.
type Rectangle struct {
	RowStart, RowEnd       uint32
	ColumnStart, ColumnEnd uint32
}

// Found collects the points of a batch of rectangles.
type Found struct {
	// Columns holds the columns of each rectangle's points, end to end, and
	// in any order within a rectangle.
	Columns []uint32
	// Ends has an entry for each rectangle: where its points end in Columns.
	Ends []int
}

// A Reporter is an open grid. It is safe for concurrent use.
type Reporter interface {
	// Report appends the points of each rectangle to found, which is empty.
	// The rectangles may come from many patterns.
	Report(ctx context.Context, rectangles []Rectangle, found *Found) error
}

// A Summer is a Reporter that can add up weights without visiting every point,
// which makes counting faster.
type Summer interface {
	Reporter
	// Sum is like Report, but may leave out any points of rectangle i, and
	// add their weights to sums[i] instead.
	Sum(ctx context.Context, rectangles []Rectangle, found *Found, sums []int64) error
}

// A Batcher is a Reporter for which a call costs far more than a rectangle does,
// as it may if the grid is in another process. Searches then make fewer calls.
type Batcher interface {
	Reporter
	// BatchSize returns how many rectangles are worth gathering for one call. A
	// call may still bring any number.
	BatchSize() int
}
