// Package document describes a document apart from its text: what the input
// formats find out about it, what an index keeps in order to give it back, and
// the conventions for its name and case.
package document

import (
	"hash/crc32"
	"io"
	"strings"
)

// Info is a document's metadata.
type Info struct {
	// Name is the record's id or the file's path. It may hold any bytes, and
	// other documents may have the same.
	Name string
	// Source is the file or archive member that the document came from, spelled
	// as a plain document made of it would be named, but without the commit of a
	// version from git. It is empty if unknown.
	Source string
	// Archive is the file that has Source as a member, spelled as it was given. It
	// is empty for what is not a member, and for a version from git.
	Archive string
	// Header is a sequence's whole header line, without the leading > or @
	// and the line end. It normally starts with Name.
	Header string
	// Sequence marks a FASTA or FASTQ record. Its bytes a to z are indexed as
	// A to Z, and searches ignore case in it.
	Sequence bool
	Letters  Letters
	// LineWidth is the length of a sequence's lines, or 0 if it is on one.
	LineWidth int
	// CRLF says that a sequence's lines ended with \r\n.
	CRLF bool
	// BlankAfter says that an empty line followed a sequence.
	BlankAfter bool
	// Lower lists where a sequence had lower case. The runs ascend, are not
	// empty and do not overlap. Extraction turns A to Z within them into a to
	// z, and leaves other bytes alone.
	Lower []Run
	// Residue turns the text into its part of the file: see package residue. It is nil
	// if the fields above say it all.
	Residue *io.SectionReader
	// Length is the number of bytes indexed.
	Length int64
	// CRC is the checksum of the bytes indexed: see [UpdateCRC].
	CRC uint32
}

// WholePath spells a source with its archive, if it has one: ARCHIVE/MEMBER.
func WholePath(archive, source string) string {
	if archive == "" {
		return source
	}
	return archive + "/" + source
}

// A Run is the half-open range [Start, End) of offsets in a document.
type Run struct {
	Start, End int64
}

// UpdateCRC returns the CRC-32C of a text, given that of its start and the
// bytes that follow. The empty text has 0.
func UpdateCRC(crc uint32, more []byte) uint32 {
	return crc32.Update(crc, crc32.MakeTable(crc32.Castagnoli), more)
}

// CutCommit splits the name of a version from git, commit:path. The commit is a
// whole SHA-1 or SHA-256 id, so a file such as 20240101:a.log is not taken for one.
func CutCommit(name string) (commit, path string, ok bool) {
	commit, path, ok = strings.Cut(name, ":")
	if !ok || len(commit) != 40 && len(commit) != 64 || strings.Trim(commit, "0123456789abcdef") != "" {
		return "", name, false
	}
	return commit, path, true
}
