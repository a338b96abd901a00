package answer

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/cli/catalog"
	"github.com/gidx-pipe/gidx/internal/cli/ordered"
	"github.com/gidx-pipe/gidx/internal/cli/patterns"
	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/stages/query"
)

// Tests lower these.
var (
	// manyHits is the number from which reading the text may be quicker than locating.
	manyHits int64 = 1 << 16
	// readSize is how much text is searched at a time.
	readSize int64 = 16 << 10
)

// blindReading bounds the text that is read before it is known where the hits are.
const blindReading = 4 << 20

// A Window is a run of the rows that [Search.Locate] prints.
type Window struct {
	// Skip rows come before it, and it has up to Rows.
	Skip, Rows int64
	// Counts has each pattern's number of matches.
	Counts []int64
	// Selected lists, in order, the documents that the search sees.
	Selected []int
}

// LocateWindow prints some of the rows of [Search.Locate], without sorting all of them.
func (s Search) LocateWindow(ctx context.Context, list []patterns.Pattern, texts bool, w Window) error {
	s.Threads = 1
	rows := newRows(s, catalog.New(s.Index), texts)
	return s.eachBatch(ctx, List(list), func() batchWorker {
		done := 0 // patterns; the one worker gets the batches in order
		return func(ctx context.Context, ids []string, _ *query.Query, out *ordered.Output) error {
			for _, id := range ids {
				p := part{Search: s, pattern: list[done].Text, texts: texts, hits: w.Counts[done], skip: w.Skip}
				p.want = min(w.Rows, p.hits-p.skip)
				w.Skip = max(w.Skip-p.hits, 0)
				done++
				if p.want <= 0 {
					continue
				}
				w.Rows -= p.want
				matches, err := p.find(ctx, w.Selected)
				if err == nil {
					err = rows.print(out, id, matches)
				}
				if err != nil {
					return err
				}
			}
			return nil
		}
	})
}

// A part is the matches of one pattern that lie in a window.
type part struct {
	Search
	pattern    []byte
	texts      bool
	hits       int64 // of the pattern, in all
	skip, want int64
}

// find takes the cheapest of three ways. The index gives hits in no order, so to
// locate the first few of millions costs as much as to locate them all.
func (p part) find(ctx context.Context, selected []int) ([]query.Match, error) {
	// Where hits are dense, the first ones are soon met by reading the text.
	readable := p.hits >= manyHits && !p.texts && p.Mode == query.Mode{BothStrands: p.Mode.BothStrands}
	if readable {
		if matches, err := p.read(ctx, selected, min(p.hits, blindReading)); matches != nil || err != nil {
			return matches, err
		}
	}
	// A tally tells which few documents hold the window.
	q, err := query.Compile([][]byte{p.pattern}, p.Mode)
	if err != nil {
		return nil, err
	}
	tallies, err := p.Index.TallyMatches(ctx, q)
	if err != nil {
		return nil, err
	}
	var holders []int
	var held int64
	for _, entry := range tallies[0] {
		if len(holders) == 0 && entry.Hits <= p.skip {
			p.skip -= entry.Hits
		} else if held < p.skip+p.want {
			holders, held = append(holders, entry.Document), held+entry.Hits
		}
	}
	if readable { // reading a few bytes takes as long as locating one hit
		if matches, err := p.read(ctx, holders, 4*p.hits); matches != nil || err != nil {
			return matches, err
		}
	}
	// Otherwise the hits are located, and only those in these documents are sorted.
	view, err := p.Index.Within(holders)
	if err != nil {
		return nil, err
	}
	var matches []query.Match
	err = view.Matches(ctx, q, query.MatchOptions{Text: p.texts}, func(batch []query.Match) bool {
		matches = p.take(matches, batch)
		return int64(len(matches)) < p.want
	})
	return matches, err
}

// take appends those of the next matches that lie in the window.
func (p *part) take(matches, next []query.Match) []query.Match {
	skipped := min(p.skip, int64(len(next)))
	p.skip -= skipped
	next = next[skipped:]
	return append(matches, next[:min(int64(len(next)), p.want-int64(len(matches)))]...)
}

// read finds the matches of an exact search in the text of some documents. It returns
// nil if it has not found them all within a budget of bytes.
func (p part) read(ctx context.Context, documents []int, budget int64) (matches []query.Match, _ error) {
	var text []byte
	var found []query.Match
	for _, number := range documents {
		d, err := p.Index.Document(number)
		if err != nil {
			return nil, err
		}
		strands := p.strands(d.Sequence)
		for at := int64(0); at < d.Length; at += readSize {
			// The text overlaps the next by all but one byte of the pattern, so that
			// each match is found in the one in which it starts.
			size := min(readSize+int64(len(p.pattern))-1, d.Length-at)
			text = slices.Grow(text[:0], int(size))[:size]
			if err := cmp.Or(ctx.Err(), p.Index.Extract(text, number, at)); err != nil {
				return nil, err
			}
			if d.Sequence {
				text = document.AppendUpper(text[:0], text)
			}
			found = appendMatches(found[:0], text, strands, query.Match{Document: number, Start: at})
			if matches = p.take(matches, found); int64(len(matches)) == p.want {
				return matches, nil
			}
			if budget -= size; budget < 0 {
				return nil, nil
			}
		}
	}
	return nil, nil
}

// strands returns the pattern and then its opposites, as a document of a kind is indexed.
func (p part) strands(isSequence bool) [][]byte {
	pattern := p.pattern
	if isSequence {
		pattern = document.AppendUpper(nil, pattern)
	}
	if p.Mode.BothStrands {
		return append([][]byte{pattern}, dna.Opposites(pattern)...)
	}
	return [][]byte{pattern}
}

// appendMatches appends the sorted matches in a text, which starts where origin does.
func appendMatches(dst []query.Match, text []byte, strands [][]byte, origin query.Match) []query.Match {
	for i, strand := range strands {
		for at := 0; ; at++ {
			ahead := bytes.Index(text[at:], strand)
			if ahead < 0 {
				break
			}
			at += ahead
			start := origin.Start + int64(at)
			dst = append(dst, query.Match{Document: origin.Document, Start: start, End: start + int64(len(strand)), Reverse: i > 0})
		}
	}
	if len(strands) > 1 {
		slices.SortFunc(dst, func(a, b query.Match) int { return cmp.Or(cmp.Compare(a.Start, b.Start), strand(&a)-strand(&b)) })
	}
	return dst
}
