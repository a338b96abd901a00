package exact

import (
	"context"

	"github.com/gidx-pipe/gidx/stages"
)

// Places visits the primary occurrences of the patterns in order, those of one
// pattern in any number of parts, until visit wants no more. The climber is one
// of the same segment.
func (s *Searcher) Places(ctx context.Context, climber stages.Climber, patterns [][]byte, visit func(pattern int, places []stages.Place) (bool, error)) error {
	var places []stages.Place
	return s.each(ctx, patterns, nil, func(pattern int) (bool, error) {
		places = climber.Places(places[:0], &s.primaries)
		return visit(pattern, places)
	})
}
