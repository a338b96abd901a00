package align

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/gidx-pipe/gidx/internal/succinct/buckets"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
	"github.com/gidx-pipe/gidx/stages"
)

const (
	// longSymbol is the length from which a symbol is searched for seeds once. A shorter one is
	// searched in each long rule that has it, since on its own it could not tell a seed from chance.
	longSymbol = 96
	// edge is how much of a long child is searched again with its neighbours.
	edge = 24
	// textBatch is about how much text is searched for seeds at a time.
	textBatch = 1 << 14
	// seedShare is about the share of the work that finding seeds is.
	seedShare = 0.3
)

// A Segment is a grammar whose roots are documents, or pieces of them.
type Segment struct {
	Rules stages.Rules
	// Pieces are those to search, in order.
	Pieces []int
	// Whole has the document of each piece that is only a part of it.
	Whole   map[int]Whole
	Threads int
	// Advance hears, from any goroutine, that another share of the work is done.
	Advance func(share float64)
}

// A Whole is a document in which a piece starts at an offset.
type Whole struct {
	Text
	Offset int64
}

// Found has the alignments in a segment, each at the lowest symbol that decides it. So its size
// follows the distinct text.
type Found struct {
	rules   stages.Rules
	adding  sync.Mutex
	inside  map[uint32][]Piece // these hold wherever the symbol occurs
	asRoot  map[uint32][]Piece // and these only where it is a whole document
	inWhole map[int][]Piece    // by piece, at offsets in its document
	whole   map[int]Whole
	// nodes has the symbols of inside and their ancestors.
	nodes map[uint32]*node
}

type node struct {
	pieces []Piece
	below  []link // the children that lead to more
}

type link struct {
	*node
	offset int64
}

// A grammarSearch is the search of one segment.
type grammarSearch struct {
	*Queries
	*Segment
	*Found
	ctx     context.Context
	roots   map[uint32][]int // the pieces of each
	reached []bool           // the roots, and the long symbols under them
	runs    []run
}

// A run is a range of a symbol's expansion that is searched for seeds.
type run struct {
	symbol uint32
	span
}

// A seed is a window in a symbol, which it may overhang.
type seed struct {
	length int64 // of the symbol, which is less than that of its parents
	symbol uint32
	span
}

// A find is a seed as it is first stored.
type find struct {
	strand, symbol uint32
	origin         int64
}

// Search finds the alignments in a segment. A damaged grammar may make it panic.
func (q *Queries) Search(ctx context.Context, segment *Segment) (*Found, error) {
	s := &grammarSearch{Queries: q, Segment: segment, ctx: ctx, Found: &Found{
		rules: segment.Rules, whole: segment.Whole, inside: map[uint32][]Piece{}, asRoot: map[uint32][]Piece{}, inWhole: map[int][]Piece{},
	}}
	if err := s.listRuns(); err != nil {
		return nil, err
	}
	for _, b := range q.batches() {
		finds, starts, err := s.findSeeds(b)
		if err != nil {
			return nil, err
		}
		climbs := make([]*climb, s.Threads)
		err = parallel.Do(s.Threads, len(b.scores), func(thread, i int) (err error) {
			defer s.Advance((1 - seedShare) / float64(len(q.texts)))
			if starts[2*i] == starts[2*i+2] {
				return nil
			}
			if climbs[thread] == nil {
				climbs[thread] = &climb{grammarSearch: s, windowReader: windowReader{aligner: aligner{Queries: q}}}
				if climbs[thread].climber, err = s.Rules.NewClimber(); err != nil {
					return err
				}
			}
			c := climbs[thread]
			c.use(b.first + i)
			if err := c.run(finds[starts[2*i]:starts[2*i+1]], false); err != nil {
				return err
			}
			return c.run(finds[starts[2*i+1]:starts[2*i+2]], true)
		})
		if err != nil {
			return nil, err
		}
	}
	return s.Found, s.link()
}

var errRules = wire.Corruptf("a symbol is no longer than one in its rule")

// listRuns goes through the long symbols under the roots. The runs of each are its text, less
// the middle of its long children.
func (s *grammarSearch) listRuns() error {
	s.roots, s.reached = map[uint32][]int{}, make([]bool, s.Rules.Symbols())
	var pending, rule []uint32
	reach := func(symbol uint32) {
		if !s.reached[symbol] {
			s.reached[symbol], pending = true, append(pending, symbol)
		}
	}
	for _, piece := range s.Pieces {
		if root := s.Rules.Root(piece); root != stages.Empty {
			s.roots[root] = append(s.roots[root], piece)
			reach(root)
		}
	}
	for n := 0; len(pending) > 0; n++ {
		if n%textBatch == 0 && s.ctx.Err() != nil {
			return s.ctx.Err()
		}
		symbol := pending[len(pending)-1]
		pending, rule = pending[:len(pending)-1], s.Rules.Rule(rule[:0], symbol)
		var from, at int64
		add := func(to int64) {
			for ; to-from > edge; from += textBatch {
				s.runs = append(s.runs, run{symbol, span{from, min(from+textBatch+2*edge, to)}})
			}
		}
		for _, child := range rule {
			length := s.Rules.Length(child)
			if length >= longSymbol {
				reach(child)
				add(at + edge)
				from = at + length - edge
			}
			at += length
		}
		if add(at); len(rule) > 0 && at != s.Rules.Length(symbol) {
			return errRules
		}
	}
	return nil
}

// findSeeds returns those of a batch by strand, and where each strand's start.
func (s *grammarSearch) findSeeds(b *batch) ([]find, []uint32, error) {
	const runsPerTask = 1 << 10
	seeders, lists := make([]*seeder, s.Threads), make([][]find, (len(s.runs)+runsPerTask-1)/runsPerTask+1)
	err := parallel.Do(s.Threads, len(lists), func(thread, task int) error {
		defer s.Advance(seedShare * float64(len(b.scores)) / float64(len(s.texts)) / float64(len(lists)))
		if seeders[thread] == nil {
			seeders[thread] = &seeder{batch: b}
		}
		var text []byte
		var held []run // whose spans start where they would in text
		var ends []int
		flush := func() {
			seeders[thread].scan(text, func(strand uint32, at, origin int) {
				i, _ := slices.BinarySearch(ends, at)
				f := find{strand, held[i].symbol, held[i].from + int64(origin)}
				if list := lists[task]; len(list) == 0 || list[len(list)-1] != f {
					lists[task] = append(list, f)
				}
			})
			text, held, ends = text[:0], held[:0], ends[:0]
		}
		defer flush()
		add := func(r run, extract func(dst []byte) error) error {
			if len(text) > textBatch {
				flush()
			}
			start := len(text)
			text = slices.Grow(text, int(r.to-r.from)+1)[:start+int(r.to-r.from)]
			err := extract(text[start:])
			r.from -= int64(start)
			held, ends, text = append(held, r), append(ends, len(text)), append(text, textSeparator)
			return cmp.Or(err, s.ctx.Err())
		}
		if task == len(lists)-1 {
			return s.eachSeam(add)
		}
		for _, r := range s.runs[task*runsPerTask : min((task+1)*runsPerTask, len(s.runs))] {
			if err := add(r, func(dst []byte) error { return s.Rules.Expand(dst, r.symbol, r.from) }); err != nil {
				return err
			}
		}
		return nil
	})
	order := buckets.New(2 * len(b.scores))
	for _, list := range lists {
		for _, f := range list {
			order.Count(f.strand)
		}
	}
	finds := make([]find, order.Sum())
	for _, list := range lists {
		for _, f := range list {
			finds[order.Place(f.strand)] = f
		}
	}
	return finds, order.Starts(), err
}

// eachSeam visits the text around the end of each piece whose document goes on, as a run of its root.
func (s *grammarSearch) eachSeam(visit func(run, func(dst []byte) error) error) error {
	for piece, whole := range s.Whole {
		root := s.Rules.Root(piece)
		if root == stages.Empty {
			continue
		}
		if end := whole.Offset + s.Rules.Length(root); end < whole.Length {
			from, to := max(end-longSymbol, 0), min(end+longSymbol, whole.Length)
			if err := visit(run{root, span{from - whole.Offset, to - whole.Offset}}, func(dst []byte) error { return whole.Extract(dst, from) }); err != nil {
				return err
			}
		}
	}
	return nil
}

// A climb takes the seeds of one strand up the grammar, the shortest symbols first. So all that
// reach a symbol are there when its turn comes, and those whose windows overlap go on as one.
type climb struct {
	*grammarSearch
	windowReader
	climber stages.Climber
	waiting seedHeap
	parents []stages.Place
	pieces  []Piece
}

func (c *climb) run(finds []find, reverse bool) error {
	c.waiting = c.waiting[:0]
	for _, f := range finds {
		c.waiting.push(seed{c.Rules.Length(f.symbol), f.symbol, c.aligner.windowAt(c.number, f.origin)})
	}
	for len(c.waiting) > 0 {
		s := c.waiting.pop()
		for len(c.waiting) > 0 && c.waiting[0].symbol == s.symbol && c.waiting[0].from < s.to {
			s.to = max(s.to, c.waiting.pop().to)
		}
		if err := cmp.Or(c.ctx.Err(), c.visit(s, reverse)); err != nil {
			return err
		}
	}
	return nil
}

// visit aligns a window that its symbol holds, and otherwise passes it on to the parents.
func (c *climb) visit(s seed, reverse bool) (err error) {
	text := Text{s.length, func(dst []byte, offset int64) error { return c.Rules.Expand(dst, s.symbol, offset) }}
	for s.from >= 0 && s.to <= s.length {
		window := s.span
		if c.pieces, s.span, err = c.read(c.pieces[:0], text, window, reverse); err != nil || s.span == window {
			keep(c.Found, c.inside, s.symbol, c.pieces)
			return err
		}
	}
	asRoot := false
	for _, piece := range c.roots[s.symbol] {
		if whole, isPart := c.Whole[piece]; isPart && err == nil {
			c.pieces, err = c.readDocument(c.pieces[:0], whole.Text, span{s.from + whole.Offset, s.to + whole.Offset}, reverse)
			keep(c.Found, c.inWhole, piece, c.pieces)
		} else if !asRoot && err == nil && s.from < s.length && s.to > 0 {
			c.pieces, err = c.readDocument(c.pieces[:0], text, s.span, reverse)
			keep(c.Found, c.asRoot, s.symbol, c.pieces)
			asRoot = true
		}
	}
	c.parents = c.climber.Parents(c.parents[:0], s.symbol)
	for _, parent := range c.parents {
		if length := c.Rules.Length(parent.Symbol); length <= s.length {
			return errRules
		} else if c.reached[parent.Symbol] {
			c.waiting.push(seed{length, parent.Symbol, span{s.from + parent.Offset, s.to + parent.Offset}})
		}
	}
	return err
}

func keep[K comparable](f *Found, in map[K][]Piece, key K, pieces []Piece) {
	if len(pieces) > 0 {
		f.adding.Lock()
		defer f.adding.Unlock()
		in[key] = append(in[key], pieces...)
	}
}

// link notes the ways down from the roots to the symbols that have alignments.
func (s *grammarSearch) link() error {
	s.nodes = map[uint32]*node{}
	for symbol, pieces := range s.inside {
		s.nodes[symbol] = &node{pieces: pieces}
	}
	climber, err := s.Rules.NewClimber()
	var parents []stages.Place
	for pending := slices.Collect(maps.Keys(s.inside)); len(pending) > 0 && err == nil; err = s.ctx.Err() {
		symbol := pending[len(pending)-1]
		pending, parents = pending[:len(pending)-1], climber.Parents(parents[:0], symbol)
		child := s.nodes[symbol]
		for _, parent := range parents {
			if s.Rules.Length(parent.Symbol) <= s.Rules.Length(symbol) {
				return errRules
			} else if !s.reached[parent.Symbol] {
				continue
			}
			n := s.nodes[parent.Symbol]
			if n == nil {
				n, pending = new(node), append(pending, parent.Symbol)
				s.nodes[parent.Symbol] = n
			}
			n.below = append(n.below, link{child, parent.Offset})
		}
	}
	return err
}

// AppendPieces appends the alignments in one of the segment's pieces, in no order and some perhaps
// twice, as those of a document.
func (f *Found) AppendPieces(dst []Piece, piece, document int) []Piece {
	add := func(pieces []Piece, offset int64) {
		for _, p := range pieces {
			p.Document, p.Start, p.End = document, p.Start+offset, p.End+offset
			dst = append(dst, p)
		}
	}
	root := f.rules.Root(piece)
	whole, isPart := f.whole[piece]
	if add(f.inWhole[piece], 0); !isPart {
		add(f.asRoot[root], 0)
	}
	for pending := []link{{f.nodes[root], whole.Offset}}; len(pending) > 0 && pending[0].node != nil; {
		at := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		add(at.pieces, at.offset)
		for _, child := range at.below {
			pending = append(pending, link{child.node, at.offset + child.offset})
		}
	}
	return dst
}
