package request

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/stages/query"
)

// Sizes say what the bytes of an index hold, beside the bound of the paper's
// Theorem 1. They are what stats --json prints.
type Sizes struct {
	Format    int `json:"format"`
	Sequences int `json:"sequences"`
	Segments  int `json:"segments"`
	TextSizes
	FileBytes       int64          `json:"file_bytes"`
	MetadataBytes   int64          `json:"metadata_bytes"`
	BitsPerTextByte float64        `json:"bits_per_text_byte"`
	Sections        []SectionSizes `json:"sections"`
	SegmentList     []SegmentSizes `json:"segment_list"`
	Layouts         []LayoutSize   `json:"layouts"`
	Fidelity
}

// TextSizes describe some documents and their grammar.
type TextSizes struct {
	Documents   int   `json:"documents"`
	TextBytes   int64 `json:"text_bytes"`
	Symbols     int64 `json:"symbols"`
	GrammarSize int64 `json:"grammar_size"`
	Height      int64 `json:"height"`
	// BoundBytes is 2N lg n + N lg u + n lg n bits, summed over the segments:
	// Theorem 1 with ε = 1 and without its term of lower order.
	BoundBytes int64 `json:"bound_bytes"`
}

// SectionSizes describe a named part of the file.
type SectionSizes struct {
	Name            string  `json:"name"`
	Bytes           int64   `json:"bytes"`
	BitsPerTextByte float64 `json:"bits_per_text_byte"`
}

// SegmentSizes describe a complete index of a run of documents.
type SegmentSizes struct {
	FirstDocument int `json:"first_document"`
	TextSizes
	Bytes  int64   `json:"bytes"`
	Stages []Stage `json:"stages"`
}

// A Stage is a step that built a segment.
type Stage struct {
	Stage   string         `json:"stage"`
	Name    string         `json:"name"`
	Options map[string]any `json:"options"`
}

// Sizes returns those of the index.
func (x *Index) Sizes(ctx context.Context) (r Sizes, err error) {
	r = SizesOf(x.Stats)
	r.Fidelity, err = x.Fidelity(ctx)
	return r, err
}

// SizesOf returns the Sizes that follow from the statistics, which is all but the Fidelity.
func SizesOf(s query.Stats) Sizes {
	r := Sizes{
		Format: s.Format, Sequences: s.Sequences, Segments: len(s.Segments),
		TextSizes: TextSizes{s.Documents, s.TextBytes, s.Symbols, s.GrammarSize, s.Height, 0},
		FileBytes: s.FileBytes, MetadataBytes: s.MetadataBytes, SegmentList: []SegmentSizes{}, Layouts: layoutsOf(s),
	}
	r.BitsPerTextByte = r.Bits(s.FileBytes)
	for _, section := range s.Sections {
		r.Sections = append(r.Sections, SectionSizes{section.Name, section.Bytes, r.Bits(section.Bytes)})
	}
	for _, g := range s.Segments {
		segment := SegmentSizes{
			FirstDocument: g.FirstDocument,
			TextSizes:     TextSizes{g.Documents, g.TextBytes, g.Symbols, g.GrammarSize, g.Height, layout.Bound(g.Symbols, g.GrammarSize, g.TextBytes)},
		}
		for _, section := range g.Sections {
			segment.Bytes += section.Bytes
		}
		for _, stage := range g.Stages {
			segment.Stages = append(segment.Stages, Stage(stage))
		}
		r.BoundBytes += segment.BoundBytes
		r.SegmentList = append(r.SegmentList, segment)
	}
	return r
}

// Bits returns bytes as bits per byte of the text, or 0 if there is none.
func (t TextSizes) Bits(bytes int64) float64 {
	if t.TextBytes == 0 {
		return 0
	}
	return 8 * float64(bytes) / float64(t.TextBytes)
}
