// Package spool holds bytes that are read back later, in bounded memory.
package spool

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"runtime"
)

// inMemory is how much a Spool holds before it needs a file.
const inMemory = 1 << 20

// A Spool keeps what is written to it: a little in memory, and more in a private
// temporary file. The zero value is empty.
type Spool struct {
	// Dir is the folder for the file, by default the system's.
	Dir string

	file    *os.File
	written int64  // to the file
	rest    []byte // what follows that
	err     error
}

// Len returns the number of bytes that s holds.
func (s *Spool) Len() int64 { return s.written + int64(len(s.rest)) }

// Write returns the first error so far, and so does [Spool.Take].
func (s *Spool) Write(p []byte) (int, error) {
	if s.rest = append(s.rest, p...); len(s.rest) >= inMemory {
		s.flush()
	}
	return len(p), s.err
}

// Copy returns what r gives, as a Spool in dir holds it.
func Copy(dir string, r io.Reader) (*io.SectionReader, error) {
	s := Spool{Dir: dir}
	if _, err := io.Copy(&s, r); err != nil {
		return nil, err
	}
	return s.Take()
}

func (s *Spool) flush() {
	var err error
	if s.file == nil && s.err == nil {
		s.file, err = create(s.Dir)
	}
	if err == nil && s.err == nil {
		_, err = s.file.Write(s.rest)
	}
	if err != nil {
		s.err = fmt.Errorf("writing a temporary file: %w", err)
	}
	s.written, s.rest = s.Len(), s.rest[:0]
}

// create returns a file that is gone once it is unreachable.
func create(dir string) (*os.File, error) {
	file, err := os.CreateTemp(dir, ".gidx-spool-")
	// Where an open file can be removed, not even a kill leaves it behind.
	if err == nil && os.Remove(file.Name()) != nil {
		runtime.SetFinalizer(file, func(file *os.File) {
			_ = file.Close() // nothing in it is needed any more
			_ = os.Remove(file.Name())
		})
	}
	return file, err
}

// Equal reports whether two spools hold the same few bytes.
func (s *Spool) Equal(other *Spool) bool {
	return s.written+other.written == 0 && bytes.Equal(s.rest, other.rest)
}

// Reset empties s.
func (s *Spool) Reset() { *s = Spool{Dir: s.Dir, rest: s.rest[:0]} }

// Take returns all that s holds, and empties it.
func (s *Spool) Take() (*io.SectionReader, error) {
	defer s.Reset()
	if s.written == 0 {
		return io.NewSectionReader(bytes.NewReader(bytes.Clone(s.rest)), 0, s.Len()), nil
	}
	s.flush()
	return io.NewSectionReader(s.file, 0, s.written), s.err
}
