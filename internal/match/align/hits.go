package align

import (
	"cmp"
	"slices"
)

// A Hit is a copy of a query in a sample.
type Hit struct {
	// Query is its place in the list, from 0.
	Query int
	// Identity is the percentage of the known columns that match. Coverage is that of the query's
	// bases that the hit spans, less those under N.
	Identity, Coverage float64
	// Allele is that of its only piece, or "" if it has several.
	Allele string
	// Pieces come in the order of the query. There are several if it runs off the ends of documents.
	Pieces []Piece
}

// maxCut bounds the cut pieces of one query and sample that may be joined. The best are taken.
const maxCut = 256

// AppendHits turns the pieces of one sample into hits, by query and then by place. The hits
// refer to the slice, which it reorders.
func (q *Queries) AppendHits(dst []Hit, pieces []Piece) []Hit {
	slices.SortFunc(pieces, func(a, b Piece) int {
		if a.Query != b.Query {
			return a.Query - b.Query
		}
		return cmp.Or(byPlace(&a, &b), b.Score-a.Score, cmp.Compare(a.End, b.End), a.QueryStart-b.QueryStart, strandOf(&a)-strandOf(&b))
	})
	for len(pieces) > 0 {
		size := 1
		for size < len(pieces) && pieces[size].Query == pieces[0].Query {
			size++
		}
		var cut []*Piece
		first, distinct := len(dst), withoutRepeats(pieces[:size])
		for i := range distinct {
			if p := &distinct[i]; p.cutBefore || p.cutAfter {
				cut = append(cut, p)
			} else {
				dst = q.appendHit(dst, distinct[i:i+1])
			}
		}
		if pieces = pieces[size:]; len(cut) > 0 {
			dst = q.appendJoined(dst, cut)
			slices.SortStableFunc(dst[first:], func(a, b Hit) int { return byPlace(&a.Pieces[0], &b.Pieces[0]) })
		}
	}
	return dst
}

func byPlace(a, b *Piece) int { return cmp.Or(a.Document-b.Document, cmp.Compare(a.Start, b.Start)) }

func strandOf(p *Piece) int {
	if p.Reverse {
		return 1
	}
	return 0
}

// shared returns how much text two pieces have in common.
func shared(a, b *Piece) int64 {
	if a.Document != b.Document {
		return 0
	}
	return max(min(a.End, b.End)-max(a.Start, b.Start), 0)
}

// withoutRepeats keeps the better of neighbours that share most of their text, since two windows
// may have led to the same place.
func withoutRepeats(pieces []Piece) []Piece {
	kept := pieces[:1]
	for i := 1; i < len(pieces); i++ {
		if p, last := &pieces[i], &kept[len(kept)-1]; 2*shared(p, last) <= min(p.End-p.Start, last.End-last.Start) {
			kept = append(kept, *p)
		} else if p.Score > last.Score {
			*last = *p
		}
	}
	return kept
}

// appendHit adds the hit of some pieces, if it has the coverage.
func (q *Queries) appendHit(dst []Hit, pieces []Piece) []Hit {
	first := &pieces[0]
	sum, allele := first.Counts, first.Allele
	for i, p := range pieces[1:] {
		c := p.countFrom(pieces[i].QueryEnd) // what two contigs both have counts once
		sum.Matches, sum.Mismatches, sum.Gaps = sum.Matches+c.Matches, sum.Mismatches+c.Mismatches, sum.Gaps+c.Gaps
		sum.Covered, allele = sum.Covered+c.Covered, ""
	}
	if coverage := sum.coverage(len(q.texts[first.Query])); coverage >= q.MinCoverage && sum.Identity() >= q.MinIdentity {
		dst = append(dst, Hit{first.Query, sum.Identity(), coverage, allele, pieces})
	}
	return dst
}

// appendJoined starts a hit from the best piece that is left, and adds at each cut end the piece
// that gains the most, until none is left.
func (q *Queries) appendJoined(dst []Hit, cut []*Piece) []Hit {
	slices.SortStableFunc(cut, func(a, b *Piece) int { return b.Score - a.Score })
	for _, p := range cut[min(maxCut, len(cut)):] {
		dst = q.appendHit(dst, []Piece{*p})
	}
	for cut = cut[:min(maxCut, len(cut))]; len(cut) > 0; {
		chain := []Piece{*cut[0]}
		for cut = cut[1:]; ; {
			first, last := &chain[0], &chain[len(chain)-1]
			best, most, at := -1, 0.0, 0
			for i, p := range cut {
				if gain := gainOf(last, p, p, p.QueryEnd-max(p.QueryStart, last.QueryEnd)); gain > most {
					best, most, at = i, gain, len(chain)
				}
				if gain := gainOf(p, first, p, min(p.QueryEnd, first.QueryStart)-p.QueryStart); gain > most {
					best, most, at = i, gain, 0
				}
			}
			if best < 0 {
				break
			}
			chain, cut = slices.Insert(chain, at, *cut[best]), slices.Delete(cut, best, best+1)
		}
		dst = q.appendHit(dst, chain)
	}
	return dst
}

// gainOf returns the score of the new bases that one of two neighbours adds, or 0 if they cannot be
// joined. Contigs overlap a little, but a piece that mostly repeats the other is another copy.
func gainOf(left, right, added *Piece, bases int) float64 {
	const overlap = 128 // the longest k-mer of the usual assemblers
	length := added.QueryEnd - added.QueryStart
	if !left.cutAfter || !right.cutBefore || bases < MinLength || length-bases > max(overlap, bases) || right.QueryStart <= left.QueryStart {
		return 0
	}
	return float64(added.Score) * float64(bases) / float64(length)
}

// Best drops each hit of a sample of which a better one covers over half the text. A hit is the
// better the greater the product of its identity and coverage, and then the longer it is.
func Best(hits []Hit) []Hit {
	ranked := make([]*Hit, len(hits))
	for i := range hits {
		ranked[i] = &hits[i]
	}
	slices.SortStableFunc(ranked, func(a, b *Hit) int {
		return cmp.Or(cmp.Compare(b.Identity*b.Coverage, a.Identity*a.Coverage), b.Pieces[0].Score-a.Pieces[0].Score)
	})
	// Each piece that is kept is listed in the bins of its document that it touches.
	const binBits = 12
	bins := map[[2]int64][]*Piece{}
	for _, h := range ranked {
		var length, covered int64
		for i := range h.Pieces {
			p, most := &h.Pieces[i], int64(0)
			for bin := p.Start >> binBits; bin <= p.End>>binBits; bin++ {
				for _, other := range bins[[2]int64{int64(p.Document), bin}] {
					most = max(most, shared(p, other))
				}
			}
			length, covered = length+p.End-p.Start, covered+most
		}
		if 2*covered > length {
			h.Pieces = nil
		}
		for i, p := range h.Pieces {
			for bin := p.Start >> binBits; bin <= p.End>>binBits; bin++ {
				key := [2]int64{int64(p.Document), bin}
				bins[key] = append(bins[key], &h.Pieces[i])
			}
		}
	}
	return slices.DeleteFunc(hits, func(h Hit) bool { return h.Pieces == nil })
}
