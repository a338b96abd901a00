package fast

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// encodeUses groups the uses by their symbols, with a counting sort.
func (e *encoder) encodeUses() *uses {
	n := len(e.rowOf)
	// Count the uses of each row, and find the target that names each row's rule.
	starts := make([]uint32, n+1)
	for _, symbol := range e.g.RHS {
		starts[e.rowOf[symbol]+1]++
	}
	targetOf := make([]uint32, n) // by row
	for row := range targetOf {
		targetOf[row] = uint32(row)
	}
	for document, root := range e.g.Roots {
		if root == preprocess.Empty {
			continue
		}
		starts[e.rowOf[root]+1]++
		if e.weights[root] == 1 { // its only use is this document
			targetOf[e.rowOf[root]] = uint32(n + document)
		}
	}
	for row := range n {
		starts[row+1] += starts[row]
	}

	// Choose the widths.
	u := &uses{starts: packed.Of(starts)}
	longest := e.longest()
	total := int(starts[n])
	u.targetBits = uint(bits.Len(uint(n + len(e.g.Roots))))
	wide := int(u.targetBits)+bits.Len64(longest) > packed.MaxWidth
	records, largest := huge.Make[uint64](total+spareUses), longest<<u.targetBits
	if wide {
		largest, u.offsets = u.targetMask(), packed.New(total, longest)
	}

	// Put each use in its place. From here on, starts has the next free one of each row.
	add := func(symbol uint32, target uint32, offset int64) {
		use := int(starts[e.rowOf[symbol]])
		starts[e.rowOf[symbol]]++
		if wide {
			u.offsets.Set(use, uint64(offset))
			offset = 0
		}
		records[use] = uint64(offset)<<u.targetBits | uint64(target)
	}
	for row, symbol := range e.o.Rows {
		var offset int64
		for _, child := range e.g.Rule(symbol) {
			add(child, targetOf[row], offset)
			offset += e.lengths[child]
		}
	}
	for document, root := range e.g.Roots {
		if root != preprocess.Empty {
			add(root, uint32(n+document), 0)
		}
	}
	u.records = packUpTo(records, largest|0xff) // a record has at least 8 bits
	return u
}
