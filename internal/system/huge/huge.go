// Package huge asks for huge pages under large arrays. A build fills arrays of
// many megabytes once and then reads them at random, so with pages of 4 KiB it
// spends much of its time in page faults and misses of the TLB.
package huge

import "unsafe"

// PageSize is the size of a huge page.
const PageSize = 2 << 20

// Pages returns s, having advised the system to back the whole huge pages
// within its capacity as such. That has most effect before s is first written.
func Pages[T any](s []T) []T {
	start := unsafe.Pointer(unsafe.SliceData(s))
	size := uintptr(cap(s)) * unsafe.Sizeof(s[0])
	if skip := -uintptr(start) % PageSize; size >= skip+PageSize {
		advise(uintptr(start)+skip, (size-skip)/PageSize*PageSize)
	}
	return s
}

// Make is make([]T, n) on huge pages.
func Make[T any](n int) []T { return Pages(make([]T, n)) }

// heapChunk is how much memory the runtime maps at a time.
const heapChunk = 2 * PageSize

// Around is Make for a search, which allocates a few arrays that are each smaller
// than a huge page, and may spend half of its time in their page faults. It also
// advises the memory next to the array, where the following ones will lie. That
// can add a few megabytes to the process.
func Around[T any](n int) []T {
	s := make([]T, n)
	start, size := uintptr(unsafe.Pointer(unsafe.SliceData(s))), uintptr(n)*unsafe.Sizeof(s[0])
	if size >= PageSize/16 {
		from, end := start-start%PageSize, start+size
		advise(from, end+-end%heapChunk-from)
	}
	return s
}
