package document

import (
	"io/fs"
	"slices"
	"time"
)

// A File is a file, folder or symbolic link that went into an index. Its bytes are
// those of its documents, each with its residue, end to end.
type File struct {
	// Path is spelled as a plain document made of it is named, and Archive is as in [Info].
	Path, Archive string
	// Mode has its type and its permissions. These and Modified are zero if unknown.
	Mode     fs.FileMode
	Modified time.Time
	// Link is the target of a symbolic link.
	Link string
	// First and Documents are the run of documents that came from it.
	First, Documents int
	// Shared are its further records, which are documents of other files.
	Shared  []Shared
	Samples Samples
	// Parts describe its bytes, after any decompression. There are several if the tasks
	// of a batch shared the file, and none if its bytes were not all seen.
	Parts []Digest
	Loss  Loss

	// Compressed says that it was decompressed.
	Compressed bool
	// Piped says that it came from a pipe, so that its Path leads nowhere.
	Piped bool
	// Earlier says that append found another file at its path, and kept both.
	Earlier bool
	// Resumes marks a task's later part of the file before it.
	Resumes bool
}

// A Shared is a record that was in the index before its file came. It has the header and the
// text of that document, and a layout of its own.
type Shared struct {
	// After is how many of the file's own documents come before it.
	After, Document int
	// These are as in [Info].
	LineWidth        int
	CRLF, BlankAfter bool
	Residue          string
}

// Samples say what the samples of a file are. An index stores these numbers.
type Samples uint8

// The kinds of Samples.
const (
	UnknownSamples Samples = iota
	FileSample
	RecordSamples
)

// Renumbered returns the file with other numbers for the documents.
func (f File) Renumbered(number func(int) int) File {
	f.First, f.Shared = number(f.First), slices.Clone(f.Shared)
	for i := range f.Shared {
		f.Shared[i].Document = number(f.Shared[i].Document)
	}
	return f
}

// Shifted returns the file in an index that has so many more documents before all of its own.
func (f File) Shifted(by int) File { return f.Renumbered(func(number int) int { return number + by }) }

// Records yields the number of each document of the file in turn, and how it is shared, or nil.
func (f *File) Records(yield func(int, *Shared) bool) {
	own, shared := 0, f.Shared
	for more := true; more && (own < f.Documents || len(shared) > 0); {
		if len(shared) > 0 && (shared[0].After <= own || own == f.Documents) {
			more, shared = yield(shared[0].Document, &shared[0]), shared[1:]
		} else {
			more, own = yield(f.First+own, nil), own+1
		}
	}
}

// Size returns the number of bytes that were read.
func (f *File) Size() (size int64) {
	for _, part := range f.Parts {
		size += part.Size
	}
	return size
}

// A Loss says why a file does not come back byte for byte.
type Loss uint8

// The losses. An index stores these numbers.
const (
	Exact      Loss = iota
	Unrecorded      // the index knows only its documents
	NoQualities
	Removed
	Unread
	Damaged
	NumLosses
)

// String returns the reason, or "" for Exact.
func (l Loss) String() string {
	return [...]string{
		Unrecorded:  "only its documents were recorded, as before format 3",
		NoQualities: "its qualities were dropped",
		Removed:     "some of its documents were removed",
		Unread:      "it could not be read to its end",
		Damaged:     "a part of it was lost to damage",
	}[l]
}
