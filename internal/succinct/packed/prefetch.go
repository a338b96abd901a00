package packed

// A load that misses the cache holds up the instructions after it, so a loop with a
// long body waits for only a few at once. A prefetch holds up nothing. A loop over
// an array that is far larger than the cache is therefore quicker if all the
// elements that it needs are prefetched first.

// Prefetch starts to bring element i>>shift into the cache, for each of the
// indexes. They may be out of range. On some processors it does nothing.
func (a *Array) Prefetch(indexes []uint32, shift uint) { prefetch(a.data, a.width, indexes, shift) }

// Prefetch is [Array.Prefetch] for the starts of records.
func (t *Table) Prefetch(indexes []uint32) { prefetch(t.data, t.stride, indexes, 0) }
