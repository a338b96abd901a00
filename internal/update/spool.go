package update

import (
	"fmt"
	"os"
)

// spoolMemory is how much text a spool holds before it writes.
const spoolMemory = 4 << 20

// A spool is a text whose start is in a temporary file, and whose end is in memory.
type spool struct {
	dir     string
	file    *os.File
	named   bool  // the file could not be removed while it was open
	written int64 // bytes of the text that are in the file
	rest    []byte
}

func (s *spool) size() int64 { return s.written + int64(len(s.rest)) }

func (s *spool) Write(p []byte) (int, error) {
	s.rest = append(s.rest, p...)
	if len(s.rest) < spoolMemory {
		return len(p), nil
	}
	if err := s.flush(); err != nil {
		return 0, fmt.Errorf("keeping the new text in a temporary file beside the index: %w", err)
	}
	return len(p), nil
}

func (s *spool) flush() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp(s.dir, ".gidx-new-"); err != nil {
			return err
		}
		// Where an open file can be removed, not even a kill leaves it behind.
		s.named = os.Remove(s.file.Name()) != nil
	}
	if _, err := s.file.WriteAt(s.rest, s.written); err != nil {
		return err
	}
	s.written, s.rest = s.size(), s.rest[:0]
	return nil
}

// truncate forgets the text from an offset on. What follows is written over it.
func (s *spool) truncate(offset int64) {
	s.written = min(s.written, offset)
	s.rest = s.rest[:offset-s.written]
}

func (s *spool) readAt(p []byte, offset int64) error {
	if inFile := min(int64(len(p)), s.written-offset); inFile > 0 {
		if _, err := s.file.ReadAt(p[:inFile], offset); err != nil {
			return fmt.Errorf("reading the new text back: %w", err)
		}
		p, offset = p[inFile:], offset+inFile
	}
	if len(p) > 0 {
		copy(p, s.rest[offset-s.written:])
	}
	return nil
}

func (s *spool) close() {
	if s.file == nil {
		return
	}
	_ = s.file.Close() // nothing in it is needed any more
	if s.named {
		_ = os.Remove(s.file.Name())
	}
}
