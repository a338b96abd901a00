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

	"github.com/gidx-pipe/gidx/internal/succinct"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

const (
	// maxEdges is how many edges are kept from one primary occurrence to the next.
	maxEdges = 1 << 20
	// keptVertices is how much room for vertices is kept from one query to the next.
	keptVertices = 1 << 14
	// hitBatch is the most hits that are passed on at a time.
	hitBatch = 1024
)

// A Use is an offset in a rule that the query has reached, or in a document. As
// an edge of the graph, it says where a symbol stands. As the start of a climb,
// it says where an occurrence does.
type Use struct {
	target int   // a vertex, or the complement of a document's number
	offset int64 // in the target's expansion
}

// A vertex is a rule that a query has reached.
type vertex struct {
	node     succinct.Node // its definition
	number   int           // of its definition
	start    int64         // of its definition in the text
	from, to int           // its uses in edges; to is 0 until they are decoded
}

// A visit is an occurrence in a rule, some of whose uses are still to follow.
type visit struct {
	from, to int // those uses, in edges
	offset   int64
}

// A graph is the part of the grammar that a query has decoded.
type graph struct {
	vertexOf map[int]int // by the number of a definition
	vertices []vertex
	edges    []Use
	visits   []visit // the stack of a climb
}

// A Climber does the second half of a search. It starts from occurrences in the
// expansions of symbols, and counts, tallies or locates their copies in the
// documents. It is not safe for concurrent use.
type Climber struct {
	*Index
	*graph // nil between queries
	// lastGraph can be a quarter of the index's size. So the next query uses its
	// memory again only if the garbage collector has not wanted it.
	lastGraph weak.Pointer[graph]
	hits      []stages.Hit // nil until the first hit is located
	documents int          // those that are not empty
	steps     int          // uses followed, by which tests measure work
}

// NewClimber returns the working state for one goroutine's climbs.
func (x *Index) NewClimber() (stages.Climber, error) {
	if err := x.searchable(); err != nil {
		return nil, err
	}
	return x.newClimber(), nil
}

func (x *Index) newClimber() *Climber { return &Climber{Index: x, documents: x.rooted.Ones()} }

func (c *Climber) begin() {
	c.graph = c.lastGraph.Value()
	// Clearing a large map would cost every small query after it.
	if c.graph == nil || cap(c.vertices) > keptVertices {
		c.graph = &graph{vertexOf: map[int]int{}}
		c.lastGraph = weak.Make(c.graph)
	}
	c.forget()
}

func (c *Climber) end() { c.graph = nil }

func (g *graph) forget() {
	clear(g.vertexOf)
	g.vertices, g.edges = g.vertices[:0], g.edges[:0]
}

// atPrimaries yields the start of the climb from each primary occurrence.
func (c *Climber) atPrimaries(p *stages.Primaries) iter.Seq[Use] {
	if len(p.Pattern) == 1 {
		return c.atPlaces(c.Places(nil, p))
	}
	return func(yield func(Use) bool) {
		at := 0
		for i, cut := range p.Cuts {
			for ; at < p.Ends[i]; at++ {
				if !yield(c.atColumn(p.Columns[at], cut.Left)) {
					return
				}
			}
		}
	}
}

// atPlaces yields the starts of the climbs from places.
func (c *Climber) atPlaces(places []stages.Place) iter.Seq[Use] {
	return func(yield func(Use) bool) {
		for _, place := range places {
			if !c.atSymbol(place.Symbol, place.Offset, yield) {
				return
			}
		}
	}
}

// atColumn returns the start of a climb from an occurrence that has left bytes
// before a column.
func (c *Climber) atColumn(column uint32, left int) Use {
	leaf := int(c.labels.Get(int(column)))
	return c.useOf(c.columnNode(leaf), c.start(leaf)-int64(left))
}

// atSymbol passes to yield the starts of the climbs from an occurrence at an
// offset of a symbol. It stops, and returns false, when yield does.
func (c *Climber) atSymbol(symbol uint32, offset int64, yield func(Use) bool) bool {
	if c.terminals.Get(int(symbol)) {
		// A terminal has no definition to be a vertex, so a climb starts at each use.
		return c.leafUses(int(symbol), yield)
	}
	preorder, firstLeaf := c.definition(int(symbol))
	return yield(c.within(c.shape.Node(preorder), c.start(firstLeaf)+offset))
}

// leafUses passes each leaf that is labelled symbol to yield. It stops, and
// returns false, when yield does.
func (c *Climber) leafUses(symbol int, yield func(Use) bool) bool {
	for leaf := range c.leaves.Select(symbol, 0) {
		if !yield(c.useOf(c.leafNode(leaf), c.start(leaf))) {
			return false
		}
	}
	return true
}

// useOf turns a position of the text into an offset in the parent of v. If v is
// a document's root, the position must be its start.
func (c *Climber) useOf(v succinct.Node, position int64) Use {
	parent := c.shape.Parent(v)
	if parent == succinct.Root {
		return Use{^c.documentOf(v), 0}
	}
	return c.within(parent, position)
}

// within turns a position of the text into an offset in a definition that covers
// it. The definition becomes a vertex, if it is not one yet.
func (c *Climber) within(definition succinct.Node, position int64) Use {
	number := c.defines.Rank1(definition.Preorder())
	firstLeaf := definition.Preorder() - number
	if c.counts.Get(number) == 1 { // only a document's root can occur just once
		return Use{^c.documentOf(definition), position - c.start(firstLeaf)}
	}
	target, ok := c.vertexOf[number]
	if !ok {
		target = len(c.vertices)
		c.vertexOf[number] = target
		c.vertices = append(c.vertices, vertex{number: number, node: definition, start: c.start(firstLeaf)})
	}
	return Use{target, position - c.vertices[target].start}
}

// documentOf returns the document of a child of the virtual root.
func (c *Climber) documentOf(v succinct.Node) int {
	child := max(0, c.documents-1-c.shape.RightSiblings(succinct.Root, v))
	if c.documents == c.rooted.Len() { // no document is empty
		return child
	}
	return c.rooted.Select1(child)
}

// usesOf returns the range of edges that leave a vertex, which is never empty.
// It decodes them on the first call.
func (c *Climber) usesOf(ctx context.Context, target int) (from, to int, err error) {
	if v := &c.vertices[target]; v.to > 0 {
		return v.from, v.to, nil
	}
	// The rule is used where its definition stands, and at each of its leaves.
	v, from := c.vertices[target], len(c.edges)
	c.edges = append(c.edges, c.useOf(v.node, v.start))
	c.leafUses(c.defined(v.number), func(use Use) bool {
		c.edges = append(c.edges, use)
		if len(c.edges)%4096 == 0 {
			err = ctx.Err()
		}
		return err == nil
	})
	if len(c.edges) > c.shape.Len() { // each node is at most one edge
		err = errLoop
	}
	c.vertices[target].from, c.vertices[target].to = from, len(c.edges)
	return from, len(c.edges), err
}

// Locate implements [stages.Finder].
func (f *Finder) Locate(ctx context.Context, p *stages.Primaries, yield func([]stages.Hit) bool) error {
	return f.locate(ctx, f.atPrimaries(p), yield)
}

// Locate implements [stages.Climber].
func (c *Climber) Locate(ctx context.Context, places []stages.Place, yield func([]stages.Hit) bool) error {
	return c.locate(ctx, c.atPlaces(places), yield)
}

// locate passes the copies of the occurrences at starts to yield, until it
// returns false. Each start must be made just when it is wanted, since it names a
// vertex, and the graph may be dropped between one start and the next.
func (c *Climber) locate(ctx context.Context, starts iter.Seq[Use], yield func([]stages.Hit) bool) error {
	if c.hits == nil {
		c.hits = make([]stages.Hit, 0, hitBatch)
	}
	c.begin()
	defer c.end()
	b := batch{hits: c.hits, yield: yield, textLength: c.start(c.leaves.Len())}
	for start := range starts {
		more, err := c.climb(ctx, start, &b)
		if !more {
			return err
		}
		if len(c.edges) > maxEdges {
			c.forget()
		}
	}
	_, err := b.flush(ctx)
	return err
}

// A batch gathers hits for the caller of locate.
type batch struct {
	hits  []stages.Hit
	yield func([]stages.Hit) bool
	// textLength is the most copies that one occurrence can have. It bounds the
	// work on a damaged index.
	textLength int64
}

// flush passes the hits on, and reports whether the caller wants more.
func (b *batch) flush(ctx context.Context) (more bool, err error) {
	hits := b.hits
	b.hits = b.hits[:0]
	if err := ctx.Err(); err != nil {
		return false, err
	}
	return len(hits) == 0 || b.yield(hits), nil
}

// climb adds the copies of one occurrence to b, by a depth-first search of the
// graph. It reports whether the caller wants more.
func (c *Climber) climb(ctx context.Context, at Use, b *batch) (more bool, err error) {
	c.visits = c.visits[:0]
	var current visit
	var copies int64
	for {
		c.steps++
		if at.target < 0 {
			// The occurrence has reached a document.
			copies++
			if copies > b.textLength {
				return false, wire.Corruptf(`the grammar tree yields more occurrences than section "tree-l" has positions`)
			}
			b.hits = append(b.hits, stages.Hit{Document: ^at.target, Offset: at.offset})
			if len(b.hits) == cap(b.hits) {
				if more, err := b.flush(ctx); !more {
					return false, err
				}
			}
		} else {
			// It has reached a rule, whose uses come before the rest of the current
			// visit. No rule of a sound grammar is on the stack twice.
			c.visits = append(c.visits, current)
			if len(c.visits) > len(c.vertices) {
				return false, errLoop
			}
			current.offset = at.offset
			current.from, current.to, err = c.usesOf(ctx, at.target)
			if err != nil {
				return false, err
			}
		}
		// Go back to the latest visit that has a use left, and follow that use.
		for current.from == current.to {
			if len(c.visits) == 0 {
				return true, nil
			}
			current = c.visits[len(c.visits)-1]
			c.visits = c.visits[:len(c.visits)-1]
		}
		at = c.edges[current.from]
		at.offset += current.offset
		current.from++
	}
}
