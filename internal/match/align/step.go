package align

import (
	"encoding/binary"
	"math/bits"
)

// A step computes the wavefront of one cost from three earlier ones. The assembly reads its fields.
type step struct {
	query, text []byte
	// These have, for each cell of every wavefront, the furthest i of any path, and of those that
	// end in an insertion or a deletion.
	any, inserting, deleting []int32
	// The new wavefront has room for all that the others lead to.
	mismatches, opens, gaps, front wavefront
	cost                           int
	// A cell is dropped unless it scores floor, and could still score best.
	floor, best int
}

// A wavefront has the cells of the diagonals from low on, at a range of the arrays.
type wavefront struct{ low, from, to int }

// at returns the cell of a diagonal in one of the arrays.
func (f wavefront) at(cells []int32, diagonal int) int32 {
	if k := diagonal - f.low; uint(k) < uint(f.to-f.from) {
		return cells[f.from+k]
	}
	return unreached
}

// plain fills the wavefront. It returns the range of the cells that are not dropped, from its start,
// and whether one scores more than the best.
func (s *step) plain() (first, last int, better bool) {
	for n := range s.front.to - s.front.from {
		diagonal, k := s.front.low+n, s.front.from+n
		inserting := max(s.opens.at(s.any, diagonal-1), s.gaps.at(s.inserting, diagonal-1))
		deleting := max(s.opens.at(s.any, diagonal+1), s.gaps.at(s.deleting, diagonal+1)) + 1
		i := int(max(s.mismatches.at(s.any, diagonal)+1, inserting, deleting))
		j := i + diagonal
		left := min(len(s.query)-i, len(s.text)-j)
		if s.any[k], s.inserting[k], s.deleting[k] = unreached, unreached, unreached; i < 0 || left < 0 {
			continue
		}
		same := 8
		if left >= 8 { // most cells end within a few bases, and a branch for each would be mispredicted
			same = bits.TrailingZeros64(binary.LittleEndian.Uint64(s.query[i:i+8])^binary.LittleEndian.Uint64(s.text[j:j+8])) / 8
		}
		if same == 8 {
			same = commonPrefix(s.query[i:], s.text[j:])
		}
		if score := i + j + reward*same - s.cost; score >= s.floor && score+reward*(left-same) >= s.best {
			if last == 0 {
				first = n
			}
			s.any[k], s.inserting[k], s.deleting[k], last, better = int32(i+same), inserting, deleting, n+1, better || score > s.best
		}
	}
	return first, last, better
}
