// This plugin has one grid. It lists the points by row and then by column, so
// a rectangle takes a binary search for each of its rows that has points.
package main

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"sort"

	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/structures"
)

type byRow struct{}

// key joins a point's row and column into a number that sorts by both.
func key(row, column uint32) uint64 { return uint64(row)<<32 | uint64(column) }

// Build returns the section that the index stores: the keys, in order.
func (byRow) Build(ctx context.Context, points *structures.Points) ([]byte, error) {
	keys := make([]uint64, len(points.RowOf))
	for column, row := range points.RowOf {
		keys[column] = key(row, uint32(column))
	}
	slices.Sort(keys)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return binary.Append(nil, binary.LittleEndian, keys)
}

// Open gets the section alone: neither the points nor the options of Build.
func (byRow) Open(_ context.Context, section []byte) (structures.Reporter, error) {
	if len(section)%8 != 0 {
		return nil, fmt.Errorf("%w: the grid ends inside a key", structures.ErrCorrupt)
	}
	return sortedKeys(section), nil
}

// sortedKeys reads the section in place. It has no state, so calls may overlap.
type sortedKeys []byte

func (s sortedKeys) count() int      { return len(s) / 8 }
func (s sortedKeys) at(i int) uint64 { return binary.LittleEndian.Uint64(s[8*i:]) }

// seek returns the first place from i on whose point is not before the given one.
func (s sortedKeys) seek(i int, row, column uint32) int {
	return i + sort.Search(s.count()-i, func(k int) bool { return s.at(i+k) >= key(row, column) })
}

func (s sortedKeys) Report(ctx context.Context, rectangles []structures.Rectangle, found *structures.Found) error {
	for _, r := range rectangles {
		i := s.seek(0, r.RowStart, r.ColumnStart)
		for i < s.count() && s.at(i) < key(r.RowEnd, 0) {
			switch row, column := uint32(s.at(i)>>32), uint32(s.at(i)); {
			case column < r.ColumnStart:
				i = s.seek(i+1, row, r.ColumnStart)
			case column >= r.ColumnEnd:
				i = s.seek(i+1, row+1, r.ColumnStart)
			default:
				found.Columns = append(found.Columns, column)
				i++
			}
		}
		// Every rectangle gets an end, even one without points.
		found.Ends = append(found.Ends, len(found.Columns))
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

var served = &registry.Registry{Grids: registry.Set[structures.Grid]{
	registry.FromStruct[structures.Grid]("by-row", "the points, sorted by row and column", byRow{}),
}}

func main() { plugins.Serve(served) }
