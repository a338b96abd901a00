package query

import (
	"cmp"
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A group is the matches in one segment that have the same pattern, strand and
// text. Its methods are not safe for concurrent use.
type group struct {
	// Match is any of them, moved to offset 0 of document 0.
	Match
	*climbScope
	kinds kinds
	// places stand for the matches whose context lies within a piece. The others
	// are listed one by one, in documents, and are all wanted.
	places []structures.Place
	listed []Hit
}

// A climbScope is what the groups of one segment share.
type climbScope struct {
	scope
	climber    structures.Climber
	inCallback bool // the caller's code is running
}

func (g *group) count(ctx context.Context) (count int64, err error) {
	if g.filtered(g.kinds) {
		err = g.tally(ctx, func(_ int, hits int64) { count += hits })
		return count, err
	}
	err = g.Guard(&g.inCallback, func() error {
		for _, place := range g.places {
			count += g.climber.Occurrences(place.Symbol)
			if count < 0 || count > g.TextBytes {
				return wire.Corruptf("the layout gives %d occurrences in %d bytes", count, g.TextBytes)
			}
		}
		return nil
	})
	return count + int64(len(g.listed)), err
}

// tally calls add with numbers that sum, for each document, to its matches.
func (g *group) tally(ctx context.Context, add func(document int, hits int64)) error {
	for _, hit := range g.listed {
		add(hit.Document, 1)
	}
	return g.Guard(&g.inCallback, func() error {
		var failure error
		err := g.climber.Tally(ctx, g.places, func(piece int, hits int64) {
			failure = cmp.Or(failure, g.checkTally(piece, hits))
			if failure == nil && hits > 0 && g.keeps(g.kinds, piece) {
				add(g.First+piece, hits)
			}
		})
		return cmp.Or(err, failure)
	})
}

// locate passes the matches' starts to yield, and reports whether that wants more.
func (g *group) locate(ctx context.Context, yield func([]Hit) bool) (more bool, err error) {
	if len(g.listed) > 0 && !yield(slices.Clone(g.listed)) {
		return false, nil
	}
	more = true
	err = g.Guard(&g.inCallback, func() error {
		var failure error
		err := g.climber.Locate(ctx, g.places, func(hits []Hit) bool {
			hits, failure = g.inDocuments(hits, int(g.End), g.kinds)
			failure = cmp.Or(failure, g.file.Unchanged())
			if failure == nil && len(hits) > 0 {
				g.inCallback = true
				more = yield(hits)
				g.inCallback = false
			}
			return more && failure == nil
		})
		return cmp.Or(failure, err)
	})
	return more, err
}

// joinGroups makes one group of all that have the same segment and kinds, for a
// question to which their texts do not matter. One climb then serves them all.
func joinGroups(groups []*group) []*group {
	type key struct {
		*climbScope
		kinds
	}
	var joined []*group
	byKey := map[key]*group{}
	for _, g := range groups {
		k := key{g.climbScope, g.kinds}
		if byKey[k] == nil {
			byKey[k] = &group{climbScope: g.climbScope, kinds: g.kinds}
			joined = append(joined, byKey[k])
		}
		byKey[k].places = append(byKey[k].places, g.places...)
		byKey[k].listed = append(byKey[k].listed, g.listed...)
	}
	return joined
}
