package input

import (
	"io"
	"io/fs"
	"os"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// An archive gives its members, and then io.EOF.
type archive interface {
	next() (member, error)
}

type member struct {
	name string
	// File has its mode, its time and the target of a link.
	document.File
	// open gives a noContents if the member is to be skipped. A folder or a link needs none.
	open func() (io.ReadCloser, error)
}

// keptOf returns what an index keeps of a mode: the permissions, and whether it is that
// of a folder or a symbolic link.
func keptOf(mode fs.FileMode) fs.FileMode { return mode & (fs.ModePerm | fs.ModeDir | fs.ModeSymlink) }

// noContents says what a member is that has nothing to read.
type noContents string

const (
	skippedRest    noContents = "the rest of a file that begins in another volume, which tar -xM joins"
	skippedSpecial noContents = "a device or other special file in an archive"
)

func (n noContents) Error() string { return string(n) }

func (n noContents) open() (io.ReadCloser, error) { return nil, n }

func strayWarning(format string) string {
	return "stray bytes after the end of the " + format + " data are not read; if they matter, put them in a file of their own"
}

// tempFile returns an empty file that lasts until f is closed.
func (f *file) tempFile() (*os.File, error) {
	temp, err := os.CreateTemp("", "gidx-archive-")
	if err != nil {
		return nil, err
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	removed := os.Remove(temp.Name()) == nil
	f.OnClose(func() {
		_ = temp.Close()
		if !removed {
			_ = os.Remove(temp.Name())
		}
	})
	return temp, nil
}
