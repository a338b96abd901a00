package query

// A search that takes U for T, or passes over gaps, runs on a twin of the index. Where a
// segment has such letters, its twin is a grammar in memory in whose nucleotides U has become T
// and the gaps are gone. Every kind of search works on that as it is, and only positions
// have to be turned back. All other segments of the twin are those of the index.

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/gidx-pipe/gidx/internal/grammar/normal"
	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// twins has the twin of a collection for each set of letters that is folded.
type twins struct {
	mutex sync.Mutex
	of    map[document.Letters]*collection
}

// folded returns the view that x is in the twin for some letters, or x if it has none of
// them. It is for a call in flight.
func (x *Index) folded(ctx context.Context, fold document.Letters) (*Index, error) {
	needed := false
	for i := 0; i < len(x.searched) && fold != 0 && !needed; i++ {
		l, err := x.searched[i].letters(ctx)
		if err != nil {
			return nil, err
		}
		needed = l.all&fold != 0
	}
	if !needed {
		return x, nil
	}
	twin, err := x.twin(ctx, fold)
	if err != nil {
		return nil, err
	}
	view := &Index{collection: twin, threads: x.threads, inCall: true, searched: slices.Clone(x.searched)}
	for i, t := range view.searched {
		view.searched[i].segment = twin.segments[t.number]
	}
	return view, nil
}

func (c *collection) twin(ctx context.Context, fold document.Letters) (*collection, error) {
	c.twins.mutex.Lock()
	defer c.twins.mutex.Unlock()
	if twin := c.twins.of[fold]; twin != nil {
		return twin, nil
	}
	twin := &collection{settings: c.settings, residents: c.residents}
	for _, f := range c.files {
		first := len(twin.segments)
		opened, err := f.Twin(func(number int) ([]int64, error) { return twin.segments[first+number].foldedLengths() })
		if err != nil {
			return nil, err
		}
		twin.add(opened)
	}
	for i, s := range twin.segments {
		s.origin = c.segments[i]
		// A damaged segment is never searched, so it need not be folded.
		if l, err := s.letters(ctx); err == nil && l.all&fold != 0 {
			s.fold, s.hasGrid = fold, false
		} else if err != nil && !errors.Is(err, ErrCorrupt) {
			return nil, err
		}
	}
	if c.twins.of == nil {
		c.twins.of = map[document.Letters]*collection{}
	}
	c.twins.of[fold] = twin
	return twin, nil
}

// A foldedReader is the layout of a twin's segment.
type foldedReader struct {
	stages.Reader
	lengths []int64 // of the pieces
	rules   stages.Rules
	// gapped has, for each symbol of those rules that has a gap, where each child ends with
	// and without the gaps. It is nil for a gap itself.
	gapped map[uint32][]childEnd
}

type childEnd struct {
	symbol     uint32
	full, kept int64
}

func (r *foldedReader) Rules() (stages.Rules, error) { return r.Reader.(stages.RuleReader).Rules() }

func (s *segment) foldedLengths() ([]int64, error) {
	if s.fold == 0 {
		return nil, nil
	}
	reader, err := s.reader(context.Background())
	if err != nil {
		return nil, err
	}
	return reader.(*foldedReader).lengths, nil
}

// A foldedSymbol is a symbol of the origin as two of the new grammar.
type foldedSymbol struct {
	asItIs, folded uint32
	kept           int64 // the length of the second
}

// newFoldedReader copies the origin's rules, adds a folded form of each that differs, and
// leaves it to the normal form to drop what no document uses.
func (s *segment) newFoldedReader(ctx context.Context) (stages.Reader, error) {
	l, err := s.letters(ctx)
	if err != nil {
		return nil, err
	}
	r := &foldedReader{gapped: map[uint32][]childEnd{}}
	if r.rules, err = s.origin.rules(ctx); err != nil {
		return nil, err
	}
	order, err := r.rules.ChildrenFirst(ctx)
	if err != nil {
		return nil, err
	}
	var g stages.Grammar
	var rule []uint32
	symbols := make([]foldedSymbol, r.rules.Symbols())
	for _, symbol := range order {
		if rule = r.rules.Rule(rule[:0], symbol); len(rule) > 0 {
			symbols[symbol] = r.foldRule(&g, symbol, rule, symbols)
		} else if symbols[symbol], err = r.foldTerminal(symbol, s.fold); err != nil {
			return nil, err
		}
	}
	r.lengths = make([]int64, s.Pieces)
	for piece := range r.lengths {
		switch root := r.rules.Root(piece); {
		case root == stages.Empty:
		case l.of[piece]&s.fold == 0:
			g.Start, r.lengths[piece] = append(g.Start, symbols[root].asItIs), r.rules.Length(root)
		case symbols[root].kept > 0:
			g.Start, r.lengths[piece] = append(g.Start, symbols[root].folded), symbols[root].kept
		}
	}
	normalized, err := normal.Normalize(ctx, &g, r.lengths)
	if err != nil {
		return nil, damage(ctx, "the grammar", err)
	}
	r.Reader = layout.NewInMemory(func(int) (*layout.Decoded, error) { return layout.NewDecoded(normalized, nil) })
	return r, nil
}

func (r *foldedReader) foldTerminal(symbol uint32, fold document.Letters) (foldedSymbol, error) {
	b := []byte{0}
	err := r.rules.Expand(b, symbol, 0)
	f := foldedSymbol{uint32(b[0]), uint32(b[0]), 1}
	if b[0] == 'U' && fold&document.Uracil != 0 {
		f.folded = 'T'
	} else if strings.IndexByte(document.GapSymbols, b[0]) >= 0 && fold&document.Gaps != 0 {
		f.folded, f.kept, r.gapped[symbol] = stages.Empty, 0, nil
	}
	return f, err
}

// foldRule adds the forms of a rule, which it overwrites.
func (r *foldedReader) foldRule(g *stages.Grammar, symbol uint32, rule []uint32, symbols []foldedSymbol) (f foldedSymbol) {
	var folded []uint32
	differs := slices.ContainsFunc(rule, func(child uint32) bool { return symbols[child].folded != symbols[child].asItIs })
	var ends []childEnd
	var full int64
	for i, child := range rule {
		c := symbols[child]
		if f.kept += c.kept; differs {
			full += r.rules.Length(child)
			if ends = append(ends, childEnd{child, full, f.kept}); c.kept > 0 {
				folded = append(folded, c.folded)
			}
		}
		rule[i] = c.asItIs
	}
	f.asItIs = g.Add(rule...)
	if f.folded = f.asItIs; differs {
		if f.folded = stages.Empty; f.kept > 0 {
			f.folded = g.Add(folded...)
		}
		if f.kept < full {
			r.gapped[symbol] = ends
		}
	}
	return f
}

// unfold turns the offset of a letter in a folded symbol into that in the symbol as it is.
func (r *foldedReader) unfold(symbol uint32, offset int64) (full int64) {
	for ends := r.gapped[symbol]; len(ends) > 0; ends = r.gapped[symbol] {
		i, _ := slices.BinarySearchFunc(ends[:len(ends)-1], offset+1, func(e childEnd, end int64) int { return int(min(max(e.kept-end, -1), 1)) })
		if symbol = ends[i].symbol; i > 0 {
			full, offset = full+ends[i-1].full, offset-ends[i-1].kept
		}
	}
	return full + offset
}

// unfold turns a range of a document of a twin, which is not empty, into that of the index.
func (x *Index) unfold(ctx context.Context, number int, start, end *int64) error {
	if x.segments[0].origin == nil {
		return nil
	}
	_, err := at(x, number, func(p place) (_ struct{}, err error) {
		if *start, err = p.unfold(ctx, *start); err == nil {
			*end, err = p.unfold(ctx, *end-1)
			*end++
		}
		return struct{}{}, err
	})
	return err
}

func (p place) unfold(ctx context.Context, offset int64) (int64, error) {
	number, err := p.SegmentAt(offset)
	if err != nil {
		return 0, err
	}
	s := p.file.segments[number]
	piece := p.Number - s.First
	l, err := s.letters(ctx)
	if err != nil || l.of[piece]&s.fold&document.Gaps == 0 {
		return offset, err
	}
	reader, err := s.reader(ctx)
	before, beforeErr := s.Before(p.Number)
	fullBefore, fullErr := s.origin.Before(p.Number)
	if err = errors.Join(err, beforeErr, fullErr); err != nil {
		return 0, err
	}
	r := reader.(*foldedReader)
	if offset-before >= r.lengths[piece] {
		return 0, wire.Corruptf("an occurrence lies outside its document")
	}
	return fullBefore + r.unfold(r.rules.Root(piece), offset-before), nil
}
