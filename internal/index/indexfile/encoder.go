package indexfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// chunkSize is how much is summed or written between two looks at the context.
const chunkSize = 1 << 20

var (
	errTooLong  = fmt.Errorf("an index holds at most %d bytes of text", MaxText)
	errFinished = errors.New("the index is already finished")
)

// A Segment is a complete index of a run of documents, ready to be written.
type Segment struct {
	// Stages must include [LayoutStage], and [GridStage] if there is a grid.
	Stages []Stage
	// Symbols, GrammarSize and Height are the grammar's n, N and h.
	Symbols, GrammarSize, Height int64
	// Full and Chosen are as in [Entry].
	Full, Chosen bool
	// Sections are those of the layout, and [GridSection] if there is a grid.
	Sections []stages.Section
	// Table has a piece for each root of the grammar.
	Table *Table
}

// An Encoder writes an index to a stream, a segment at a time, and keeps only
// the table of contents. After an error it refuses every call.
type Encoder struct {
	out       io.Writer
	size      int64
	entries   []Entry
	text      int64
	split     bool  // the last segment left a document unfinished
	splitLen  int64 // the bytes of that document so far
	history   *history.History
	documents int // that have ended
	files     []document.File
	residues  residueWriter // of the segment that is added next
	buffer    []byte        // for copying
	err       error
}

// NewEncoder returns an Encoder that writes to out.
func NewEncoder(out io.Writer) *Encoder { return &Encoder{out: out} }

// Size returns the number of bytes written.
func (e *Encoder) Size() int64 { return e.size }

// Documents returns the number of documents that have ended.
func (e *Encoder) Documents() int { return e.documents }

// Last describes the segment that was written last.
func (e *Encoder) Last() *Entry { return &e.entries[len(e.entries)-1] }

// Add writes a segment.
func (e *Encoder) Add(ctx context.Context, s *Segment) error {
	return e.step(func() error {
		entry := Entry{Stages: s.Stages, Symbols: s.Symbols, GrammarSize: s.GrammarSize, Height: s.Height, Full: s.Full, Chosen: s.Chosen}
		if err := s.Table.describe(&entry); err != nil {
			return err
		}
		if entry.Ending() > 0 && s.Table.firstSize != e.splitLen+s.Table.lengths[0] {
			return fmt.Errorf("document %q has %d bytes, and its pieces %d", s.Table.Name(0), s.Table.firstSize, e.splitLen+s.Table.lengths[0])
		}
		if err := e.endResidues(ctx, &entry); err != nil {
			return err
		}
		tables := s.Table.sections()
		for i, section := range slices.Concat(tables, s.Sections) {
			written, err := e.writeSection(ctx, section.Name, section.Data, i < len(tables) && entry.archived())
			if err != nil {
				return err
			}
			entry.Sections = append(entry.Sections, written)
		}
		if entry.Ending() > 0 {
			e.splitLen = 0
		}
		if entry.Continues {
			e.splitLen += s.Table.lengths[entry.Pieces-1]
		}
		return e.record(entry)
	})
}

// archived reports whether a segment has no grid. Such a segment is chosen for its
// size and is decoded to be used, so its tables are compressed too.
func (e *Entry) archived() bool { return e.Uses(GridStage) == "" }

// writeSection writes a section, and if small is set the smaller of its two forms.
func (e *Encoder) writeSection(ctx context.Context, name string, data []byte, small bool) (entry SectionEntry, err error) {
	if small {
		compressed, err := compress(data)
		if err != nil {
			return entry, err
		}
		if compressed != nil {
			data, entry.compressed = compressed, true
		}
	}
	entry.Name, entry.size = name, len(data)
	entry.crc, err = e.write(ctx, data, make([]byte, -len(data)&7))
	return entry, err
}

// Copy checks the checksums and the document table of another index, and writes
// all its segments, its files and its history. The result is as if they had been given
// to Add, AddFiles and AddHistory.
func (e *Encoder) Copy(ctx context.Context, from *File) error {
	return e.step(func() error {
		if e.split {
			return errors.New("segments cannot be copied into the middle of a document")
		}
		if err := from.Check(ctx); err != nil {
			return err
		}
		files, err := from.Files(ctx)
		if err != nil {
			return err
		}
		e.AddFiles(files, e.documents)
		for _, s := range from.Segments {
			if err := e.CopySegment(ctx, s, nil); err != nil {
				return err
			}
		}
		h, err := from.History()
		e.AddHistory(h)
		return err
	})
}

// CopySegment writes one segment of an index that has passed [File.Check]. If table is
// not nil, it takes the place of the segment's, whose documents it describes anew.
func (e *Encoder) CopySegment(ctx context.Context, s *Stored, table *Table) error {
	return e.step(func() error {
		if s.Resumes != e.split {
			return fmt.Errorf("segment %d cannot be copied apart from the one that it shares a document with", s.Number)
		}
		if e.buffer == nil {
			e.buffer = make([]byte, chunkSize)
		}
		entry, err := e.copySections(ctx, s, table)
		if err != nil {
			return err
		}
		// A segment that is added next may go on with the last document.
		e.splitLen = 0
		if s.Continues {
			err := s.file.Guard(func() (err error) {
				_, e.splitLen, err = s.Span(s.First + s.Pieces - 1)
				return err
			})
			if err != nil {
				return err
			}
		}
		return e.record(entry)
	})
}

func (e *Encoder) copySections(ctx context.Context, s *Stored, table *Table) (Entry, error) {
	entry := s.Entry
	entry.Sections = nil
	for i, section := range s.Sections {
		if table != nil && section.Name != ResidueSection && slices.Contains(DocumentSections, section.Name) {
			continue
		}
		if err := e.copySection(ctx, s, i, e.buffer); err != nil {
			return entry, err
		}
		entry.Sections = append(entry.Sections, section)
	}
	if table == nil {
		return entry, nil
	}
	for _, section := range table.sections() {
		written, err := e.writeSection(ctx, section.Name, section.Data, entry.archived())
		if err != nil {
			return entry, err
		}
		entry.Sections = append(entry.Sections, written)
	}
	return entry, table.err
}

// copySection goes through a buffer and sums that again, so that what it writes
// is right even if the other file is changing.
func (e *Encoder) copySection(ctx context.Context, s *Stored, i int, buffer []byte) error {
	data, err := s.padded(i)
	if err != nil {
		return s.file.Blame(err)
	}
	var crc uint32
	for chunk := range slices.Chunk(data, len(buffer)) {
		if err := s.file.Guard(func() error { copy(buffer, chunk); return nil }); err != nil {
			return err
		}
		crc = document.UpdateCRC(crc, buffer[:len(chunk)])
		if _, err := e.write(ctx, buffer[:len(chunk)]); err != nil {
			return err
		}
	}
	if crc != s.Sections[i].crc {
		return s.file.Blame(s.Blame(wire.Corruptf("section %q changed while it was copied", s.Sections[i].Name)))
	}
	return nil
}

func (e *Encoder) record(entry Entry) error {
	if err := entry.check(e.split); err != nil {
		return fmt.Errorf("segment %d: %w", len(e.entries), err)
	}
	if e.text += entry.TextBytes; e.text > MaxText {
		return errTooLong
	}
	e.entries, e.split, e.documents = append(e.entries, entry), entry.Continues, e.documents+entry.Ending()
	return nil
}

// Finish writes the table of contents and the trailer. An index of no segments
// is valid, and empty.
func (e *Encoder) Finish(ctx context.Context) error {
	err := e.step(func() error {
		if e.split {
			return errors.New("the last segment leaves a document unfinished")
		}
		shared, err := e.writeShared(ctx)
		if err != nil {
			return err
		}
		var contents wire.Writer
		contents.Int(len(e.entries))
		for i := range e.entries {
			if err := e.entries[i].write(&contents); err != nil {
				return err
			}
		}
		writeSectionEntries(&contents, shared)
		data := contents.Data()
		_, err = e.write(ctx, data, trailer(data))
		return err
	})
	if err == nil {
		e.err = errFinished
	}
	return err
}

// step runs do after the header, and makes its error stick.
func (e *Encoder) step(do func() error) error {
	if e.err == nil && e.size == 0 {
		_, e.err = e.write(context.Background(), header())
	}
	if e.err == nil {
		e.err = do()
	}
	return e.err
}

// write writes the parts and returns their checksum.
func (e *Encoder) write(ctx context.Context, parts ...[]byte) (crc uint32, err error) {
	for _, part := range parts {
		for chunk := range slices.Chunk(part, chunkSize) {
			if err := ctx.Err(); err != nil {
				return 0, err
			}
			if _, err := e.out.Write(chunk); err != nil {
				return 0, err
			}
			crc = document.UpdateCRC(crc, chunk)
			e.size += int64(len(chunk))
		}
	}
	return crc, nil
}
