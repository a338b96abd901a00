// Package order is the third stage: it sorts the rows and the columns of the
// grid in which primary occurrences are found.
package order

import "github.com/gidx-pipe/gidx/stages"

// The stage's contract, which package [stages] documents.
type (
	// Sorter is [stages.Sorter].
	Sorter = stages.Sorter
	// Order is [stages.Order].
	Order = stages.Order
)
