package document

import (
	"io/fs"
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
