package indexfile

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// The bits of a document's style.
const (
	styleCRLF        = 1 << iota
	styleNamedHeader // the header is the name, and then what is stored
	styleBlankAfter
	styleBits = iota
)

// A Table collects the documents of one segment, in a few dozen bytes each. The
// zero value is empty.
type Table struct {
	lengths   []int64
	continues bool
	firstSize int64 // the whole length of the first document, which may be split
	err       error

	crcs      []uint32
	sequences []uint8
	styles    []int
	names     []byte
	nameEnds  []int
	headers   stringsWriter
	sources   sourcesWriter
	archives  sourcesWriter

	runEnds    []int
	runStarts  []int64
	runLengths []int64
}

// Add records the next document, of which the segment holds the last
// pieceLength bytes. Only the first can have more, in earlier segments. Info
// describes the whole document, and is not kept.
func (t *Table) Add(pieceLength int64, info *document.Info) {
	if len(t.lengths) == 0 {
		t.firstSize = info.Length
	} else if pieceLength != info.Length {
		t.failf("document %q has %d bytes, and its only piece %d", info.Name, info.Length, pieceLength)
	}
	t.addPiece(pieceLength)
	t.crcs = append(t.crcs, info.CRC)
	t.sequences = append(t.sequences, bit(info.Sequence)*(1|uint8(info.Letters)<<1))
	t.sources.add(len(t.nameEnds), info.Name, info.Source)
	t.archives.add(len(t.nameEnds), "", info.Archive) // which is no part of the name
	t.names = append(t.names, info.Name...)
	t.nameEnds = append(t.nameEnds, len(t.names))

	rest, named := strings.CutPrefix(info.Header, info.Name)
	t.headers.add(rest)
	flags := bit(info.CRLF)*styleCRLF | bit(named)*styleNamedHeader | bit(info.BlankAfter)*styleBlankAfter
	t.styles = append(t.styles, info.LineWidth<<styleBits|int(flags))

	var previous int64
	for _, run := range info.Lower {
		if run.Start < previous || run.End <= run.Start || run.End > info.Length || !info.Sequence {
			t.failf("document %q cannot have lower case from %d to %d", info.Name, run.Start, run.End)
		}
		t.runStarts, t.runLengths = append(t.runStarts, run.Start), append(t.runLengths, run.End-run.Start)
		previous = run.End
	}
	t.runEnds = append(t.runEnds, len(t.runStarts))
}

// Continue ends the table with a piece of a document that goes on in the next
// segment.
func (t *Table) Continue(pieceLength int64) {
	t.addPiece(pieceLength)
	t.continues = true
}

func (t *Table) addPiece(length int64) {
	switch {
	case t.continues:
		t.failf("a piece follows the one that continues")
	case length < 0 || length > MaxText:
		t.failf("a document has %d bytes; the limit is %d", length, MaxText)
	case len(t.lengths) == maxPieces:
		t.failf("a segment holds at most %d documents", maxPieces)
	}
	t.lengths = append(t.lengths, length)
}

func (t *Table) failf(format string, args ...any) {
	if t.err == nil {
		t.err = fmt.Errorf(format, args...)
	}
}

func bit(set bool) uint8 {
	if set {
		return 1
	}
	return 0
}

// Lengths returns the length of each piece. The caller must not change them.
func (t *Table) Lengths() []int64 { return t.lengths }

// Name returns the name of the document of a piece, or "" if the table has none:
// that of a piece which continues is not known yet.
func (t *Table) Name(piece int) string {
	if piece < 0 || piece >= len(t.nameEnds) {
		return ""
	}
	return string(t.name(uint32(piece)))
}

// Bytes returns the size of what the table holds. It depends on the documents
// alone.
func (t *Table) Bytes() int64 {
	const perDocument, perRun = 4*8 + 4 + 1, 2 * 8
	return int64(len(t.lengths)*perDocument + len(t.runStarts)*perRun + len(t.names) + len(t.headers.records) + t.sources.bytes() + t.archives.bytes())
}

// describe fills in what an entry says about documents.
func (t *Table) describe(e *Entry) error {
	e.Pieces, e.Continues, e.Sequences = len(t.lengths), t.continues, len(t.sequences)-bytes.Count(t.sequences, []byte{0})
	for _, length := range t.lengths {
		if e.TextBytes += length; e.TextBytes > MaxText {
			return errTooLong
		}
	}
	return t.err
}

func (t *Table) sections() []stages.Section {
	var table, names, runs wire.Writer
	writeLengths(&table, t.lengths)
	writeArray(&table, t.sequences)
	writeArray(&table, t.crcs)

	var list stringsWriter
	byName := make([]uint32, len(t.nameEnds))
	for i := range byName {
		byName[i] = uint32(i)
		list.add(t.Name(i))
	}
	slices.SortFunc(byName, func(a, b uint32) int {
		return cmp.Or(bytes.Compare(t.name(a), t.name(b)), cmp.Compare(a, b))
	})
	list.write(&names)
	t.headers.write(&names)
	writeArray(&names, t.styles)
	writeArray(&names, byName)

	writeArray(&runs, t.runEnds)
	writeArray(&runs, t.runStarts)
	writeArray(&runs, t.runLengths)
	sections := []stages.Section{
		{Name: TableSection, Data: table.Data()},
		{Name: NamesSection, Data: names.Data()},
		{Name: CaseSection, Data: runs.Data()},
	}
	if t.sources.known {
		sections = append(sections, stages.Section{Name: SourcesSection, Data: t.sources.section()})
	}
	if t.archives.known {
		sections = append(sections, stages.Section{Name: ArchivesSection, Data: t.archives.section()})
	}
	return sections
}

func (t *Table) name(i uint32) []byte {
	if i == 0 {
		return t.names[:t.nameEnds[0]]
	}
	return t.names[t.nameEnds[i-1]:t.nameEnds[i]]
}
