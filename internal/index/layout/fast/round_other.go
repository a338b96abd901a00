//go:build !amd64 || purego

package fast

// vectorRound is empty where there are no vector loops.
type vectorRound struct{}

func (vectorRound) prepare(*uses) {}

func (r *round) lookUp(items []uint64) { r.lookUpPortable(items, r.spans[:]) }

func (r *round) expand(items []uint64, n int) (left, reached int) { return r.expandPortable(items, n) }

func (r *round) split(n int, rules []uint64) int {
	return r.splitPortable(r.reached[:n], rules, r.hits[:])
}
