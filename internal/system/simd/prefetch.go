package simd

// This file brings into the cache what a loop is about to read.
//
// Most passes over a grammar look each symbol of its rules up in a table that is far
// larger than the cache. A load that misses holds up the instructions after it, so a
// loop with a long body waits for only a few at once. A prefetch holds up nothing. On
// some processors these functions do nothing.

import "unsafe"

// A loop prefetches a batch of this many elements at the start of each batch of steps,
// for the steps of the next batch.
const prefetchBatch = 32

// PrefetchAhead is called at step i of a loop that reads table[indexes[i]] for ascending i.
func PrefetchAhead[T any](table []T, indexes []uint32, i int) {
	if i&(prefetchBatch-1) == 0 {
		prefetchFrom(table, indexes, i+prefetchBatch)
	}
}

// PrefetchBehind is [PrefetchAhead] for descending i.
func PrefetchBehind[T any](table []T, indexes []uint32, i int) {
	if i&(prefetchBatch-1) == 0 {
		prefetchFrom(table, indexes, i-2*prefetchBatch)
	}
}

// prefetchFrom prefetches for the steps of a batch that exist. An index may be out of range.
//
//go:noinline
func prefetchFrom[T any](table []T, indexes []uint32, first int) {
	if first >= 0 && first < len(indexes) {
		prefetch(unsafe.Pointer(unsafe.SliceData(table)), unsafe.Sizeof(table[0]), indexes[first:min(first+prefetchBatch, len(indexes))])
	}
}

// Prefetch prefetches some elements of a table.
func Prefetch[T any](table []T, indexes []uint32) {
	if len(indexes) > 0 {
		prefetch(unsafe.Pointer(unsafe.SliceData(table)), unsafe.Sizeof(table[0]), indexes)
	}
}

// PrefetchStart prefetches the first cache lines of s. The processor itself prefetches the
// rest, once a loop has read those in order.
func PrefetchStart[T any](s []T) {
	const lineBytes = 64
	prefetch(unsafe.Pointer(unsafe.SliceData(s)), lineBytes, firstLines[:min(len(firstLines), len(s)*int(unsafe.Sizeof(s[0]))/lineBytes+1)])
}

var firstLines = [...]uint32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
