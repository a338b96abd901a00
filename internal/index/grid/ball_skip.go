package grid

import (
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// A skip has a pointer for each ball of a level, to the ball's position span
// levels further down.
//
// A plain pointer is that position less the start of the ball's node, and takes
// as many bits as the level's height. Where it is shorter, a pointer is instead
// relative to its chunk, which is 32·2^span neighbouring balls. Its low span bits
// then say which descendant the ball reaches, and the others how many balls of
// the chunk reach that descendant before it.
type skip struct {
	span     int
	pointers packed.Array
	// starts gives, for each chunk and descendant, the position of the first
	// ball that goes from the one to the other. Plain pointers need none.
	starts packed.Array
}

// chunkShift makes a chunk hold 32 balls for each descendant, so that the starts
// cost at most one bit for each ball.
const chunkShift = 5

// spanAt returns the largest power of base that divides a positive height.
func spanAt(height, base int) int {
	span := 1
	for height%(span*base) == 0 {
		span *= base
	}
	return span
}

// isPlain reports that a plain pointer is no longer than a relative one.
func isPlain(height, span int) bool { return height <= 2*span+chunkShift }

// writeSkip writes the pointers of a level whose balls have the given columns.
func writeSkip(w *wire.Writer, balls []uint32, height, span int) {
	// next gives, for each node of the lower level, the position of its next ball.
	lower := height - span
	next := make([]uint32, len(balls)>>lower+1)
	for node := range next {
		next[node] = uint32(node << lower)
	}
	pointers, starts := make([]uint64, len(balls)), []uint32(nil)
	plain, descendants := isPlain(height, span), 1<<span
	for i, column := range balls {
		node := int(column >> lower)
		if plain {
			pointers[i] = uint64(next[node]) & (1<<height - 1)
		} else {
			if i&(descendants<<chunkShift-1) == 0 {
				// The last node of a level may lack some of its descendants.
				first := node &^ (descendants - 1)
				starts = append(starts, make([]uint32, descendants)...)
				copy(starts[len(starts)-descendants:], next[first:])
			}
			descendant := node & (descendants - 1)
			before := next[node] - starts[len(starts)-descendants+descendant]
			pointers[i] = uint64(before)<<span | uint64(descendant)
		}
		next[node]++
	}
	for _, array := range []packed.Array{packed.Of(pointers), packed.Of(starts)} {
		array.Write(w)
	}
}

func (s *skip) read(r *wire.Reader) {
	s.pointers = packed.Read(r)
	s.starts = packed.Read(r)
}

// follow replaces positions at the given height by those that their pointers lead to.
func (s *skip) follow(positions []uint32, height int) {
	if isPlain(height, s.span) {
		nodeMask := ^uint32(0) << height
		for i, at := range positions {
			positions[i] = at&nodeMask | uint32(s.pointers.Get(int(at)))
		}
		return
	}
	span := s.span & 31 // the mask spares each shift a test of its count
	for i, at := range positions {
		pointer := s.pointers.Get(int(at))
		chunk, descendant := int(at)>>chunkShift>>span, int(pointer)&(1<<span-1)
		positions[i] = uint32(s.starts.Get(chunk<<span|descendant) + pointer>>span)
	}
}
