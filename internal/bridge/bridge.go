// Package bridge lets batches use a part of package pipeline that is not
// promised to other modules, and so cannot be exported there.
package bridge

import "github.com/gidx-pipe/gidx/internal/input"

// UnitSource returns the pipeline.Source that reads the given units. Package
// pipeline sets it.
var UnitSource func(input.Config, []input.Unit) any
