package compare

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"sort"
	"time"

	"github.com/gidx-pipe/gidx/stages/query"
)

// DefaultDuration is how long each measurement is usually repeated for.
const DefaultDuration = 300 * time.Millisecond

// extracts is the number of random ranges in a pass.
const extracts = 1000

// Timings are in microseconds. Each is the mean over one pass, for the
// median pass.
type Timings struct {
	Patterns    int   `json:"patterns"`
	Occurrences int64 `json:"occurrences"`
	// Count and Locate are per pattern. Hits are stored in memory, unsorted.
	Count  float64 `json:"count_us"`
	Locate float64 `json:"locate_us"`
	// Extract100 and Extract10000 are per range of that many bytes, or per
	// document where that is shorter.
	Extract100   float64 `json:"extract_100_us"`
	Extract10000 float64 `json:"extract_10000_us"`
	// Open is the time to open and close the index. Much is put off until a
	// query needs it, so OpenCount also counts the first pattern.
	Open      float64 `json:"open_us"`
	OpenCount float64 `json:"open_count_us"`
	// HeapBytes is how much the live heap grew from before opening to after
	// querying, without the patterns and the hits.
	HeapBytes int64 `json:"heap_bytes"`
}

// Time measures the query library on the named indexes, on one thread. Each
// measurement makes one pass to warm up, then repeats for about duration. Nothing
// else in the process should allocate meanwhile.
func Time(ctx context.Context, names []string, patterns [][]byte, duration time.Duration, options ...query.Option) (Timings, error) {
	if len(patterns) == 0 {
		return Timings{}, errors.New("there are no patterns to time")
	}
	options = append(slices.Clip(options), query.WithThreads(1))
	t, r := &timer{ctx: ctx, duration: duration}, Timings{Patterns: len(patterns)}

	runtime.GC() // with the next, empties every sync.Pool
	before := LiveHeap()
	index, err := query.OpenAll(ctx, names, options...)
	if err != nil {
		return r, err
	}
	r.Extract100, r.Extract10000 = t.extract(index, 100), t.extract(index, 10000)
	r.Locate = t.locate(index, patterns)
	r.Count = t.measure(len(patterns), func() error {
		counts, err := index.CountMany(ctx, patterns)
		r.Occurrences = 0
		for _, count := range counts {
			r.Occurrences += count
		}
		return err
	})
	r.HeapBytes = max(0, LiveHeap()-before)
	runtime.KeepAlive(patterns)
	if err := index.Close(); err != nil {
		return r, err
	}
	r.Open, r.OpenCount = t.open(names, options, nil), t.open(names, options, patterns[0])
	return r, t.err
}

// TimeExtract is the part of [Time] that times ranges of one length. It returns the
// microseconds for each.
func TimeExtract(ctx context.Context, path string, length int64, duration time.Duration) (float64, error) {
	index, err := query.Open(path, query.WithThreads(1))
	if err != nil {
		return 0, err
	}
	t := &timer{ctx: ctx, duration: duration}
	perRange := t.extract(index, length)
	return perRange, errors.Join(t.err, index.Close())
}

// LiveHeap returns the bytes in use. It collects once, which spares what the
// index keeps in pools.
func LiveHeap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// A timer keeps its first error, and measures nothing after it.
type timer struct {
	ctx      context.Context
	duration time.Duration
	err      error
}

// measure returns the microseconds for each of the operations in a pass.
func (t *timer) measure(operations int, pass func() error) float64 {
	var times []time.Duration
	for spent := time.Duration(0); t.err == nil && (len(times) < 2 || spent < t.duration || len(times) < 4 && spent < 10*t.duration); {
		start := time.Now()
		err := pass()
		times = append(times, time.Since(start))
		if t.err = errors.Join(err, t.ctx.Err()); len(times) > 1 {
			spent += times[len(times)-1]
		}
	}
	if t.err != nil {
		return 0
	}
	times = times[1:]
	slices.Sort(times)
	return float64(times[len(times)/2].Nanoseconds()/int64(operations)) / 1000
}

func (t *timer) locate(index *query.Index, patterns [][]byte) float64 {
	var stored []query.Hit
	return t.measure(len(patterns), func() error {
		current := -1
		return index.LocateMany(t.ctx, patterns, func(pattern int, hits []query.Hit) bool {
			if pattern != current {
				current, stored = pattern, stored[:0]
			}
			stored = append(stored, hits...)
			return true
		})
	})
}

// extract times ranges at seeded places, uniform over the text.
func (t *timer) extract(index *query.Index, length int64) float64 {
	starts := make([]int64, index.NumDocuments()+1)
	for document := 0; document < index.NumDocuments() && t.err == nil; document++ {
		starts[document+1], t.err = index.Length(document)
		starts[document+1] += starts[document]
	}
	total := starts[len(starts)-1]
	if total == 0 || t.err != nil {
		return 0
	}
	type place struct {
		document       int
		offset, length int64
	}
	rng, places := rand.New(rand.NewPCG(1, uint64(length))), make([]place, extracts)
	for i := range places {
		position := rng.Int64N(total)
		document := sort.Search(len(starts), func(d int) bool { return starts[d] > position }) - 1
		size := starts[document+1] - starts[document]
		places[i] = place{document, rng.Int64N(max(0, size-length) + 1), min(size, length)}
	}
	buf := make([]byte, length)
	return t.measure(len(places), func() error {
		for _, p := range places {
			if err := index.Extract(buf[:p.length], p.document, p.offset); err != nil {
				return err
			}
		}
		return nil
	})
}

// open times opening, counting the pattern if there is one, and closing.
func (t *timer) open(names []string, options []query.Option, pattern []byte) float64 {
	return t.measure(1, func() error {
		index, err := query.OpenAll(t.ctx, names, options...)
		if err != nil {
			return err
		}
		if pattern != nil {
			_, err = index.Count(t.ctx, pattern)
		}
		return errors.Join(err, index.Close())
	})
}
