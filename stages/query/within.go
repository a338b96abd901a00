package query

import "math/bits"

// A target is a segment to search, and which of its pieces.
type target struct {
	*segment
	only []uint64 // a bit for each piece, or nil for all
}

func (t target) selects(piece int) bool {
	return t.only == nil || t.only[piece>>6]>>(piece&63)&1 != 0
}

// Within returns a view of the index whose searches find only what lies in the
// given documents; on a view it narrows the selection further. Documents keep
// their numbers, and all of them can still be read. Segments that hold none of
// them are not searched.
//
// The view shares the open file with x, so closing either closes both.
func (x *Index) Within(documents []int) (*Index, error) {
	return get(x.open, func() (*Index, error) {
		wanted := make([][]uint64, len(x.open.segments))
		for _, number := range documents {
			place, err := x.open.Place(number)
			if err != nil {
				return nil, err
			}
			for _, s := range x.open.segments[place.Head.Number : place.Tail.Number+1] {
				if wanted[s.Number] == nil {
					wanted[s.Number] = make([]uint64, (s.Pieces+63)/64)
				}
				piece := number - s.First
				wanted[s.Number][piece>>6] |= 1 << (piece & 63)
			}
		}
		view := &Index{open: x.open, threads: x.threads}
		for _, t := range x.searched {
			if narrowed, ok := t.narrow(wanted[t.Number]); ok {
				view.searched = append(view.searched, narrowed)
			}
		}
		return view, nil
	})
}

// narrow keeps the pieces that are also wanted, and reports whether any is left.
func (t target) narrow(wanted []uint64) (target, bool) {
	selected := 0
	for i := range wanted {
		if t.only != nil {
			wanted[i] &= t.only[i]
		}
		selected += bits.OnesCount64(wanted[i])
	}
	if selected == t.Pieces {
		wanted = nil // counting is faster when it need not tell documents apart
	}
	return target{t.segment, wanted}, selected > 0
}
