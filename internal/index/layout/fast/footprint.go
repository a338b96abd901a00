package fast

// Footprint returns the bytes by which long patterns have made the Finder's buffers grow.
func (f *Finder) Footprint() int {
	size := 8*cap(f.hashes) + 4*cap(f.lefts)
	for _, c := range [...]*comparer{&f.forward, &f.backward} {
		size += cap(c.text) + 4*cap(c.runEnds) + 8*max(0, len(c.memo)-memoSmallest)
	}
	return size
}
