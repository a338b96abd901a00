package pipeline

import (
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// The layout "auto" stands for fast where that is at most one part in autoShare of the text,
// or under autoBytes, and otherwise for archive.
const (
	autoLayout = "auto"
	autoShare  = 10
	autoBytes  = 256 << 10
)

// choosesLayout reports whether each segment's grammar decides its layout.
func (p *Pipeline) choosesLayout() bool {
	_, is := p.Layout.Impl.(structures.Auto)
	return is
}

// withLayoutFor returns p with the layout that "auto" stands for in a segment.
func (p *Pipeline) withLayoutFor(g *preprocess.Grammar, table *indexfile.Table) *Pipeline {
	var text int64
	for _, length := range table.Lengths() {
		text += length
	}
	q := *p
	q.Layout = Stage[structures.Layout]{Name: "fast", Impl: structures.Fast{}}
	if bytes := layout.SizeModels[0].Bytes(int64(len(g.Ends)), int64(len(g.RHS)), text); bytes > autoBytes && bytes > float64(text/autoShare) {
		q.Layout = Stage[structures.Layout]{Name: "archive", Impl: structures.Archive{}}
	}
	return &q
}
