package answer

import (
	"cmp"
	"context"

	"github.com/gidx-pipe/gidx/stages/query"
)

// maxSorted is how many hits one thread sorts at a time, at 16 bytes each.
// Tests lower it.
var maxSorted = 1 << 24

// minBitmapHits is how many hits it takes for a second search to be worth it.
const minBitmapHits = 1 << 20

// partHits is how many sorted hits are decoded at a time.
const partHits = 1024

// A hit is an occurrence of one variant of a pattern: a strand, or one of
// grep's lines.
type hit struct {
	document, variant int
	offset            int64
}

// A sink takes some hits of a pattern, at least one.
type sink func(pattern int, hits []hit) error

// A finder locates patterns for one goroutine.
type finder struct {
	index    *query.Index
	variants int       // of each pattern
	limit    int64     // of hits for each pattern, if positive
	space    *keySpace // or nil to leave hits unsorted

	keys, scratch []uint64
	part          []hit
}

// find passes on the hits of each pattern in turn. Texts has the variants of
// one pattern after another.
func (f *finder) find(ctx context.Context, texts [][]byte, emit sink) error {
	if f.space == nil {
		return f.stream(ctx, texts, emit)
	}
	for first := 0; first*f.variants < len(texts); {
		base := first
		shifted := func(pattern int, hits []hit) error { return emit(base+pattern, hits) }
		large, err := f.sortEach(ctx, texts[base*f.variants:], shifted)
		if err != nil || large < 0 {
			return err
		}
		first += large + 1
		p := passes{finder: f, texts: texts[(first-1)*f.variants : first*f.variants], pattern: large, emit: shifted}
		if err := p.run(ctx); err != nil {
			return err
		}
	}
	return nil
}

// locate is the index's LocateMany, with the limit.
func (f *finder) locate(ctx context.Context, texts [][]byte, yield func(text int, hits []query.Hit) bool) error {
	if f.limit <= 0 {
		return f.index.LocateMany(ctx, texts, yield)
	}
	for first, more := 0, true; first < len(texts) && more; first += f.variants {
		left := f.limit
		err := f.index.LocateMany(ctx, texts[first:first+f.variants], func(text int, hits []query.Hit) bool {
			hits = hits[:min(int64(len(hits)), left)]
			left -= int64(len(hits))
			more = yield(first+text, hits)
			return more && left > 0
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *finder) stream(ctx context.Context, texts [][]byte, emit sink) (failure error) {
	err := f.locate(ctx, texts, func(text int, hits []query.Hit) bool {
		f.part = f.part[:0]
		variant := text % f.variants
		for _, h := range hits {
			f.part = append(f.part, hit{h.Document, variant, h.Offset})
		}
		if len(hits) > 0 {
			failure = emit(text/f.variants, f.part)
		}
		return failure == nil
	})
	return cmp.Or(failure, err)
}

// sortEach stops at the first pattern with too many hits to sort at once, and
// returns it, or else -1.
func (f *finder) sortEach(ctx context.Context, texts [][]byte, emit sink) (large int, failure error) {
	// Past the size of a bitmap of all keys, that is the faster way to sort.
	current, most := 0, int(min(uint64(maxSorted), max(f.space.size()/64, minBitmapHits)))
	f.keys = f.keys[:0]
	err := f.locate(ctx, texts, func(text int, hits []query.Hit) bool {
		if pattern := text / f.variants; pattern != current {
			failure = f.flush(ctx, current, emit)
			current = pattern
		}
		if n := len(f.keys) + len(hits); n > cap(f.keys) {
			// Append's small steps would leave four times the keys as garbage.
			f.keys = append(make([]uint64, 0, min(2*n, most+len(hits))), f.keys...)
		}
		f.keys = f.space.appendKeys(f.keys, hits, text%f.variants)
		return failure == nil && len(f.keys) <= most
	})
	if err = cmp.Or(failure, err); err != nil || len(f.keys) > most {
		return current, err
	}
	return -1, f.flush(ctx, current, emit)
}

// flush sorts the keys, passes them on and forgets them.
func (f *finder) flush(ctx context.Context, pattern int, emit sink) error {
	sorted, spare := radixSort(f.keys, f.scratch, f.space.bits)
	f.keys, f.scratch = sorted[:0], spare
	return f.emitSorted(ctx, pattern, sorted, emit)
}

func (f *finder) emitSorted(ctx context.Context, pattern int, keys []uint64, emit sink) error {
	for ; len(keys) > 0; keys = keys[len(f.part):] {
		f.part = f.space.appendHits(f.part[:0], keys[:min(len(keys), partHits)])
		if err := cmp.Or(ctx.Err(), emit(pattern, f.part)); err != nil {
			return err
		}
	}
	return nil
}
