package request

import (
	"math"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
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

// A sizeModel gives the size of a segment in a layout, apart from its tables of
// documents. The figures were fitted to genomes, logs, prose and random bytes, on
// which they err by up to a fifth.
type sizeModel struct {
	layout     string
	timesBound float64 // times the bound of Theorem 1
	fixed      float64 // the bytes that even the smallest grammar takes
	tables     float64 // the share of their size that the tables keep
}

var sizeModels = []sizeModel{{"fast", 2.4, 3000, 1}, {"compact", 1.16, 8500, 1}, {"archive", 0.19, 100, 0.42}}

// layoutsOf estimates from the table of contents alone, since encoding a layout
// would take as long as converting to it.
func layoutsOf(s query.Stats) (layouts []LayoutSize) {
	for _, m := range sizeModels {
		layout := LayoutSize{m.layout, s.FileBytes, true}
		for _, segment := range s.Segments {
			if layoutOf(segment) != m.layout {
				layout.Bytes += m.change(segment)
				layout.Exact = false
			}
		}
		layouts = append(layouts, layout)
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
func (m sizeModel) change(segment query.SegmentStats) int64 {
	keptNow := 1.0
	if i := slices.IndexFunc(sizeModels, func(now sizeModel) bool { return now.layout == layoutOf(segment) }); i >= 0 {
		keptNow = sizeModels[i].tables
	}
	change := m.fixed + m.timesBound*float64(bound(segment.Symbols, segment.GrammarSize, segment.TextBytes))
	for _, section := range segment.Sections {
		change -= float64(section.Bytes)
		if slices.Contains(indexfile.DocumentSections, section.Name) {
			change += float64(section.Bytes) * m.tables / keptNow
		}
	}
	return int64(math.Round(change))
}
