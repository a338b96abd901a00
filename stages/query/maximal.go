package query

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/match/mem"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// A MaximalMatch is a stretch of a text that occurs in the index, and that no
// longer such stretch contains.
type MaximalMatch struct {
	// Start and End are offsets in the text, from 0, with End excluded.
	Start, End int
	// Hits is the number of its occurrences.
	Hits int64
	// Places has some of them, sorted by document and start. Their Pattern is 0.
	Places []Match
}

// MaximalOptions say which maximal matches are wanted.
type MaximalOptions struct {
	// MinLength is the length of the shortest, at least 1. The greater it is, the
	// more of a text can be skipped.
	MinLength int
	// BothStrands lets a match lie on either strand, and sums the hits of the two.
	// A letter that is no IUPAC nucleotide code, such as the X of a mask, is its
	// own complement.
	BothStrands bool
	// NucleotideStrands, Oligos and SkipGaps are as in [Mode], but codes match only themselves.
	NucleotideStrands, Oligos, SkipGaps bool
	// Places is the most occurrences to give of each match.
	Places int
}

// MaximalMatches passes the maximal exact matches of a text, such as a read or a
// contig, to yield until it returns false. They come by ascending start.
func (x *Index) MaximalMatches(ctx context.Context, text []byte, options MaximalOptions, yield func(MaximalMatch) bool) error {
	if options.MinLength < 1 {
		return fmt.Errorf("the least length of a maximal match is %d; choose 1 or more", options.MinLength)
	}
	if len(text) < options.MinLength {
		return nil
	}
	if err := x.enter(); err != nil {
		return err
	}
	defer x.leave()
	s := maximalSearches.Get().(*maximalSearch)
	defer s.release()
	s.whole, s.ctx, s.probe, s.last = x.nested(x.searched), ctx, mem.ProbeLength(options.MinLength), 0
	if err := s.listStrands(text, &options); err != nil {
		return err
	}
	if err := s.Expect(ctx, mem.Searches(len(text), options.MinLength), Mode{}); err != nil {
		return err
	}
	err := mem.Find(len(text), options.MinLength, s.extend, func(r mem.Range) error {
		m, err := s.describe(r, options.Places)
		if err == nil && !yield(m) {
			return errStopped
		}
		return err
	})
	return unlessStopped(err)
}

// A maximalSearch finds ranges of one text in the index. Whether a match is maximal
// depends on every segment, so it is no engine: it asks exact questions of them all.
type maximalSearch struct {
	whole   Index
	*Index  // the view of it that is searched
	ctx     context.Context
	strands []maximalStrand
	once    bool // a range that is its own reverse complement counts on one strand
	last    int  // the strand that was found last, and is tried first
	probe   int
	buffer  []byte

	// The search for one occurrence, whose closure is made once.
	keepFirst func(int, []Hit) bool
	one       [1][]byte
	hit       Hit
	found     bool
}

// A maximalStrand is the text or an opposite of it, and the view in which that is looked for.
type maximalStrand struct {
	text    []byte
	reverse bool
	in      *Index
}

func (s *maximalSearch) listStrands(text []byte, o *MaximalOptions) (err error) {
	mode := Mode{BothStrands: o.BothStrands, NucleotideStrands: o.NucleotideStrands, Oligos: o.Oligos, SkipGaps: o.SkipGaps}
	if s.Index, err = s.whole.folded(s.ctx, mode.folds()); err != nil {
		return err
	}
	s.strands, s.once = s.strands[:0], o.NucleotideStrands
	add := func(text []byte, reverse bool, kinds match.Kinds) {
		var view *Index
		if err == nil {
			view, err = s.ofKinds(s.ctx, kinds)
		}
		if err == nil && len(view.searched) > 0 {
			s.strands = append(s.strands, maximalStrand{text, reverse, view})
		}
	}
	bases := text
	if o.Oligos && bytes.ContainsAny(text, "Uu") {
		bases = bytes.ReplaceAll(document.AppendUpper(nil, text), []byte("U"), []byte("T"))
		add(bases, false, match.Sequence)
		add(text, false, match.Plain|match.Protein)
	} else {
		s.strands = append(s.strands, maximalStrand{text, false, s.Index})
	}
	if o.BothStrands {
		for _, opposite := range dna.Opposites(text) {
			add(opposite, true, match.Plain)
		}
	}
	if o.BothStrands || o.NucleotideStrands {
		for _, opposite := range dna.Opposites(bases) {
			add(opposite, true, match.Sequence)
		}
	}
	return err
}

// maximalSearches spares each of many short reads some allocations.
var maximalSearches = sync.Pool{New: func() any {
	s := new(maximalSearch)
	s.keepFirst = func(_ int, hits []Hit) bool {
		s.hit, s.found = hits[0], true
		return false
	}
	return s
}}

// release gives s back to its pool, without the caller's values.
func (s *maximalSearch) release() {
	clear(s.strands)
	s.whole, s.Index, s.ctx, s.one[0] = Index{}, nil, nil, nil
	if cap(s.buffer) <= maxPooled {
		maximalSearches.Put(s)
	}
}

// on turns a range of the text into that of a strand, or back.
func (s *maximalSearch) on(strand int, r mem.Range) mem.Range {
	if !s.strands[strand].reverse {
		return r
	}
	return mem.Range{Start: len(s.strands[0].text) - r.End, End: len(s.strands[0].text) - r.Start}
}

// extend is a [mem.Extender].
func (s *maximalSearch) extend(r mem.Range) (mem.Range, bool, error) {
	for i := range s.strands {
		strand := (s.last + i) % len(s.strands)
		part := s.on(strand, r)
		s.one[0], s.found = s.strands[strand].text[part.Start:part.End], false
		if err := s.strands[strand].in.LocateMany(s.ctx, s.one[:], s.keepFirst); err != nil {
			return r, false, err
		}
		if s.found {
			s.last = strand
			wider, err := s.widen(s.strands[strand].text, part)
			return s.on(strand, wider), true, err
		}
	}
	return r, false, nil
}

// firstComparison is how many bytes beside an occurrence are compared at first.
// That doubles while they all match.
const firstComparison = 128

// widen extends a range of a strand, which occurs at s.hit, over all that matches
// on both sides there.
func (s *maximalSearch) widen(text []byte, r mem.Range) (mem.Range, error) {
	length, err := s.Length(s.hit.Document)
	if err != nil {
		return r, err
	}
	// Offset i of the text stands at origin+i of the document.
	origin := s.hit.Offset - int64(r.Start)
	first, last := int(max(0, -origin)), int(min(int64(len(text)), length-origin))
	for size := firstComparison; r.Start > first; size *= 2 {
		from := max(first, r.Start-size)
		differences, err := s.compare(text[from:r.Start], origin+int64(from))
		if err != nil {
			return r, err
		}
		for r.Start > from && differences[r.Start-1-from] == 0 {
			r.Start--
		}
		if r.Start > from {
			break
		}
	}
	for size := firstComparison; r.End < last; size *= 2 {
		differences, err := s.compare(text[r.End:min(last, r.End+size)], origin+int64(r.End))
		if err != nil {
			return r, err
		}
		if i := slices.IndexFunc(differences, func(difference byte) bool { return difference != 0 }); i >= 0 {
			r.End += i
			break
		}
		r.End += len(differences)
	}
	return r, nil
}

// compare returns a byte for each of part's, which is 0 if that matches the byte
// of the hit's document, read from offset on.
func (s *maximalSearch) compare(part []byte, offset int64) ([]byte, error) {
	s.buffer = slices.Grow(s.buffer[:0], 2*len(part))[:len(part)]
	isSequence, err := s.extractIndexed(s.ctx, s.buffer, s.hit.Document, offset)
	if isSequence {
		part = document.AppendUpper(s.buffer[len(part):], part)
	}
	for i, b := range part {
		s.buffer[i] ^= b
	}
	return s.buffer, err
}

// describe counts the occurrences of a range, and finds some of them.
func (s *maximalSearch) describe(r mem.Range, places int) (MaximalMatch, error) {
	m := MaximalMatch{Start: r.Start, End: r.End}
	for strand, on := range s.strands {
		part := s.on(strand, r)
		s.one[0] = on.text[part.Start:part.End]
		if on.reverse && (s.once && bytes.EqualFold(s.one[0], s.strands[0].text[r.Start:r.End]) ||
			dna.IsRNA(on.text) && !dna.IsRNA(s.strands[0].text) && !dna.IsRNA(s.one[0])) {
			continue // this part reads the same on both strands, or as DNA and as RNA
		}
		// The strand on which the match was not found mostly lacks even a short part
		// of it, and that is quicker to show.
		count, err := int64(1), error(nil)
		if strand != s.last {
			count, err = on.in.Count(s.ctx, s.one[0][:s.probe])
		}
		if count > 0 {
			count, err = on.in.Count(s.ctx, s.one[0])
		}
		m.Hits += count
		if err == nil && count > 0 && len(m.Places) < places {
			err = on.in.LocateMany(s.ctx, s.one[:], func(_ int, hits []Hit) bool {
				variant := Match{End: int64(r.End - r.Start), Reverse: on.reverse}
				for _, hit := range hits[:min(len(hits), places-len(m.Places))] {
					m.Places = variant.appendAt(m.Places, hit.Document, hit.Offset)
				}
				return len(m.Places) < places
			})
		}
		if err != nil {
			return m, err
		}
	}
	for i := range m.Places {
		if err := s.unfold(s.ctx, m.Places[i].Document, &m.Places[i].Start, &m.Places[i].End); err != nil {
			return m, err
		}
	}
	slices.SortStableFunc(m.Places, func(a, b Match) int { return cmp.Or(a.Document-b.Document, cmp.Compare(a.Start, b.Start)) })
	return m, nil
}
