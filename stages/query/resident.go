package query

import (
	"runtime/debug"
	"slices"
	"sync"

	"github.com/gidx-pipe/gidx/internal/system/capacity"
)

// What a segment with no grid takes in memory, in bytes for each unit of N.
const (
	// decodedBytes is the grammar with its uses and its dictionary.
	decodedBytes = 32
	// indexingBytes is the peak of building the structures of exact search, and
	// indexedBytes what stays.
	indexingBytes, indexedBytes = 110, 24
)

// residents bounds the memory of an index's decoded segments, so that an archive
// can be larger than the machine. A segment that is dropped is decoded again when
// it is next needed. Calls in flight go on with what they have.
type residents struct {
	mutex    sync.Mutex
	segments []resident // in the order of their decoding
	bytes    int64      // of them all
	limit    int64      // or 0 until it is needed
}

type resident struct {
	*segment
	bytes int64
}

// room returns the bytes that are left under the limit. That is a quarter of the
// machine's memory, or half of Go's memory limit if that is less.
func (r *residents) room() int64 {
	if r.limit == 0 {
		r.limit = min(capacity.Memory()/4, debug.SetMemoryLimit(-1)/2)
	}
	return r.limit - r.bytes
}

// unitsOf returns a segment's N, cut to what a sound file can have.
func unitsOf(s *segment) int64 { return min(s.GrammarSize, 1<<32) }

// admit counts a segment that is about to be decoded, and drops others to make
// room. It spares the latest few, which other threads may be reading.
func (r *residents) admit(s *segment, spared int) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	bytes := decodedBytes * unitsOf(s)
	r.segments = append(r.segments, resident{s, bytes})
	r.bytes += bytes
	for len(r.segments) > spared && r.room() < 0 {
		// Searches go through the segments in order, again and again. To drop the
		// oldest would make each of them decode every segment.
		i := len(r.segments) - 1 - spared
		dropped := r.segments[i]
		dropped.layout.Store(nil)
		dropped.grammar.Store(nil)
		dropped.indexed.Store(nil)
		dropped.scanned.Store(0)
		r.segments = slices.Delete(r.segments, i, i+1)
		r.bytes -= dropped.bytes
	}
}

// reserve reports whether there is room to index a decoded segment, and counts the
// structures if there is.
func (r *residents) reserve(s *segment) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	i := slices.IndexFunc(r.segments, func(other resident) bool { return other.segment == s })
	if i < 0 || r.room() < indexingBytes*unitsOf(s) {
		return false
	}
	total := (decodedBytes + indexedBytes) * unitsOf(s)
	r.bytes += total - r.segments[i].bytes
	r.segments[i].bytes = total
	return true
}
