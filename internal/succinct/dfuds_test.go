package succinct

import (
	"math/rand/v2"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// A plain is a node of a tree of pointers, which is listed in preorder.
type plain struct {
	children                         []int
	parent, depth, leaves, leafRank  int
	end, halfwayAncestor, childIndex int
}

// shapes say how many open nodes to close before adding the next.
var shapes = map[string]func(rng *rand.Rand) int{
	"path":   func(*rand.Rand) int { return 0 },
	"star":   func(*rand.Rand) int { return 1 },
	"random": func(rng *rand.Rand) int { return rng.IntN(3) },
	"deep":   func(rng *rand.Rand) int { return rng.IntN(2) + rng.IntN(1000)/999*300 },
}

func grow(tb testing.TB, n int, shape string) ([]plain, *Tree, *Levels) {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	nodes, open := make([]plain, n), []int{0}
	for v := 1; v < n; v++ {
		open = open[:max(1, len(open)-shapes[shape](rng))]
		parent := &nodes[open[len(open)-1]]
		nodes[v] = plain{parent: open[len(open)-1], depth: len(open), halfwayAncestor: open[len(open)/2], childIndex: len(parent.children)}
		parent.children, open = append(parent.children, v), append(open, v)
	}
	degrees, leaves := make([]uint32, n), 0
	for v := range nodes {
		degrees[v], nodes[v].leafRank, nodes[v].end = uint32(len(nodes[v].children)), leaves, v+1
		if degrees[v] == 0 {
			nodes[v].leaves, leaves = 1, leaves+1
		}
	}
	for v := n - 1; v > 0; v-- {
		parent := &nodes[nodes[v].parent]
		parent.leaves, parent.end = parent.leaves+nodes[v].leaves, max(parent.end, nodes[v].end)
	}
	tree, levels := NewTree(degrees), NewLevels(degrees)
	return nodes, testkit.Stored(tb, tree.Write, ReadTree), testkit.Stored(tb, levels.Write, ReadLevels)
}

func TestAgainstPointers(t *testing.T) {
	for shape := range shapes {
		for _, n := range append([]int{31, 32, 33, 40_000}, testkit.BoundarySizes[1:]...) {
			nodes, tree, levels := grow(t, n, shape)
			edges := 0
			for preorder, want := range nodes {
				expect := func(operation string, got, want any) {
					if got != want {
						t.Fatalf("%s of %d nodes, node %d: %s is %v, want %v", shape, n, preorder, operation, got, want)
					}
				}
				v := tree.Node(preorder)
				expect("Len", tree.Len(), n)
				expect("Preorder", v.Preorder(), preorder)
				expect("EdgesBefore", v.EdgesBefore(), edges)
				expect("Degree", tree.Degree(v), len(want.children))
				expect("LeafRank", tree.LeafRank(v), want.leafRank)
				expect("NumLeaves", tree.NumLeaves(v), want.leaves)
				expect("End", tree.End(v), want.end)
				expect("Depth", levels.Depth(preorder), want.depth)
				expect("ancestor 0", levels.LevelAncestor(preorder, want.depth, 0), preorder)
				expect("root", levels.LevelAncestor(preorder, want.depth, want.depth), 0)
				expect("halfway ancestor", levels.LevelAncestor(preorder, want.depth, want.depth-want.depth/2), want.halfwayAncestor)
				edges += len(want.children)
				if preorder == 0 {
					continue
				}
				parent, right := tree.Node(want.parent), nodes[want.parent].children[want.childIndex+1:]
				expect("Parent", tree.Parent(v), parent)
				expect("Child", tree.Child(parent, want.childIndex), v)
				expect("RightSiblings", tree.RightSiblings(parent, v), len(right))
			}
		}
	}
}

// The star shows that no operation grows with the degree, and the path that none
// grows with the depth.
func BenchmarkTree(b *testing.B) {
	const n = 1 << 18
	for shape := range shapes {
		nodes, tree, levels := grow(b, n, shape)
		testkit.Time(b, shape+"/parent", n-1, func(i int) { tree.Parent(tree.Node(i + 1)) })
		testkit.Time(b, shape+"/child", n-1, func(i int) { tree.Child(tree.Node(nodes[i+1].parent), nodes[i+1].childIndex) })
		testkit.Time(b, shape+"/leaves", n, func(i int) { tree.NumLeaves(tree.Node(i)) })
		testkit.Time(b, shape+"/ancestor", n, func(i int) {
			depth := levels.Depth(i)
			levels.LevelAncestor(i, depth, depth/2)
		})
	}
}
