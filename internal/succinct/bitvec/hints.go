package bitvec

// This file is the directory behind a constant-time select, after Clark,
// and Okanohara and Sadakane's "darray".
//
// Of an ascending list of positions, counted from 0, it keeps every s-th. Where
// two kept ones lie more than 1024·s apart it keeps all between them too, which
// costs at most one number per 1024 positions of the universe. So a lookup
// gives either the answer, or a stretch of bounded length that holds it.

import (
	"iter"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// sparseShift is the logarithm of the mean gap from which a stretch is listed.
const sparseShift = 10

// Hints hold samples of a list of positions.
type Hints struct {
	shift   uint         // lg s
	samples packed.Array // every s-th position, then the universe
	listed  packed.Array // the positions of the sparse stretches
	// windows gives, for each 1024·s positions, the place in listed of the
	// sparse stretch that starts there. No two can start in one window.
	windows packed.Array
}

// NewHints samples one in 1<<shift of positions, which are below universe.
func NewHints(positions iter.Seq[int], universe int, shift uint) Hints {
	var samples, listed, windows, stretch []int
	closeStretch := func(end int) {
		samples = append(samples, stretch[0])
		if (end-stretch[0])>>(shift+sparseShift) > 0 {
			for len(windows) <= stretch[0]>>(shift+sparseShift) {
				windows = append(windows, len(listed))
			}
			listed = append(listed, stretch...)
		}
		stretch = stretch[:0]
	}
	for position := range positions {
		if len(stretch) == 1<<shift {
			closeStretch(position)
		}
		stretch = append(stretch, position)
	}
	if len(stretch) > 0 {
		closeStretch(universe)
	}
	return Hints{shift, packed.Of(append(samples, universe)), packed.Of(listed), packed.Of(windows)}
}

// Find says that position number k lies in [from, to), and that skip others
// of the list come before it there. If skip is 0, from is the position itself.
func (d *Hints) Find(k int) (from, to, skip int) {
	shift := d.shift & 63
	from, to = int(d.samples.Get(k>>shift)), int(d.samples.Get(k>>shift+1))
	skip = k & (1<<shift - 1)
	if (to-from)>>shift >= 1<<sparseShift {
		from = int(d.listed.Get(int(d.windows.Get(from>>shift>>sparseShift)) + skip))
		return from, from + 1, 0
	}
	return from, to, skip
}

// Absent reports whether d is the zero Hints, which cannot answer Find.
func (d *Hints) Absent() bool {
	return d.shift == 0 && d.samples.Len()+d.listed.Len()+d.windows.Len() == 0
}

// Holds reports whether d is right for positions, at whatever step it has.
func (d *Hints) Holds(positions iter.Seq[int], universe int) bool {
	want := NewHints(positions, universe, d.shift)
	return d.samples.Equal(&want.samples) && d.listed.Equal(&want.listed) && d.windows.Equal(&want.windows)
}

// Write appends the directory to w.
func (d *Hints) Write(w *wire.Writer) {
	w.Int(int(d.shift))
	d.samples.Write(w)
	d.listed.Write(w)
	d.windows.Write(w)
}

// ReadHints returns the directory that Write wrote, in place.
func ReadHints(r *wire.Reader) Hints {
	return Hints{uint(r.Int(32)), packed.Read(r), packed.Read(r), packed.Read(r)}
}
