package align

import (
	"cmp"
	"context"
	"slices"
)

// A Scanner aligns queries with plain documents, for one goroutine. That is quicker than a
// search of the grammar if each document is asked about only a few of the queries.
type Scanner struct {
	reader  windowReader
	seeders []*seeder
	text    []byte
	finds   []find
}

// NewScanner returns a Scanner for the queries.
func (q *Queries) NewScanner() *Scanner {
	s := &Scanner{reader: windowReader{aligner: aligner{Queries: q}}}
	for _, b := range q.batches() {
		s.seeders = append(s.seeders, &seeder{batch: b})
	}
	return s
}

// AppendPieces appends the alignments of the wanted queries in a document, some perhaps twice.
func (s *Scanner) AppendPieces(ctx context.Context, dst []Piece, in Text, wanted func(query int) bool) (_ []Piece, err error) {
	s.finds = s.finds[:0]
	for from := int64(0); from < in.Length; from += textBatch {
		size := min(textBatch+2*edge, in.Length-from)
		s.text = slices.Grow(s.text[:0], int(size))[:size]
		if err := cmp.Or(ctx.Err(), in.Extract(s.text, from)); err != nil {
			return dst, err
		}
		for _, seeder := range s.seeders {
			seeder.scan(s.text, func(strand uint32, _, origin int) {
				if strand += uint32(2 * seeder.first); wanted(int(strand / 2)) {
					s.finds = append(s.finds, find{strand: strand, origin: from + int64(origin)})
				}
			})
		}
	}
	slices.SortFunc(s.finds, func(a, b find) int { return cmp.Or(cmp.Compare(a.strand, b.strand), cmp.Compare(a.origin, b.origin)) })
	for finds, query := s.finds, -1; len(finds) > 0 && err == nil; {
		strand := finds[0].strand
		if query != int(strand/2) {
			query = int(strand / 2)
			s.reader.use(query)
		}
		window := s.reader.windowAt(query, finds[0].origin)
		for ; len(finds) > 0 && finds[0].strand == strand && finds[0].origin-margin < window.to; finds = finds[1:] {
			window.to = s.reader.windowAt(query, finds[0].origin).to
		}
		dst, err = s.reader.readDocument(dst, in, window, strand%2 == 1)
	}
	return dst, err
}
