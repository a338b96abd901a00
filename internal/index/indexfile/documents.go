package indexfile

import (
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// Pieces is a segment's [TableSection], read in place.
type Pieces struct {
	// Lengths has an entry for each piece.
	Lengths Lengths
	// Sequences and CRCs have one for each document that ends in the segment. The first
	// is 0 for a plain document, and otherwise one more than twice its Letters.
	Sequences, CRCs packed.Array
}

// names is a segment's [NamesSection], and runs its [CaseSection].
type (
	names struct {
		names, headers stringList
		styles, byName packed.Array
	}
	runs struct {
		ends, starts, lengths packed.Array
	}
)

// load parses a section once. Two goroutines may both do it, to the same end.
func load[T any](s *Stored, cache *atomic.Pointer[T], name string, parse func(*wire.Reader) T) (*T, error) {
	if parsed := cache.Load(); parsed != nil {
		return parsed, nil
	}
	data, err := s.Section(name)
	if err != nil {
		return nil, s.Blame(err)
	}
	r := wire.NewReader(name, data)
	parsed := parse(r)
	if err := r.Close(); err != nil {
		return nil, s.Blame(err)
	}
	cache.Store(&parsed)
	return &parsed, nil
}

// Table returns the lengths, kinds and checksums of the segment's documents.
func (s *Stored) Table() (*Pieces, error) {
	if s.file.resize != nil {
		return s.resizedTable()
	}
	return s.storedTable(&s.pieces)
}

type piecesCache = atomic.Pointer[Pieces]

func (s *Stored) storedTable(cache *piecesCache) (*Pieces, error) {
	return load(s, cache, TableSection, func(r *wire.Reader) Pieces {
		p := Pieces{readLengths(r, s.Pieces), readArray(r, s.Ending()), readArray(r, s.Ending())}
		// Callers size buffers and loops by the lengths, so these must agree
		// with the contents before any is believed.
		var text, sequences uint64
		for i := 0; i < p.Lengths.Len() && r.Err() == nil; i++ {
			length := p.Lengths.Get(i)
			if text += length; length|text > MaxText {
				r.Failf("piece %d has %d bytes", i, length)
			}
			if i == 0 || length < p.Lengths.shortest {
				p.Lengths.shortest = length
			}
			if i < p.Sequences.Len() {
				sequences += p.Sequences.Get(i) & 1
			}
		}
		if text != uint64(s.TextBytes) || sequences != uint64(s.Sequences) || p.Sequences.Width() > 8 || p.CRCs.Width() > 32 {
			r.Failf("it has %d bytes of text and %d sequences, and the contents say %d and %d", text, sequences, s.TextBytes, s.Sequences)
		}
		return p
	})
}

func (s *Stored) loadNames() (*names, error) {
	return load(s, &s.names, NamesSection, func(r *wire.Reader) names {
		n := s.Ending()
		return names{readStrings(r, NamesSection, n), readStrings(r, NamesSection, n), readArray(r, n), readArray(r, n)}
	})
}

func (s *Stored) loadRuns() (*runs, error) {
	return load(s, &s.runs, CaseSection, func(r *wire.Reader) runs {
		c := runs{ends: readArray(r, s.Ending()), starts: packed.Read(r)}
		c.lengths = readArray(r, c.starts.Len())
		if c.starts.Len() > 0 && c.lengths.Width() == 0 {
			r.Failf("its runs are empty")
		}
		return c
	})
}
