//go:build !amd64 || purego

package fast

import "github.com/gidx-pipe/gidx/stages"

// vectorRound is empty where there are no vector loops.
type vectorRound struct{}

func (vectorRound) prepare(*uses) {}

func (r *round) follow(items []uint64, ranges []useRange) (left, reached int) {
	return r.followPortable(items, ranges)
}

func split(r *round, n int, items []uint64, hits []stages.Hit) (inRules int) {
	return splitPortable(r, r.reached[:n], items, hits)
}

func (r *round) lookUp(items []uint64, ranges []useRange, least uint64) bool {
	return r.lookUpPortable(items, ranges, least)
}
