package indexfile

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"unsafe"

	"github.com/gidx-pipe/gidx/internal/wire"
)

// Guard runs read, which may use sections that hold nonsense or that vanish
// under it. A runtime panic or memory fault becomes an error, and so does any
// result from a file that has changed. Errors start with the file's path.
func (f *File) Guard(read func() error) error { return f.GuardUnless(new(bool), read) }

// GuardUnless is like Guard, but lets a panic pass if it comes while *foreign is
// set: read sets it around calls to code that is not to be covered.
func (f *File) GuardUnless(foreign *bool, read func() error) (err error) {
	before, returned := debug.SetPanicOnFault(true), false
	defer func() {
		debug.SetPanicOnFault(before)
		if !returned && !*foreign {
			if cause := recover(); cause != nil {
				err = f.explainPanic(cause)
			}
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

func (f *File) explainPanic(cause any) error {
	failure, ok := cause.(runtime.Error)
	if !ok {
		panic(cause)
	}
	if fault, ok := cause.(interface{ Addr() uintptr }); ok {
		if at := fault.Addr() - uintptr(unsafe.Pointer(unsafe.SliceData(f.data))); at < uintptr(len(f.data)) {
			return wire.Corruptf("%s: byte %d cannot be read; the file was truncated while it was open, or its disk failed", f.partAt(int(at)), at)
		}
	}
	return wire.Corruptf("its sections have valid checksums, but do not fit together (%v)", failure)
}

// partAt names the part of the file that holds a byte.
func (f *File) partAt(offset int) string {
	for _, s := range f.Segments {
		for i, start := range s.offsets {
			if start <= offset && offset < start+s.Sections[i].Bytes() {
				return fmt.Sprintf("segment %d, section %q", s.Number, s.Sections[i].Name)
			}
		}
	}
	switch {
	case offset < HeaderSize:
		return "header"
	case offset < len(f.data)-TrailerSize:
		return "contents"
	}
	return "trailer"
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
