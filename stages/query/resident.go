package query

import (
	"io"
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

// onceLimit bounds the memory of the segments that have been decoded only once.
// Most commands go through the segments one time, and gain nothing by keeping them.
const onceLimit = 32 << 20

// residents bounds the memory of an index's decoded or remote segments, so that an archive
// can be larger than the machine. A segment that is dropped is decoded again when
// it is next needed. Calls in flight go on with what they have.
type residents struct {
	mutex     sync.Mutex
	segments  []resident // in the order of their decoding
	bytes     int64      // of them all
	onceBytes int64      // of those that are not reused
	dropped   map[*segment]bool
	limit     int64 // or 0 until it is needed
}

type resident struct {
	*segment
	bytes  int64
	reused bool // it was needed again after it was dropped, or has been indexed
}

// room returns the bytes that are left under the limit. That is a quarter of the
// machine's memory, or half of Go's memory limit if that is less.
func (r *residents) room() int64 {
	if r.limit == 0 {
		r.limit = min(capacity.Memory()/4, capacity.SoftLimit()/2)
	}
	return r.limit - r.bytes
}

// keep notes that a decoded segment will be needed again.
func (r *residents) keep(s *segment) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if i := r.find(s); i >= 0 {
		r.set(i, r.segments[i].bytes, true)
	}
}

func (r *residents) find(s *segment) int {
	return slices.IndexFunc(r.segments, func(other resident) bool { return other.segment == s })
}

// unitsOf returns a segment's N, cut to what a sound file can have.
func unitsOf(s *segment) int64 { return min(s.GrammarSize, 1<<32) }

// admit counts a segment that is about to be decoded, and drops others to make
// room. It spares the latest few, which other threads may be reading.
func (r *residents) admit(s *segment, spared int) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.segments = append(r.segments, resident{segment: s})
	r.set(len(r.segments)-1, decodedBytes*unitsOf(s), r.dropped[s])
	// The latest go first. Searches go through the segments in order, again and
	// again, and to drop the oldest would make each decode every segment.
	for i := len(r.segments) - 1 - spared; i >= 0 && (r.room() < 0 || r.onceBytes > onceLimit); i-- {
		if r.room() < 0 || !r.segments[i].reused {
			r.drop(i)
		}
	}
}

// set changes what is counted for resident i.
func (r *residents) set(i int, bytes int64, reused bool) {
	s := &r.segments[i]
	r.bytes += bytes - s.bytes
	if !s.reused {
		r.onceBytes -= s.bytes
	}
	if !reused {
		r.onceBytes += bytes
	}
	s.bytes, s.reused = bytes, reused
}

func (r *residents) drop(i int) {
	s := r.segments[i].segment
	s.layout.Store(nil)
	if search := s.opened.Load(); search != nil && s.hasGrid {
		if _, mustClose := search.grid.(io.Closer); !mustClose {
			s.opened.Store(nil)
		}
	}
	s.folding.Store(nil)
	s.grammar.Store(nil)
	s.indexed.Store(nil)
	s.scanned.Store(0)
	s.lastScan.Store(nil)
	if r.dropped == nil {
		r.dropped = map[*segment]bool{}
	}
	r.dropped[s] = true
	r.set(i, 0, false)
	r.segments = slices.Delete(r.segments, i, i+1)
}

// reserve reports whether there is room to index a decoded segment, and counts the
// structures if there is.
func (r *residents) reserve(s *segment) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	i := r.find(s)
	if i < 0 || r.room() < indexingBytes*unitsOf(s) {
		return false
	}
	r.set(i, (decodedBytes+indexedBytes)*unitsOf(s), true)
	return true
}
