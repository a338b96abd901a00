package pipeline

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/bridge"
	"github.com/gidx-pipe/gidx/internal/input"
)

func init() {
	bridge.UnitSource = func(config input.Config, units []input.Unit) any { return unitSource{config, units} }
}

// A unitSource is the [Source] of a batch's task: a run of input that was
// listed earlier, perhaps on another machine.
type unitSource struct {
	config input.Config
	units  []input.Unit
}

func (s unitSource) open(ctx context.Context, _ *Pipeline, _ string) (documentStream, error) {
	return input.OpenUnits(ctx, s.config, s.units)
}
