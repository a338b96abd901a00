// Package layout holds what the built-in layouts, in the folders below it, have
// in common.
//
// Package structures imports the layouts, so they cannot name its types. A
// function that fills a slice of them takes the type as a parameter instead.
package layout

// Hit is the constraint that stages.Hit satisfies.
type Hit interface {
	~struct {
		Document int
		Offset   int64
	}
}

// Place is the constraint that stages.Place satisfies.
type Place interface {
	~struct {
		Symbol uint32
		Offset int64
	}
}

// A Range of rows or columns counts from 0 and is half-open.
type Range struct{ Start, End int }

// Empty reports whether r holds nothing.
func (r Range) Empty() bool { return r.Start >= r.End }
