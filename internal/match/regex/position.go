package regex

import "sort"

// childStart returns the offset in the piece of one of f's children, or for
// f.end that of f's end. The frame's own start must be known.
func (w *walker) childStart(f *frame, child int) int64 {
	if f.long != nil {
		return f.start + w.grammar.blockStart(f.long, child, w.scan.backward())
	}
	for ; f.measured < child; f.measured++ {
		f.measuredBytes += w.grammar.Length(w.symbols[f.measured])
	}
	for ; f.measured > child; f.measured-- {
		f.measuredBytes -= w.grammar.Length(w.symbols[f.measured-1])
	}
	return f.start + f.measuredBytes
}

// placeFrames works out the start of each frame that lacks one.
func (w *walker) placeFrames() {
	known := len(w.frames) - 1
	for w.frames[known].start < 0 {
		known--
	}
	for ; known < len(w.frames)-1; known++ {
		parent := &w.frames[known]
		w.frames[known+1].start = w.childStart(parent, parent.next-1)
	}
}

// offset returns the offset in the piece of the byte at which the walk stopped.
func (w *walker) offset() int64 {
	w.placeFrames()
	f := &w.frames[len(w.frames)-1]
	return w.childStart(f, f.next-1) + int64(w.leafSize-w.unread-1)
}

// seek puts the walker before the byte at an offset of the piece. It costs
// little if that is near where the walker is.
func (w *walker) seek(offset int64) error {
	w.placeFrames()
	for len(w.frames) > 1 && !w.covers(len(w.frames)-1, offset) {
		w.pop()
	}
	// No frame on the path will have been read from start to end. Those above
	// one that is marked so were marked with it.
	for depth := len(w.frames) - 1; depth > 0 && !w.frames[depth].sought; depth-- {
		w.frames[depth].in, w.frames[depth].sought = uncached, true
	}
	w.unread = 0
	for {
		f := &w.frames[len(w.frames)-1]
		f.in, f.sought = uncached, true
		if !w.findChild(f, offset) {
			return errRules
		}
		start := w.childStart(f, f.next)
		if start == offset {
			return nil
		}
		if f.long != nil {
			w.enterBlock(f)
		} else if atLeaf, err := w.seekInChild(f, offset-start); atLeaf || err != nil {
			return err
		}
		w.frames[len(w.frames)-1].start = start
	}
}

// covers reports whether the frame at a depth, which is not the outermost,
// holds an offset.
func (w *walker) covers(depth int, offset int64) bool {
	f, parent := &w.frames[depth], &w.frames[depth-1]
	if f.block != nil {
		return f.start <= offset && offset < w.childStart(parent, parent.next)
	}
	return f.start <= offset && offset < f.start+f.length
}

// findChild makes the child that holds an offset the next of f, and reports
// whether there is one.
func (w *walker) findChild(f *frame, offset int64) bool {
	if f.long != nil {
		f.next = sort.Search(f.end, func(block int) bool { return w.childStart(f, block+1) > offset })
		return f.next < f.end
	}
	f.next = f.measured
	for f.next > f.first && w.childStart(f, f.next) > offset {
		f.next--
	}
	for f.next < f.end && w.childStart(f, f.next+1) <= offset {
		f.next++
	}
	return f.next < f.end
}

// seekInChild enters the next child of f. If that is a leaf, it passes over its
// first bytes.
func (w *walker) seekInChild(f *frame, bytes int64) (atLeaf bool, err error) {
	symbol := w.symbols[f.next]
	f.next++
	length, word, size, err := w.describe(symbol)
	switch {
	case err != nil:
		return false, err
	case bytes < 0:
		return false, errRules
	case size != 0:
		return false, w.enterRule(symbol, length, size)
	}
	w.enterLeaf(word, length)
	w.word >>= 8 * bytes
	w.unread -= int(bytes)
	return true, nil
}
