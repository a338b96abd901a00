package space

import (
	"testing"

	"github.com/gidx-pipe/gidx/stages/query"
)

func TestBoundIsSummedOverSegments(t *testing.T) {
	segment := query.SegmentStats{Symbols: 256, GrammarSize: 1000, TextBytes: 1 << 16}
	r := Of(query.Stats{TextBytes: 1 << 17, FileBytes: 1 << 13, Segments: []query.SegmentStats{segment, {}, segment}})
	if want := int64(2 * (2*1000*8 + 1000*16 + 256*8) / 8); r.BoundBytes != want || r.BitsPerTextByte != 0.5 {
		t.Errorf("bound %d and %v bits, want %d and 0.5", r.BoundBytes, r.BitsPerTextByte, want)
	}
}
