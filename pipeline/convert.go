package pipeline

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
)

// Convert writes an index at path that has the documents and the grammars of
// others, in p's layout and grid. One may be path itself. Their layouts must
// be built in, or be p's; their grids are not needed.
//
// Convert never expands the text. It runs no builder and no preprocessor, and the
// sorter only for a segment that needs an order and has none stored. It fails if a
// segment is too large for the memory budget.
func (p *Pipeline) Convert(ctx context.Context, path string, indexes ...string) (*Report, error) {
	return p.write(ctx, path, func(ctx context.Context, r *run) error {
		return r.eachInput(ctx, indexes, func(file *indexfile.File) error {
			if err := file.Check(ctx); err != nil {
				return err
			}
			files, err := file.Files(ctx)
			if err != nil {
				return err
			}
			r.out.AddFiles(files, r.report.Documents)
			for _, stored := range file.Segments {
				if err := r.rebuild(ctx, rebuilding{revision: &revision{file: file}, stored: stored, with: r.Pipeline, converts: true}); err != nil {
					return err
				}
			}
			h, err := file.History()
			r.out.AddHistory(h)
			return err
		})
	})
}

// converted returns the stages that a segment records once p has converted it.
// Those that do not run again stay as they were.
func (p *Pipeline) converted(stored *indexfile.Stored) (stages []indexfile.Stage) {
	for _, stage := range p.recorded() {
		old := slices.IndexFunc(stored.Stages, func(s indexfile.Stage) bool { return s.Stage == stage.Stage })
		switch {
		case stage.Stage == stageStructures, stage.Stage == stageGrid, stage.Stage == stageOrder && old < 0:
			stages = append(stages, stage)
		case old >= 0:
			stages = append(stages, stored.Stages[old])
		}
	}
	for _, stage := range stored.Stages {
		if !slices.Contains(stageNames, stage.Stage) { // such as how the input was read
			stages = append(stages, stage)
		}
	}
	return stages
}
