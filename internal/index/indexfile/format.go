// Package indexfile writes and reads the container of an index, as
// docs/format.md specifies it: a header, the sections of each segment, a table
// of contents and a trailer, with no byte between them.
//
// A segment carries the part of the document table that belongs to it and
// holds no file offset, so segments are copied between files unchanged. A
// segment of an earlier format is one of the newest that lacks the optional sections.
package indexfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// Version is the format that this package writes, and the newest that it reads.
const Version = 3

// The stages that reading a segment takes. One whose layout stores only the
// grammar has no [GridStage] and no [GridSection].
const (
	LayoutStage = "structures"
	GridStage   = "grid"
)

// The sections that a segment has beside those of its layout.
const (
	TableSection = "doc-table"
	NamesSection = "doc-names"
	CaseSection  = "doc-case"
	GridSection  = "grid"
)

// The first three of these are optional in a segment. The others are optional too, and
// belong to the whole file.
const (
	SourcesSection  = "doc-sources"
	ArchivesSection = "doc-archives"
	ResidueSection  = "doc-residue"
	HistorySection  = "history"
	FilesSection    = "files"
)

// DocumentSections are the sections that describe a segment's documents.
var DocumentSections = []string{TableSection, NamesSection, CaseSection, SourcesSection, ArchivesSection, ResidueSection}

// The sizes of the parts at either end of a file.
const (
	HeaderSize  = 16
	TrailerSize = 24
)

// MaxText is the most text that an index holds, in bytes. It leaves room to add
// two lengths in an int64.
const MaxText = 1<<62 - 1

// maxPieces bounds the documents of a segment, which are numbered in 32 bits.
const maxPieces = 1<<31 - 1

// magic opens and closes a file. As in PNG's, a high bit and a CRLF show up a
// transfer in text mode.
const magic = "\x89GIDX\r\n\x1a"

// Errors for files that are not damaged, but cannot be read.
var (
	ErrNotIndex = errors.New("not a gidx index")
	ErrVersion  = errors.New("index is of a newer format")
)

var le = binary.LittleEndian

func checksum(data []byte) uint32 { return document.UpdateCRC(0, data) }

func header() []byte {
	b := le.AppendUint32([]byte(magic), Version)
	return le.AppendUint32(b, checksum(b))
}

func trailer(contents []byte) []byte {
	b := le.AppendUint64(nil, uint64(len(contents)))
	b = le.AppendUint32(b, checksum(contents))
	return append(le.AppendUint32(b, checksum(b)), magic...)
}

// HasMagic reports whether a file starts as an index does.
func HasMagic(head []byte) bool {
	return strings.HasPrefix(string(head[:min(len(head), len(magic))]), magic)
}

// checkHeader tells a foreign file from a newer and from a damaged one.
func checkHeader(data []byte) error {
	start := string(data[:min(len(data), len(magic))])
	switch {
	case len(data) == 0:
		return fmt.Errorf("%w, or the %w: the file is empty", ErrNotIndex, wire.ErrCorrupt)
	case len(data) < HeaderSize && strings.HasPrefix(magic, start):
		return wire.Corruptf("header: the file is truncated to %d bytes", len(data))
	case start != magic && endsWithMagic(data):
		return wire.Corruptf("header: it starts with %q, not %q", start, magic)
	case start != magic:
		return fmt.Errorf("%w: it starts with %q", ErrNotIndex, start)
	}
	version := le.Uint32(data[8:])
	switch {
	case le.Uint32(data[12:]) != checksum(data[:12]) || version == 0:
		return wire.Corruptf("header: wrong checksum or version (it says format %d, and this program reads format %d)", version, Version)
	case version > Version:
		return fmt.Errorf("%w: it has format %d, and this program reads format %d; upgrade the program", ErrVersion, version, Version)
	}
	return nil
}

func endsWithMagic(data []byte) bool {
	return len(data) >= HeaderSize+TrailerSize && string(data[len(data)-len(magic):]) == magic
}

// findContents returns the table of contents, checked, and where it starts.
func findContents(data []byte) ([]byte, int, error) {
	if !endsWithMagic(data) {
		return nil, 0, wire.Corruptf("trailer: not found at the end of %d bytes; the file is truncated, or was added to", len(data))
	}
	end := len(data) - TrailerSize
	tail := data[end:]
	if le.Uint32(tail[12:]) != checksum(tail[:12]) {
		return nil, 0, wire.Corruptf("trailer: wrong checksum")
	}
	size := le.Uint64(tail)
	if size > uint64(end-HeaderSize) {
		return nil, 0, wire.Corruptf("trailer: contents of %d bytes do not fit in a file of %d", size, len(data))
	}
	start := end - int(size)
	if le.Uint32(tail[8:]) != checksum(data[start:end]) {
		return nil, 0, wire.Corruptf("contents: wrong checksum")
	}
	return data[start:end], start, nil
}
