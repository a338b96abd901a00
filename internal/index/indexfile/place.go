package indexfile

import (
	"fmt"
	"sort"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// A Place says where a document is. Its methods need a Guard.
type Place struct {
	// Head and Tail are the segments of its first and last piece. Tail has its
	// metadata.
	Head, Tail *Stored
	Number     int
}

// Place finds a document by its number.
func (f *File) Place(number int) (Place, error) {
	if uint(number) >= uint(f.Documents) {
		return Place{}, fmt.Errorf("there is no document %d: the index has %d, numbered from 0", number, f.Documents)
	}
	last := 0
	if len(f.Segments) > 1 {
		last = sort.Search(len(f.Segments), func(i int) bool { return f.Segments[i].First+f.Segments[i].Ending() > number })
	}
	return Place{f.Segments[last].headOf(number), f.Segments[last], number}, nil
}

// headOf returns the segment in which one of this segment's documents begins.
func (s *Stored) headOf(number int) *Stored {
	if number == s.First {
		return s.head
	}
	return s
}

// Before returns how many bytes of a document lie before its piece in this
// segment.
func (s *Stored) Before(number int) (int64, error) {
	if number != s.First || !s.Resumes || (Place{s.head, s, number}).Lost() {
		return 0, nil
	}
	if known := s.before.Load(); known > 0 {
		return known - 1, nil
	}
	var sum int64
	for i := s.head.Number; i < s.Number; i++ {
		table, err := s.file.Segments[i].Table()
		if err != nil {
			return 0, err
		}
		sum += int64(table.Lengths.Get(table.Lengths.Len() - 1))
		s.file.Segments[i+1].before.Store(sum + 1)
	}
	return sum, nil
}

// Span returns the half-open range of a document that this segment holds.
func (s *Stored) Span(number int) (start, end int64, err error) {
	table, err := s.Table()
	if err != nil {
		return 0, 0, err
	}
	start, err = s.Before(number)
	return start, start + int64(table.Lengths.Get(number-s.First)), err
}

// row is the document's entry in the tables of p.Tail.
func (p Place) row() int { return p.Number - p.Tail.First }

// Length returns the length of the whole document.
func (p Place) Length() (int64, error) {
	if p.Lost() {
		return 0, nil
	}
	_, end, err := p.Tail.Span(p.Number)
	return end, err
}

// SegmentAt returns the number of the last segment whose piece of the document
// starts at or before offset.
func (p Place) SegmentAt(offset int64) (int, error) {
	if p.Head == p.Tail {
		return p.Head.Number, nil
	}
	if _, err := p.Tail.Before(p.Number); err != nil { // which fills in the others
		return 0, err
	}
	later := p.Head.file.Segments[p.Head.Number+1 : p.Tail.Number+1]
	return p.Head.Number + sort.Search(len(later), func(i int) bool { return later[i].before.Load()-1 > offset }), nil
}

// Sequence reports whether the document is a sequence.
func (p Place) Sequence() (bool, error) {
	if n := p.Tail.Sequences; n == 0 || n == p.Tail.Ending() || p.Tail.lost.Load() {
		return n > 0, nil
	}
	table, err := p.Tail.Table()
	if err != nil {
		return false, err
	}
	return table.Sequences.Get(p.row()) != 0, nil
}

// Letters reports whether the document is a sequence, and what that is made of.
func (p Place) Letters() (isSequence bool, _ document.Letters, _ error) {
	if p.Tail.Sequences == 0 || p.Lost() {
		return false, 0, nil
	}
	table, err := p.Tail.Table()
	if err != nil {
		return false, 0, err
	}
	kind := table.Sequences.Get(p.row())
	return kind != 0, document.Letters(kind >> 1), nil
}

// Name returns the document's name.
func (p Place) Name() (string, error) {
	if p.Tail.lost.Load() {
		return "", nil
	}
	n, err := p.Tail.loadNames()
	if err != nil {
		return "", err
	}
	var buffer [256]byte
	name, err := n.names.get(buffer[:], p.row())
	return string(name), p.Tail.Blame(err)
}

// Describe returns the document's metadata, without Lower.
func (p Place) Describe() (info document.Info, err error) {
	if info.Name, err = p.Name(); err != nil || p.Lost() {
		return info, err
	}
	if info.Length, err = p.Length(); err != nil {
		return info, err
	}
	if info.Source, err = p.Source(); err != nil {
		return info, err
	}
	if info.Archive, err = p.Archive(); err != nil {
		return info, err
	}
	table, n := p.Tail.pieces.Load(), p.Tail.names.Load() // by Length and Name
	kind := table.Sequences.Get(p.row())
	info.Sequence, info.Letters, info.CRC = kind != 0, document.Letters(kind>>1), uint32(table.CRCs.Get(p.row()))
	style := n.styles.Get(p.row())
	info.LineWidth, info.CRLF, info.BlankAfter = int(style>>styleBits), style&styleCRLF != 0, style&styleBlankAfter != 0
	var buffer [256]byte
	header, err := n.headers.get(buffer[:], p.row())
	if style&styleNamedHeader != 0 {
		info.Header = info.Name
	}
	info.Header += string(header)
	return info, p.Tail.Blame(err)
}

// lower returns the case section and the range of the document's runs in it.
func (p Place) lower() (c *runs, from, to int, err error) {
	if c, err = p.Tail.loadRuns(); err != nil {
		return nil, 0, 0, err
	}
	var start uint64
	if p.row() > 0 {
		start = c.ends.Get(p.row() - 1)
	}
	end := c.ends.Get(p.row())
	if start > end || end > uint64(c.starts.Len()) {
		return nil, 0, 0, p.Tail.Blame(wire.Corruptf("section %q: document %d has runs %d to %d of %d", CaseSection, p.Number, start, end, c.starts.Len()))
	}
	return c, int(start), int(end), nil
}

func (c *runs) get(i int) document.Run {
	start := int64(c.starts.Get(i))
	return document.Run{Start: start, End: start + int64(c.lengths.Get(i))}
}

// RestoreCase turns the indexed bytes of the document, from offset on, into
// those of the input.
func (p Place) RestoreCase(text []byte, offset int64) error {
	if p.Tail.Sequences == 0 {
		return nil
	}
	c, from, to, err := p.lower()
	if err != nil {
		return err
	}
	from += sort.Search(to-from, func(i int) bool { return c.get(from+i).End > offset })
	for end := offset + int64(len(text)); from < to; from++ {
		run := c.get(from)
		if run.Start >= end {
			break
		}
		document.ToLower(text[max(run.Start, offset)-offset : min(run.End, end)-offset])
	}
	return nil
}

// Info returns all the metadata of a document but its residue, and checks it. It needs no Guard.
func (f *File) Info(number int) (info document.Info, err error) {
	err = f.Guard(func() error {
		p, err := f.Place(number)
		if err != nil {
			return err
		}
		if info, err = p.Describe(); err != nil || p.Lost() {
			return err
		}
		c, from, to, err := p.lower()
		for previous := int64(0); from < to; from++ {
			run := c.get(from)
			if run.Start < previous || run.End <= run.Start || run.End > info.Length || !info.Sequence {
				return p.Tail.Blame(wire.Corruptf("section %q: document %d cannot have lower case from %d to %d", CaseSection, number, run.Start, run.End))
			}
			info.Lower, previous = append(info.Lower, run), run.End
		}
		return err
	})
	return info, err
}

// Lookup returns the numbers of the documents of a name, in ascending order, by
// a binary search in each segment. It needs a Guard.
func (f *File) Lookup(name string) ([]int, error) {
	var numbers []int
	var buffer []byte
	for _, s := range f.Segments {
		if s.lost.Load() {
			continue
		}
		n, err := s.loadNames()
		if err != nil {
			return nil, err
		}
		nameAt := func(rank int) []byte {
			if err == nil {
				buffer, err = n.names.get(buffer, int(n.byName.Get(rank)))
			}
			return buffer
		}
		rank := sort.Search(s.Ending(), func(rank int) bool { return string(nameAt(rank)) >= name })
		for ; rank < s.Ending() && string(nameAt(rank)) == name; rank++ {
			row := int(n.byName.Get(rank))
			if row >= s.Ending() {
				err = wire.Corruptf("section %q: it lists document %d of %d", NamesSection, row, s.Ending())
			}
			numbers = append(numbers, s.First+row)
		}
		if err != nil {
			return nil, s.Blame(err)
		}
	}
	return numbers, nil
}
