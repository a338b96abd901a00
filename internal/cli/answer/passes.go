package answer

import (
	"context"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/stages/query"
)

// histogramBits sets how finely the keys are divided to plan passes. Tests
// lower it.
var histogramBits = 18

// passes sorts any number of hits of one pattern in bounded memory and without
// temporary files. Finding a hit costs far less than printing it, so it counts
// the hits in each stretch of keys, and then searches again for each run of
// stretches that fits: as a list of keys or, where they are dense, as a bitmap.
type passes struct {
	*finder
	texts   [][]byte // the pattern's variants
	pattern int
	emit    sink
	batch   []uint64
}

func (p *passes) run(ctx context.Context) error {
	if all := p.space.size(); all <= 64*uint64(maxSorted) {
		return p.bitmapPass(ctx, 0, all) // one pass needs no plan
	}
	shift := max(0, p.space.bits-histogramBits)
	histogram := make([]int, 1<<(p.space.bits-shift))
	err := p.search(ctx, func(keys []uint64) {
		for _, key := range keys {
			histogram[key>>shift]++
		}
	})
	for from, to := 0, 0; err == nil; from = to {
		for from < len(histogram) && histogram[from] == 0 {
			from++
		}
		if from == len(histogram) {
			break
		}
		to = from + 1
		for sum := histogram[from]; to < len(histogram) && sum+histogram[to] <= maxSorted; to++ {
			sum += histogram[to]
		}
		pass := p.listPass
		if bitmapTo := min(from+int(64*int64(maxSorted)>>shift), len(histogram)); bitmapTo >= to {
			pass, to = p.bitmapPass, bitmapTo
		}
		err = pass(ctx, uint64(from)<<shift, uint64(to-from)<<shift)
	}
	return err
}

func (p *passes) search(ctx context.Context, visit func(keys []uint64)) error {
	return p.locate(ctx, p.texts, func(variant int, hits []query.Hit) bool {
		p.batch = p.space.appendKeys(p.batch[:0], hits, variant)
		visit(p.batch)
		return true
	})
}

// listPass passes on the hits with the span keys from first on.
func (p *passes) listPass(ctx context.Context, first, span uint64) error {
	p.keys = p.keys[:0]
	err := p.search(ctx, func(keys []uint64) {
		for _, key := range keys {
			if key-first <= span-1 { // a span of 2^64 is 0
				p.keys = append(p.keys, key)
			}
		}
	})
	if err != nil {
		return err
	}
	return p.flush(ctx, p.pattern, p.emit)
}

// bitmapPass is listPass with a bit for each key.
func (p *passes) bitmapPass(ctx context.Context, first, span uint64) error {
	words := int((span + 63) / 64)
	bitmap := slices.Grow(p.keys[:0], words)[:words]
	clear(bitmap)
	err := p.search(ctx, func(keys []uint64) {
		for _, key := range keys {
			if bit := key - first; bit < span {
				bitmap[bit/64] |= 1 << (bit % 64)
			}
		}
	})
	keys := p.batch[:0]
	for i := 0; i < words && err == nil; i++ {
		for word := bitmap[i]; word != 0; word &= word - 1 {
			keys = append(keys, first+64*uint64(i)+uint64(bits.TrailingZeros64(word)))
		}
		if len(keys) >= partHits || i == words-1 {
			keys, err = keys[:0], p.emitSorted(ctx, p.pattern, keys, p.emit)
		}
	}
	return err
}
