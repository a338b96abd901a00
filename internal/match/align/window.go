package align

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/gidx-pipe/gidx/internal/text/dna"
)

const (
	// unknownRun is the length from which a run of unknown bases is not aligned, but bridged.
	unknownRun = 8
	// slack is how many known bases may go unaligned beside missing data.
	slack = 32
)

// A placed alignment covers a range of some text.
type placed struct {
	*Alignment
	start, end int
}

// An aligner aligns one query at a time with windows of text, for one goroutine. What it finds
// depends on the window alone, and not on the seed that led there.
type aligner struct {
	*Queries
	extender extender
	chainer
	backward []byte // the query
	// needed is the length of the shortest alignment that is wanted.
	seedScore, needed int

	reversed []byte
	known    map[windowKey][]placed
}

type windowKey struct {
	hash                  xxh3.Uint128
	endsBefore, endsAfter bool
}

// use moves on to a query.
func (a *aligner) use(query int) {
	a.chainer.use(a.texts[query], min(a.stride(query), 3))
	a.seedScore, a.needed = a.Queries.seedScore(query), a.shortest(query)
	a.backward = appendReversed(a.backward[:0], a.query)
	a.known = map[windowKey][]placed{}
}

func appendReversed(dst, text []byte) []byte {
	for ; len(text) >= 8; text = text[:len(text)-8] {
		dst = binary.BigEndian.AppendUint64(dst, binary.LittleEndian.Uint64(text[len(text)-8:]))
	}
	for _, b := range slices.Backward(text) {
		dst = append(dst, b)
	}
	return dst
}

// find returns the alignments in a window that have the identity, in order. It is told
// whether a document ends with the window.
func (a *aligner) find(text []byte, endsBefore, endsAfter bool) []placed {
	key := windowKey{xxh3.Hash128(text), endsBefore, endsAfter}
	found, isKnown := a.known[key]
	if isKnown {
		return found
	}
	for from := 0; from < len(text); {
		to := len(text)
		if run := bytes.Index(text[from:], unknowns); run >= 0 {
			to = from + run
		}
		found = a.findIn(found, text[:to], from, endsBefore || from > 0, endsAfter || to < len(text))
		for from = to; from < len(text) && text[from] == 'N'; {
			from++
		}
	}
	found = bridge(found, text)
	for _, p := range found {
		p.Counts = p.countFrom(0)
		p.describe(a.query, text[p.start:p.end], a.Details)
	}
	a.known[key] = found
	return found
}

var unknowns = bytes.Repeat([]byte("N"), unknownRun)

// findIn appends the alignments in a text from an offset on, in order. Its start or its end may
// cut a query short, if the text that follows is missing.
func (a *aligner) findIn(found []placed, text []byte, from int, cutBefore, cutAfter bool) []placed {
	const (
		// A chain must span a share of what is needed, and come within some points of the identity.
		// Of those that fail in one place, as in a repeat, only the first few are extended.
		share, points, tries = 0.5, 3, 3
		// blind is how much of an alignment may well have no stretch.
		blind = 64
	)
	text = text[from:]
	a.list(text)
	a.link()
	var good, short, failed []placed // the second have the identity but not the length
	for _, last := range a.ranked {
		ch, isNew := a.take(last)
		if !isNew || ch.best < a.seedScore {
			continue
		}
		room := len(a.query) // what the text has of the query, on this diagonal
		if cutBefore {
			room -= max(-ch.first.origin, 0)
		}
		if cutAfter {
			room -= max(ch.last.origin+len(a.query)-len(text), 0)
		}
		needed, p := min(room-slack, a.needed), placed{nil, ch.first.start, ch.last.end}
		whole, spans := room >= a.needed, p.end-p.start // if it is only a piece, it gets less effort
		if whole {
			spans += blind
		}
		if float64(spans) < share*float64(needed) || overlaps(good, p) > 0 || overlaps(failed, p) >= tries {
			continue
		}
		identity, loss := a.survey(ch, text)
		if identity < a.MinIdentity-points || !whole && identity < a.MinIdentity {
			a.release(ch, p.end-(p.end-p.start)/16) // since a shorter chain may do
			continue
		}
		// The final drop takes ten times as long, and matters where differences are dense.
		drop := min(max(firstDrop, loss+firstDrop/2), finalDrop)
		if s := ch.last; s == ch.first && identity >= 85 && min(s.start, s.start-s.origin)+min(len(text)-s.end, len(a.query)+s.origin-s.end) < 4 {
			p, drop = a.withoutGaps(text, s), finalDrop // it leaves too little for a gap to pay
		} else {
			p = a.alignFrom(text, s, drop)
		}
		if drop < finalDrop && (p.start >= ch.first.end || whole && p.QueryEnd-p.QueryStart < needed && p.Identity() >= a.MinIdentity && p.Identity() < 95) {
			p = a.alignFrom(text, ch.last, finalDrop)
		}
		a.release(ch, p.start+wordSize)
		switch isAlike := p.Identity() >= a.MinIdentity && p.Score >= leastScore; {
		case isAlike && p.QueryEnd-p.QueryStart >= needed && overlaps(good, p) == 0:
			good = append(good, p)
		case isAlike:
			short = append(short, p)
			fallthrough
		default:
			failed = append(failed, p)
		}
	}
	for _, p := range short { // which may yet be bridged with others
		if overlaps(good, p) == 0 {
			good = append(good, p)
		}
	}
	slices.SortFunc(good, func(p, q placed) int { return p.start - q.start })
	for _, p := range good {
		found = append(found, placed{p.Alignment, from + p.start, from + p.end})
	}
	return found
}

// overlaps counts those of a list that share with p over half of the shorter one's text.
func overlaps(list []placed, p placed) (n int) {
	for _, q := range list {
		if 2*(min(p.end, q.end)-max(p.start, q.start)) > min(p.end-p.start, q.end-q.start) {
			n++
		}
	}
	return n
}

// alignFrom extends a seed to the right, and then aligns from that end to the left. So the
// result need not pass through the seed, and each gap stands as far left as it can.
func (a *aligner) alignFrom(text []byte, s *stretch, drop int) placed {
	inText := s.end - wordSize
	inQuery := inText - s.origin
	right := a.extender.extend(a.query[inQuery:], text[inText:], drop, false)
	queryEnd, end := inQuery+right.query, inText+right.text
	a.reversed = appendReversed(a.reversed[:0], text[max(0, end-2*queryEnd-finalDrop):end])
	whole := a.extender.extend(a.backward[len(a.query)-queryEnd:], a.reversed, drop, true)
	p := placed{&Alignment{QueryStart: queryEnd - whole.query, QueryEnd: queryEnd, Score: whole.score}, end - whole.text, end}
	for i, e := range a.extender.edits {
		a.extender.edits[i].at = int32(queryEnd) - e.at - e.query
	}
	slices.SortFunc(a.extender.edits, func(e, f edit) int { return int(cmp.Or(e.at-f.at, e.query-f.query)) })
	return a.withEdits(p, text)
}

// withoutGaps returns the alignment that a stretch is.
func (a *aligner) withoutGaps(text []byte, s *stretch) placed {
	a.extender.edits = a.extender.edits[:0]
	for at := s.start; at < s.end; at++ {
		if at += commonPrefix(text[at:s.end], a.query[at-s.origin:]); at < s.end {
			a.extender.edits = append(a.extender.edits, edit{at: int32(at - s.origin), query: 1, text: 1})
		}
	}
	return a.withEdits(placed{&Alignment{QueryStart: s.start - s.origin, QueryEnd: s.end - s.origin, Score: s.score}, s.start, s.end}, text)
}

// withEdits gives an alignment a.extender.edits, and tells which of those are missing data.
func (a *aligner) withEdits(p placed, text []byte) placed {
	p.edits = make([]edit, 0, len(a.extender.edits))
	offset := p.start - p.QueryStart // from the query to the text
	for _, e := range a.extender.edits {
		bases := text[int(e.at)+offset:][:e.text]
		offset += int(e.text - e.query)
		e.unknown = len(bases) > 0 && !slices.ContainsFunc(bases, func(b byte) bool { return baseCodes[b] != unknown })
		// A code in the query stands for each of its bases.
		if e.unknown || e.query != e.text || dna.Bases(a.query[e.at])&dna.Bases(bases[0]) == 0 {
			p.edits = append(p.edits, e)
		}
	}
	p.Counts = p.countFrom(0)
	return p
}

// bridge joins neighbours that follow each other in the query, with mostly unknown text between.
// A scaffold's run of N need not have the length of what is missing.
func bridge(found []placed, text []byte) (joined []placed) {
	for _, p := range found {
		if len(joined) == 0 {
			joined = append(joined, p)
			continue
		}
		last := &joined[len(joined)-1]
		between := text[last.end:max(last.end, p.start)]
		known := knownBases(between)
		if len(between)-known < max(unknownRun, known-2*slack) || p.QueryStart < last.QueryEnd-slack || p.QueryEnd <= last.QueryEnd {
			joined = append(joined, p)
			continue
		}
		// What both have of the query counts once.
		resume := max(p.QueryStart, last.QueryEnd)
		for _, e := range p.edits {
			if int(e.at) <= resume {
				resume = max(resume, int(e.at+e.query))
			}
		}
		edits := slices.DeleteFunc(p.edits, func(e edit) bool { return int(e.at) < resume })
		tail := p.QueryEnd - resume // the length of the text after the bridge
		for _, e := range edits {
			tail += int(e.text - e.query)
		}
		over := edit{int32(last.QueryEnd), int32(resume - last.QueryEnd), int32(p.end - tail - last.end), true}
		last.edits = append(append(last.edits, over), edits...)
		last.QueryEnd, last.Score, last.end = p.QueryEnd, last.Score+p.Score, p.end
	}
	return joined
}

func knownBases(text []byte) (known int) {
	for _, b := range text {
		known += int(1 - baseCodes[b]>>2)
	}
	return known
}

// margin is how far a window reaches beyond the place of its query, to leave room for insertions.
const margin = 48

// A span is a range of a text, which may reach beyond it.
type span struct{ from, to int64 }

func (q *Queries) windowAt(query int, origin int64) span {
	return span{origin - margin, origin + int64(len(q.texts[query])) + margin}
}

// A Text is a document, or the expansion of a symbol.
type Text struct {
	Length  int64
	Extract func(dst []byte, offset int64) error
}

// A Piece is an alignment at a place.
type Piece struct {
	*Alignment
	Query, Document int
	// Start and End are offsets in the document, from 0, with End excluded.
	Start, End int64
	// Reverse says that the query lies on the opposite strand.
	Reverse bool
	// cutBefore and cutAfter say that the document ends where the query goes on.
	cutBefore, cutAfter bool
}

// A windowReader aligns the windows of one query.
type windowReader struct {
	aligner
	number int // of the query
	text   []byte
}

func (r *windowReader) use(query int) {
	r.aligner.use(query)
	r.number = query
}

// read appends the pieces in a window of a text. If the window reaches beyond the text, that is
// a whole document. If an alignment may go on beyond the window, it returns a wider one instead.
func (r *windowReader) read(dst []Piece, in Text, w span, reverse bool) (_ []Piece, wider span, _ error) {
	from, to := max(w.from, 0), min(w.to, in.Length)
	r.text = slices.Grow(r.text[:0], int(to-from))[:to-from]
	if err := in.Extract(r.text, from); err != nil {
		return dst, w, err
	}
	// From here on, before and after are as the query reads.
	endsBefore, endsAfter := w.from < 0, w.to > in.Length
	if reverse {
		dna.ReverseComplement(r.text)
		endsBefore, endsAfter = endsAfter, endsBefore
	}
	var growBefore, growAfter int64
	size := len(dst)
	for _, p := range r.find(r.text, endsBefore, endsAfter) {
		piece := Piece{Alignment: p.Alignment, Query: r.number, Start: from + int64(p.start), End: from + int64(p.end), Reverse: reverse}
		if reverse {
			piece.Start, piece.End = to-int64(p.end), to-int64(p.start)
		}
		side := func(text []byte, rest int, ends bool, grow *int64) (cut bool) {
			if !ends && rest > 0 && len(text) < min(rest, finalDrop)+margin/2 {
				*grow = int64(rest + margin)
			}
			return ends && knownBases(text) < min(rest, slack)
		}
		piece.cutBefore = side(r.text[:p.start], p.QueryStart, endsBefore, &growBefore)
		piece.cutAfter = side(r.text[p.end:], len(r.query)-p.QueryEnd, endsAfter, &growAfter)
		if piece.cutBefore || piece.cutAfter || p.coverage(len(r.query)) >= r.MinCoverage {
			dst = append(dst, piece)
		}
	}
	if reverse {
		growBefore, growAfter = growAfter, growBefore
	}
	// A window at least doubles, or a long tandem repeat would be read again for each copy.
	if growBefore > 0 {
		dst, w.from = dst[:size], w.from-max(growBefore, to-from)
	}
	if growAfter > 0 {
		dst, w.to = dst[:size], w.to+max(growAfter, to-from)
	}
	return dst, w, nil
}

// readDocument is read for a document, until the window is wide enough.
func (r *windowReader) readDocument(dst []Piece, in Text, w span, reverse bool) (_ []Piece, err error) {
	for last := (span{}); w != last && err == nil; {
		last = w
		dst, w, err = r.read(dst, in, w, reverse)
	}
	return dst, err
}
