// Package prefetch brings into the cache what a loop is about to read.
//
// Most passes over a grammar look each symbol of its rules up in a table that is far
// larger than the cache. A load that misses holds up the instructions after it, so a
// loop with a long body waits for only a few at once. A prefetch holds up nothing. On
// some processors these functions do nothing.
package prefetch

import "unsafe"

// A loop prefetches batch elements at every batch-th step, for the steps from batch to
// twice batch ahead.
const batch = 32

// Ahead is called at step i of a loop that reads table[indexes[i]] for ascending i.
func Ahead[T any](table []T, indexes []uint32, i int) {
	if i&(batch-1) == 0 {
		from(table, indexes, i+batch)
	}
}

// Behind is [Ahead] for descending i.
func Behind[T any](table []T, indexes []uint32, i int) {
	if i&(batch-1) == 0 {
		from(table, indexes, i-2*batch)
	}
}

// from prefetches for the steps of a batch that exist. An index may be out of range.
//
//go:noinline
func from[T any](table []T, indexes []uint32, first int) {
	if first >= 0 && first < len(indexes) {
		elements(unsafe.Pointer(unsafe.SliceData(table)), unsafe.Sizeof(table[0]), indexes[first:min(first+batch, len(indexes))])
	}
}

// Start prefetches the first cache lines of s. The processor itself prefetches the
// rest, once a loop has read those in order.
func Start[T any](s []T) {
	const lineBytes = 64
	elements(unsafe.Pointer(unsafe.SliceData(s)), lineBytes, firstLines[:min(len(firstLines), len(s)*int(unsafe.Sizeof(s[0]))/lineBytes+1)])
}

var firstLines = [...]uint32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
