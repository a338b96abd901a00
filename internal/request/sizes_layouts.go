package request

import (
	"math"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A LayoutSize is what the index would take in a built-in layout.
type LayoutSize struct {
	Name  string `json:"layout"`
	Bytes int64  `json:"bytes"`
	// Exact says that the index has this layout throughout, so that Bytes is its
	// size. Otherwise Bytes is an estimate for the default options and grid.
	Exact bool `json:"exact"`
}

// layoutsOf estimates from the table of contents alone, since encoding a layout
// would take as long as converting to it.
func layoutsOf(s query.Stats) (layouts []LayoutSize) {
	for _, m := range layout.SizeModels {
		size := LayoutSize{m.Layout, s.FileBytes, true}
		for _, segment := range s.Segments {
			if layoutOf(segment) != m.Layout {
				size.Bytes += change(m, segment)
				size.Exact = false
			}
		}
		layouts = append(layouts, size)
	}
	return layouts
}

func layoutOf(segment query.SegmentStats) string {
	for _, stage := range segment.Stages {
		if stage.Stage == indexfile.LayoutStage {
			return stage.Name
		}
	}
	return ""
}

// change returns by how much a segment in another layout would grow in this one.
func change(m layout.SizeModel, segment query.SegmentStats) int64 {
	keptNow := 1.0
	if i := slices.IndexFunc(layout.SizeModels, func(now layout.SizeModel) bool { return now.Layout == layoutOf(segment) }); i >= 0 {
		keptNow = layout.SizeModels[i].Tables
	}
	change := m.Bytes(segment.Symbols, segment.GrammarSize, segment.TextBytes)
	for _, section := range segment.Sections {
		change -= float64(section.Bytes)
		if slices.Contains(indexfile.DocumentSections, section.Name) {
			change += float64(section.Bytes) * m.Tables / keptNow
		}
	}
	return int64(math.Round(change))
}
