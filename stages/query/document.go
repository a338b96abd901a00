package query

import (
	"context"
	"fmt"
	"io"
	"iter"
	"sort"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// A Document describes one document of an index, and reads its bytes while the
// index is open. It is safe for concurrent use.
type Document struct {
	// Number is the document's place in the index, from 0.
	Number int
	// Name is the record's id or the file's path. It may hold any bytes, and
	// other documents may have the same.
	Name string
	// Source is the file or archive member that the document came from, or for
	// a version from git its path. It is "" if none was recorded, as in an index
	// of format 1. A member is spelled ARCHIVE/MEMBER if the index has its path
	// from another archive too, or from a file.
	Source string
	// Archive is the tar or zip file that has the source as a member, or "".
	Archive string
	// Length is the number of bytes; of a sequence, without header and line ends.
	Length int64
	// Sequence marks a FASTA or FASTQ record. The fields below are for those.
	Sequence bool
	// Header is the header line, without the leading > or @ and the line end.
	Header string
	// LineWidth is the length of the record's lines, or 0 if it was on one.
	LineWidth int
	// CRLF says that its lines ended with "\r\n".
	CRLF bool
	// BlankAfter says that an empty line followed the record.
	BlankAfter bool

	index *Index
}

// ReadAt implements [io.ReaderAt]. Sequences come back in their original case.
func (d Document) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 {
		return 0, fmt.Errorf("reading document %d: offset %d is negative", d.Number, offset)
	}
	offset = min(offset, d.Length)
	n := int(min(int64(len(p)), d.Length-offset))
	if err := d.index.Extract(p[:n], d.Number, offset); err != nil {
		return 0, err
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// NewReader returns a reader of the whole document, which can also seek. Large
// reads are faster for each byte than small ones.
func (d Document) NewReader() *io.SectionReader { return io.NewSectionReader(d, 0, d.Length) }

// NumDocuments returns the number of documents.
func (x *Index) NumDocuments() int { return x.documents }

// Document returns a document by its number.
func (x *Index) Document(number int) (Document, error) {
	return at(x, number, func(p place) (Document, error) {
		info, err := p.Describe()
		if err == nil && info.Archive != "" {
			info.Source, err = p.DistinctSource()
		}
		return Document{number, info.Name, info.Source, info.Archive, info.Length, info.Sequence, info.Header, info.LineWidth, info.CRLF, info.BlankAfter, x}, err
	})
}

// Documents yields every document in order, or up to the first error.
func (x *Index) Documents() iter.Seq2[Document, error] {
	return func(yield func(Document, error) bool) {
		for number := range x.NumDocuments() {
			if d, err := x.Document(number); !yield(d, err) || err != nil {
				return
			}
		}
	}
}

// Lookup returns the numbers of the documents that have a name, in ascending
// order. It finds none for an unknown name, which is no error.
func (x *Index) Lookup(name string) (numbers []int, err error) {
	err = x.eachFile(func(f *file) error {
		inFile, err := f.Lookup(name)
		for _, number := range inFile {
			numbers = append(numbers, f.firstDocument+number)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return numbers, nil
}

// Name returns a document's name, in less time than [Index.Document].
func (x *Index) Name(document int) (string, error) { return at(x, document, place.Name) }

// Source returns a document's source, in less time than [Index.Document].
func (x *Index) Source(document int) (string, error) { return at(x, document, place.DistinctSource) }

// Length returns a document's length, in less time than [Index.Document].
func (x *Index) Length(document int) (int64, error) { return at(x, document, place.Length) }

// A place says where a document is. Its methods need the guard of one of its segments.
type place struct {
	indexfile.Place
	file *file
}

func (c *collection) place(number int) (place, error) {
	if uint(number) >= uint(c.documents) {
		return place{}, c.files[0].Blame(fmt.Errorf("there is no document %d: the index has %d, numbered from 0", number, c.documents))
	}
	f := c.files[0]
	if len(c.files) > 1 {
		f = c.files[sort.Search(len(c.files), func(i int) bool { return c.files[i].firstDocument > number })-1]
	}
	p, err := f.Place(number - f.firstDocument)
	return place{p, f}, err
}

// number returns the document's number in the index. Number is that in its file.
func (p place) number() int { return p.file.firstDocument + p.Number }

// segments returns those that have a piece of the document.
func (p place) segments() []*segment { return p.file.segments[p.Head.Number : p.Tail.Number+1] }

func (p place) kind() (match.Kinds, error) {
	isSequence, err := p.Sequence()
	return kindOf(isSequence), err
}

// at returns something about one document. After an error that is the zero value.
func at[T any](x *Index, number int, do func(place) (T, error)) (T, error) {
	var result, zero T
	if err := x.enter(); err != nil {
		return zero, err
	}
	defer x.leave()
	p, err := x.place(number)
	if err == nil {
		err = p.Tail.Guard(new(bool), func() (err error) { result, err = do(p); return err })
	}
	if err != nil {
		return zero, err
	}
	return result, nil
}

// Extract fills dst with the bytes of a document from offset on, with sequences
// in their original case. Unlike [Document.ReadAt], it fails unless the whole
// range lies within the document.
func (x *Index) Extract(dst []byte, document int, offset int64) error {
	_, err := at(x, document, func(p place) (none struct{}, err error) {
		if err := p.checkRange(offset, len(dst)); err != nil || len(dst) == 0 {
			return none, err
		}
		if err := p.extract(context.Background(), dst, offset); err != nil {
			return none, err
		}
		return none, p.RestoreCase(dst, offset)
	})
	return err
}

// extractIndexed is [Index.Extract] with sequences in upper case, as they are
// indexed. It reports whether the document is one.
func (x *Index) extractIndexed(ctx context.Context, dst []byte, document int, offset int64) (isSequence bool, err error) {
	return at(x, document, func(p place) (bool, error) {
		if err := p.checkRange(offset, len(dst)); err != nil {
			return false, err
		}
		if err := p.extract(ctx, dst, offset); err != nil {
			return false, err
		}
		return p.Sequence()
	})
}

// checkRange fails unless the document has size bytes from offset on.
func (p place) checkRange(offset int64, size int) error {
	length, err := p.Length()
	if err == nil && (offset < 0 || offset > length-int64(size)) {
		err = fmt.Errorf("document %d has %d bytes, so it has no %d bytes at offset %d", p.number(), length, size, offset)
	}
	return err
}

// extract fills dst with indexed bytes, from as many pieces as it takes. The
// range must lie within the document.
func (p place) extract(ctx context.Context, dst []byte, offset int64) error {
	number, err := p.SegmentAt(offset)
	for ; len(dst) > 0 && err == nil; number++ {
		s, n := p.file.segments[number], 0
		if p.Head == p.Tail {
			n, err = s.extract(ctx, dst, p.Number, offset)
		} else { // a guard of its own names the segment, should its layout panic
			err = s.Guard(new(bool), func() (err error) { n, err = s.extract(ctx, dst, p.Number, offset); return err })
		}
		dst, offset = dst[n:], offset+int64(n)
	}
	return err
}

// extract fills as much of dst as the segment holds, and returns how much. The document
// is numbered as in the segment's file.
func (s *segment) extract(ctx context.Context, dst []byte, document int, offset int64) (int, error) {
	start, end, err := s.Span(document)
	if err != nil || offset == end {
		return 0, err
	}
	reader, err := s.reader(ctx)
	if err != nil {
		return 0, err
	}
	n := int(min(int64(len(dst)), end-offset))
	return n, reader.Extract(dst[:n], document-s.First, offset-start)
}

// Line returns the number, from 1, of the line of a document that holds the byte
// at offset: one more than the line feeds before it. The offset may also be the
// document's length. The time does not grow with the offset.
func (x *Index) Line(document int, offset int64) (int64, error) {
	return at(x, document, func(p place) (int64, error) {
		if err := p.checkRange(offset, 0); err != nil {
			return 0, err
		}
		last, err := p.SegmentAt(offset)
		line := int64(1)
		for number := p.Head.Number; number <= last && err == nil; number++ {
			var n int64
			n, err = p.file.segments[number].newlines(p.Number, offset)
			line += n
		}
		return line, err
	})
}

// newlines counts the line feeds before offset in the segment's piece.
func (s *segment) newlines(document int, offset int64) (int64, error) {
	start, end, err := s.Span(document)
	size := min(offset, end) - start
	if err != nil || size == 0 {
		return 0, err
	}
	reader, err := s.reader(context.Background())
	if err != nil {
		return 0, err
	}
	var n int64
	err = s.Guard(new(bool), func() (err error) {
		if n, err = reader.Newlines(document-s.First, size); err == nil && (n < 0 || n > size) {
			err = wire.Corruptf("the layout gives %d line feeds in %d bytes", n, size)
		}
		return err
	})
	return n, err
}
