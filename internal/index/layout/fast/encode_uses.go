package fast

import (
	"math/bits"

	"github.com/gidx-pipe/gidx/internal/succinct/buckets"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/stages"
)

// encodeUses groups the uses by their symbols, with a counting sort.
func (e *encoder) encodeUses() *uses {
	n := len(e.rowOf)
	// Count the uses of each row, and find the target that names each row's rule.
	sorted := buckets.New(n)
	for _, symbol := range e.g.RHS {
		sorted.Count(e.rowOf[symbol])
	}
	targetOf := make([]uint32, n) // by row
	for row := range targetOf {
		targetOf[row] = uint32(row)
	}
	for document, root := range e.g.Roots {
		if root == stages.Empty {
			continue
		}
		sorted.Count(e.rowOf[root])
		if e.weights[root] == 1 { // its only use is this document
			targetOf[e.rowOf[root]] = uint32(n + document)
		}
	}
	total := sorted.Sum()

	// Choose the widths.
	u, longest := new(uses), e.longest()
	u.targetBits = uint(bits.Len(uint(n + len(e.g.Roots))))
	wide := int(u.targetBits)+bits.Len64(longest) > packed.MaxWidth
	records, largest := huge.Make[uint64](total+spareUses), longest<<u.targetBits
	if wide {
		largest, u.offsets = u.targetMask(), packed.New(total, longest)
	}

	// Put each use in its place.
	add := func(symbol uint32, target uint32, offset int64) {
		use := int(sorted.Place(e.rowOf[symbol]))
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
		if root != stages.Empty {
			add(root, uint32(n+document), 0)
		}
	}
	u.starts = packed.Of(sorted.Starts())
	u.records = packUpTo(records, largest|0xff) // a record has at least 8 bits
	return u
}
