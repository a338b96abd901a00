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
	if err := x.enter(); err != nil {
		return nil, err
	}
	defer x.leave()
	wanted := map[*segment][]uint64{}
	var last *segment // with its entry of wanted, which spares most look-ups
	var pieces []uint64
	for _, number := range documents {
		p, err := x.place(number)
		if err != nil {
			return nil, err
		}
		for _, s := range p.segments() {
			if s != last {
				if last, pieces = s, wanted[s]; pieces == nil {
					pieces = make([]uint64, (s.Pieces+63)/64)
					wanted[s] = pieces
				}
			}
			piece := number - s.firstDocument
			pieces[piece>>6] |= 1 << (piece & 63)
		}
	}
	view := *x
	view.searched = nil
	for _, t := range x.searched {
		if narrowed, ok := t.narrow(wanted[t.segment]); ok {
			view.searched = append(view.searched, narrowed)
		}
	}
	return &view, nil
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
