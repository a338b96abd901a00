package query

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"sync"

	"github.com/gidx-pipe/gidx/internal/match/hitsort"
)

// A locator is a segmentSearch's state while it locates.
type locator struct {
	take  func(variant int, hits []Hit) bool // from the finder
	yield func(variant int, hits []Hit) bool // of the current call of locate
	more  bool                               // what yield returned last
	// The hits of [bounded.locate] go through pass to out.
	pass func(variant int, hits []Hit) bool
	out  sink[Hit]
}

// locate passes the wanted hits of the variants in [from, to) to yield, as places in
// documents, until it returns false.
func (s *segmentSearch) locate(from, to int, yield func(variant int, hits []Hit) bool) error {
	if err := s.needTable(); err != nil {
		return err
	}
	s.offset, s.locator.yield, s.locator.more = from, yield, true
	err := s.finder.locate(s.ctx, from, to, s.locator.take)
	s.locator.yield = nil
	return cmp.Or(s.failure, err)
}

func (s *segmentSearch) takeHits(variant int, hits []Hit) bool {
	variant += s.offset
	hits, s.failure = s.inDocuments(hits, s.found.about[variant].length, s.found.about[variant].kinds)
	if len(hits) > 0 {
		s.failure = s.file.Unchanged() // or the hits may be wrong
		s.locator.more = s.failure == nil && s.locator.yield(variant, hits)
	}
	return s.locator.more && s.failure == nil
}

// locate is list for an exact search whose caller wants bare hits, in no order.
func (b *bounded) locate(t task, out sink[Hit]) error {
	return b.with(t, out.inCallback(), func(s *segmentSearch) error {
		s.locator.out = out
		from, to := s.variantsOf(s.from, s.to)
		err := s.locate(from, to, s.locator.pass)
		s.locator.out = nil
		// An exact match runs over an end only where there are several segments. A task
		// then has one pattern, so these may come last.
		if ends := s.endsOf(s.from, s.to); err == nil && s.locator.more && len(ends) > 0 {
			s.window.hits = s.window.hits[:0]
			for _, m := range ends {
				s.window.hits = append(s.window.hits, Hit{Document: m.Document, Offset: m.Start})
			}
			out.take(s.from, s.window.hits)
		}
		return err
	})
}

func (s *segmentSearch) passHits(variant int, hits []Hit) bool {
	return s.locator.out.take(s.found.about[variant].pattern, hits)
}

// endsOf returns those of s.ends that are of the patterns in [from, to).
func (s *segmentSearch) endsOf(from, to int) []Match {
	start := func(pattern int) int {
		return sort.Search(len(s.ends), func(i int) bool { return s.ends[i].Pattern >= pattern })
	}
	return s.ends[start(from):start(to)]
}

// sortMemory bounds the bytes in which all the threads of a call sort.
const sortMemory = 256 << 20

// A lister turns the hits of a task into matches.
type lister struct {
	*segmentSearch
	out  sink[Match]
	ends []Match // those that have not been passed on
	// shapes has the task's variants as matches at offset 0 of document 0, from variant base
	// on. Those of the task's pattern i start at firsts[i].
	base   int
	shapes []Match
	firsts []int
	batch  []Match
}

var listers = sync.Pool{New: func() any { return new(lister) }}

func (b *bounded) list(t task, out sink[Match]) error {
	l := listers.Get().(*lister)
	err := b.with(t, out.inCallback(), func(s *segmentSearch) error {
		l.segmentSearch, l.out, l.ends = s, out, s.endsOf(s.from, s.to)
		err := unlessStopped(l.list())
		if err == nil && !s.wants(s.to-1) && s.to < t.to { // the later batches are not wanted either
			return errStopped
		}
		return err
	})
	*l = lister{shapes: l.shapes[:0], firsts: l.firsts[:0], batch: l.batch}
	if cap(l.shapes) <= maxPooled/matchBytes {
		listers.Put(l)
	}
	return err
}

func (l *lister) list() error {
	from, to := l.variantsOf(l.from, l.to)
	l.base, l.shapes, l.firsts = from, l.shapes[:0], l.firsts[:0]
	most := 0 // variants of one pattern
	for pattern, variant := l.from, from; pattern < l.to; pattern++ {
		first := len(l.shapes)
		for ; variant < to && l.found.about[variant].pattern == pattern; variant++ {
			l.shapes = append(l.shapes, l.found.match(variant, l.options.Text))
		}
		l.firsts, most = append(l.firsts, first), max(most, len(l.shapes)-first)
	}
	l.firsts = append(l.firsts, len(l.shapes))
	var err error
	switch {
	case most == 0:
	case l.options.Unsorted:
		err = l.unsorted()
	default:
		err = l.sorted(most)
	}
	if err != nil {
		return err
	}
	return l.passEnds(l.to)
}

// source is a [hitsort.Source], which numbers the task's patterns from 0, and each pattern's
// variants. With a limit the task has one pattern, and any of its hits will do.
func (l *lister) source(_ context.Context, from, to int, yield func(pattern, variant int, hits []Hit) bool) error {
	left := l.options.Limit
	return l.locate(l.base+l.firsts[from], l.base+l.firsts[to], func(variant int, hits []Hit) bool {
		if l.options.Limit > 0 {
			hits = hits[:min(int64(len(hits)), left)]
		}
		left -= int64(len(hits))
		pattern := l.found.about[variant].pattern - l.from
		return yield(pattern, variant-l.base-l.firsts[pattern], hits) && left != 0
	})
}

func (l *lister) unsorted() error {
	var stopped error
	err := l.source(l.ctx, 0, l.to-l.from, func(pattern, variant int, hits []Hit) bool {
		batch, shape := l.batch[:0], &l.shapes[l.firsts[pattern]+variant]
		for _, hit := range hits {
			batch = shape.appendAt(batch, hit.Document, hit.Offset)
		}
		stopped = l.pass(batch)
		return stopped == nil
	})
	return cmp.Or(err, stopped)
}

func (l *lister) sorted(variants int) error {
	starts, err := l.pieceStarts()
	if err != nil {
		return err
	}
	space, err := hitsort.NewSpace(l.firstDocument, starts, variants)
	if err != nil {
		return err
	}
	return hitsort.Run(l.ctx, space, sortMemory/l.workers(), l.source, l.to-l.from, func(pattern int, hits []hitsort.Hit) error {
		batch, shapes := l.batch[:0], l.shapes[l.firsts[pattern]:]
		for _, hit := range hits {
			batch = shapes[hit.Variant].appendAt(batch, hit.Document, hit.Offset)
		}
		return l.pass(batch)
	})
}

// pass hands on a batch of one pattern, with the matches at ends that sort before its last.
func (l *lister) pass(batch []Match) error {
	pattern := batch[0].Pattern
	if len(l.ends) > 0 {
		if err := l.passEnds(pattern); err != nil {
			return err
		}
		if n, _ := slices.BinarySearchFunc(l.ends, batch[len(batch)-1], compareMatches); n > 0 {
			batch, l.ends = append(batch, l.ends[:n]...), l.ends[n:]
			slices.SortFunc(batch, compareMatches)
		}
	}
	if l.batch = batch; !l.out.take(pattern, batch) {
		return errStopped
	}
	return nil
}

// passEnds hands on the matches at ends that are left of the patterns before next.
func (l *lister) passEnds(next int) error {
	for len(l.ends) > 0 && l.ends[0].Pattern < next {
		pattern := l.ends[0].Pattern
		n := sort.Search(len(l.ends), func(i int) bool { return l.ends[i].Pattern > pattern })
		if !l.out.take(pattern, slices.Clone(l.ends[:n])) {
			return errStopped
		}
		l.ends = l.ends[n:]
	}
	return nil
}
