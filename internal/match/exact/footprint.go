package exact

// Footprint returns the bytes of the buffers that the Searcher keeps between
// calls. They grow with its largest call. Those of its Finder are counted too, if the
// Finder has a method Footprint.
func (s *Searcher) Footprint() int {
	words := 3*cap(s.cuts) + 2*cap(s.rectangles) + cap(s.owners) + cap(s.sums) + cap(s.found.Ends)
	size := 8*words + 4*cap(s.found.Columns)
	if finder, tells := s.finder.(interface{ Footprint() int }); tells {
		size += finder.Footprint()
	}
	return size
}

// Reusable reports that a Searcher is worth keeping between calls.
func (*Searcher) Reusable() bool { return true }
