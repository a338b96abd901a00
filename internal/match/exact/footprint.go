package exact

// Footprint returns the bytes of the buffers that the Searcher keeps between
// calls. They grow with its largest call, and so do those of its Finder, which
// are not counted.
func (s *Searcher) Footprint() int {
	words := 3*cap(s.cuts) + 2*cap(s.rectangles) + cap(s.owners) + cap(s.sums) + cap(s.found.Ends)
	return 8*words + 4*cap(s.found.Columns)
}

// Reusable reports that a Searcher is worth keeping between calls.
func (*Searcher) Reusable() bool { return true }
