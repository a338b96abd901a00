package compact

// This file tracks secondary occurrences up the grammar tree (section 5.2). An
// occurrence in a rule is also one in the parent of each node labelled with that
// rule: its definition, and the leaves that select finds in X'. A rule with one
// such node is a document and is passed over, so every rule that is visited
// multiplies the occurrences, and the steps are fewer than twice the hits.
//
// Many occurrences take the same steps, which cost a select and a parent each. So
// a query decodes the uses of a rule once, into the vertices and edges of the part
// of the grammar that it has reached.

import (
	"context"
	"iter"
	"weak"

	"github.com/gidx-pipe/gidx/internal/succinct/dfuds"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

const (
	batchHits = 1024
	// maxEdges is how many edges are kept from one primary occurrence to the
	// next, and keptVertices how much room for vertices from one query to the next.
	maxEdges     = 1 << 20
	keptVertices = 1 << 14
)

// A Hit is an occurrence of a pattern.
type Hit struct {
	Document int
	Offset   int64
}

// A Use is a node of the grammar tree, and so a place where its symbol stands.
type Use struct {
	target int   // a vertex, or the complement of a document
	offset int64 // in the target's expansion
}

// A vertex is a rule that a query has reached.
type vertex struct {
	node     dfuds.Node // its definition
	number   int        // of its definition
	start    int64      // of its definition in the text
	from, to int        // its uses in edges; to is 0 until they are decoded
}

// A visit is an occurrence in a rule, some of whose uses are still to follow.
type visit struct {
	from, to int
	offset   int64
}

// A reach is the part of the grammar that a query has decoded, and its buffers.
type reach struct {
	numbers  map[int]int // the vertex of each definition
	vertices []vertex
	edges    []Use
	visits   []visit
	hits     []Hit
}

type climber struct {
	*Index
	*reach // during a query
	// spare is the last query's. It can be a quarter of the index's size, so it is
	// used again only until the garbage collector wants it.
	spare     weak.Pointer[reach]
	documents int // those that are not empty
	steps     int // uses followed, by which tests measure work
}

func (c *climber) begin() {
	// Clearing a large map would cost every small query after it.
	if c.reach = c.spare.Value(); c.reach == nil || cap(c.vertices) > keptVertices {
		c.reach = &reach{numbers: map[int]int{}, hits: make([]Hit, 0, batchHits)}
		c.spare = weak.Make(c.reach)
	}
	c.forget()
	c.hits = c.hits[:0]
}

func (c *climber) end() { c.reach = nil }

func (r *reach) forget() {
	clear(r.numbers)
	r.vertices, r.edges = r.vertices[:0], r.edges[:0]
}

// Primary returns the place of an occurrence that has left bytes before a column.
func (c *climber) Primary(column uint32, left int) Use {
	leaf := int(c.labels.Get(int(column)))
	use := c.useOf(c.columnNode(leaf), c.start(leaf))
	use.offset -= int64(left)
	return use
}

// Terminal yields the places where the terminal rule of b stands.
func (c *climber) Terminal(b byte) iter.Seq[Use] {
	return func(yield func(Use) bool) {
		if rank, ok := c.terminalRank(b); ok {
			c.leafUses(c.terminals.Select1(rank), yield)
		}
	}
}

// leafUses passes each leaf that is labelled symbol to yield, while it agrees.
func (c *climber) leafUses(symbol int, yield func(Use) bool) {
	for leaf := range c.leaves.Select(symbol, 0) {
		if !yield(c.useOf(c.shape.Node(c.defines.Select0(leaf)), c.start(leaf))) {
			return
		}
	}
}

// useOf places v, which starts at the given position of the text, in its parent.
func (c *climber) useOf(v dfuds.Node, position int64) Use {
	parent := c.shape.Parent(v)
	if parent == dfuds.Root {
		return Use{^c.documentOf(v), 0}
	}
	number := c.defines.Rank1(parent.Preorder())
	firstLeaf := parent.Preorder() - number
	if c.counts.Get(number) == 1 {
		return Use{^c.documentOf(parent), position - c.start(firstLeaf)}
	}
	target, ok := c.numbers[number]
	if !ok {
		target = len(c.vertices)
		c.numbers[number] = target
		c.vertices = append(c.vertices, vertex{number: number, node: parent, start: c.start(firstLeaf)})
	}
	return Use{target, position - c.vertices[target].start}
}

// documentOf returns the document of a child of the virtual root.
func (c *climber) documentOf(v dfuds.Node) int {
	k := max(0, c.documents-1-c.shape.RightSiblings(dfuds.Root, v))
	if c.documents == c.rooted.Len() {
		return k
	}
	return c.rooted.Select1(k)
}

// usesOf returns the range of edges that leave a vertex, which is never empty.
func (c *climber) usesOf(ctx context.Context, target int) (from, to int, err error) {
	if v := &c.vertices[target]; v.to > 0 {
		return v.from, v.to, nil
	}
	v, from := c.vertices[target], len(c.edges)
	c.edges = append(c.edges, c.useOf(v.node, v.start))
	c.leafUses(c.defined(v.number), func(use Use) bool {
		if c.edges = append(c.edges, use); len(c.edges)%4096 == 0 {
			err = ctx.Err()
		}
		return err == nil
	})
	if len(c.edges) > c.shape.Len() {
		err = errLoop
	}
	c.vertices[target].from, c.vertices[target].to = from, len(c.edges)
	return from, len(c.edges), err
}

// Locate passes the occurrences that follow from those at the given places to
// yield, in batches, until it returns false. The places must come from Primary or
// Terminal as they are wanted, for they hold only until the next one.
func (c *climber) Locate(ctx context.Context, places iter.Seq[Use], yield func([]Hit) bool) (err error) {
	c.begin()
	defer c.end()
	room := c.start(c.leaves.Len())
	flush := func() bool {
		if room -= int64(len(c.hits)); room < 0 {
			err = wire.Corruptf(`the grammar tree yields more occurrences than section "tree-l" has positions`)
		} else {
			err = ctx.Err()
		}
		batch := c.hits
		c.hits = c.hits[:0]
		return err == nil && (len(batch) == 0 || yield(batch))
	}
	for place := range places {
		if more, failure := c.climb(ctx, place, flush); failure != nil {
			return failure
		} else if !more {
			return err
		}
		if len(c.edges) > maxEdges {
			c.forget()
		}
	}
	flush()
	return err
}

// climb reports the occurrences that follow from one, depth first.
func (c *climber) climb(ctx context.Context, at Use, flush func() bool) (more bool, err error) {
	c.visits = c.visits[:0]
	var current visit
	for {
		if c.steps++; at.target < 0 {
			if c.hits = append(c.hits, Hit{^at.target, at.offset}); len(c.hits) == batchHits && !flush() {
				return false, nil
			}
		} else {
			if c.visits = append(c.visits, current); len(c.visits) > len(c.vertices) {
				return false, errLoop
			}
			if current.from, current.to, err = c.usesOf(ctx, at.target); err != nil {
				return false, err
			}
			current.offset = at.offset
		}
		for current.from == current.to {
			if len(c.visits) == 0 {
				return true, nil
			}
			current, c.visits = c.visits[len(c.visits)-1], c.visits[:len(c.visits)-1]
		}
		at = c.edges[current.from]
		at.offset += current.offset
		current.from++
	}
}
