// Package structures is the last stage of a build, and the first of a query:
// it turns a sorted grammar into sections of an index file, and reads them in
// place. A [Layout] stores the grammar, and a [Grid] stores the points that
// join each rule suffix to the symbol before it. Any layout works with any
// grid.
package structures

import (
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// ErrCorrupt is wrapped by every error that comes from a damaged index.
var ErrCorrupt = wire.ErrCorrupt

// The contract of a layout, which package [stages] documents.
type (
	// Layout is [stages.Layout].
	Layout = stages.Layout
	// GrammarOnly is [stages.GrammarOnly].
	GrammarOnly = stages.GrammarOnly
	// Section is [stages.Section].
	Section = stages.Section
	// Reader is [stages.Reader].
	Reader = stages.Reader
	// Unpacker is [stages.Unpacker].
	Unpacker = stages.Unpacker
	// RuleReader is [stages.RuleReader].
	RuleReader = stages.RuleReader
	// Finder is [stages.Finder].
	Finder = stages.Finder
	// Cut is [stages.Cut].
	Cut = stages.Cut
	// Primaries is [stages.Primaries].
	Primaries = stages.Primaries
	// Hit is [stages.Hit].
	Hit = stages.Hit
	// Rules is [stages.Rules].
	Rules = stages.Rules
	// Place is [stages.Place].
	Place = stages.Place
	// Climber is [stages.Climber].
	Climber = stages.Climber
)

// The contract of a grid, which package [stages] documents.
type (
	// Grid is [stages.Grid].
	Grid = stages.Grid
	// Points is [stages.Points].
	Points = stages.Points
	// Rectangle is [stages.Rectangle].
	Rectangle = stages.Rectangle
	// Found is [stages.Found].
	Found = stages.Found
	// Reporter is [stages.Reporter].
	Reporter = stages.Reporter
	// Summer is [stages.Summer].
	Summer = stages.Summer
	// Batcher is [stages.Batcher].
	Batcher = stages.Batcher
)
