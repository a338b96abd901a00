package indexfile

import (
	"context"
	"errors"
	"runtime/debug"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// Guard runs read, which may use sections that hold nonsense or that vanish
// under it. A runtime panic or memory fault becomes an error, and so does any
// result from a file that has changed. Errors start with the file's path.
func (f *File) Guard(read func() error) error { return f.guard(nil, new(bool), read) }

// Guard is like [File.Guard], and blames this segment for damage. It lets a
// panic pass if it comes while *foreign is set: read sets that around calls to
// code that is not to be covered.
func (s *Stored) Guard(foreign *bool, read func() error) error { return s.file.guard(s, foreign, read) }

func (f *File) guard(s *Stored, foreign *bool, read func() error) (err error) {
	before, returned := debug.SetPanicOnFault(true), false
	defer func() {
		debug.SetPanicOnFault(before)
		if !returned && !*foreign {
			if cause := recover(); cause != nil {
				err = f.explainPanic(s, cause)
			}
		}
		if err != nil && s != nil {
			err = s.Blame(err)
		}
		if err != nil {
			err = f.Blame(err)
		}
	}()
	err = read()
	if changed := f.Unchanged(); changed != nil {
		err = changed
	}
	returned = true
	return err
}

var errChanged = wire.Corruptf("trailer: the file was truncated or overwritten while it was open")

// Unchanged fails if the file was truncated or overwritten since it was opened.
// Reading past a new end faults only from the next page on, and gives zeros
// until then, so the lack of a fault proves nothing. It needs a Guard.
func (f *File) Unchanged() error {
	if f.contents > 0 && f.readSeal() != f.seal {
		return errChanged
	}
	return nil
}

// readSeal returns the checksum of the contents, which covers those of all
// sections, and the closing magic, whose last byte is not zero.
func (f *File) readSeal() [2]uint64 {
	tail := f.data[len(f.data)-16:]
	return [2]uint64{le.Uint64(tail), le.Uint64(tail[8:])}
}

// Blame adds the file's path to an error, unless it has it or is a context's.
func (f *File) Blame(err error) error {
	if _, done := errors.AsType[*fileError](err); done || f.path == "" || err == context.Canceled || err == context.DeadlineExceeded { //nolint:errorlint // Only the bare errors stay bare.
		return err
	}
	return &fileError{f.path, err}
}

type fileError struct {
	path string
	err  error
}

func (e *fileError) Error() string { return e.path + ": " + e.err.Error() }
func (e *fileError) Unwrap() error { return e.err }
