package indexfile

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"unsafe"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// explainPanic turns a runtime panic into an error about damage, in segment s if
// that is known.
func (f *File) explainPanic(s *Stored, cause any) error {
	failure, ok := cause.(runtime.Error)
	if !ok {
		panic(cause)
	}
	if fault, ok := cause.(interface{ Addr() uintptr }); ok {
		if at := fault.Addr() - uintptr(unsafe.Pointer(unsafe.SliceData(f.data))); at < uintptr(len(f.data)) && f.remote == nil {
			return f.explainFault(int(at))
		}
	}
	if f.Guard(func() error { return nil }) != nil {
		return errChanged
	}
	if damage, ok := cause.(wire.Panic); ok {
		return damage.Err
	}
	where := "its sections"
	if s != nil {
		where = fmt.Sprintf("one of the sections %s (layout %q, grid %q)", s.used(), s.Uses(LayoutStage), s.Uses(GridStage))
	}
	return wire.Corruptf("%s: the checksums are valid, but the contents are not (%v); verify may tell more", where, failure)
}

// used lists the sections that were handed out. No other can have been read.
func (s *Stored) used() string {
	var names []string
	for i, section := range s.Sections {
		if s.checked[i].Load() {
			names = append(names, strconv.Quote(section.Name))
		}
	}
	return strings.Join(names, ", ")
}

// explainFault names the part of the file that holds an unreadable byte.
func (f *File) explainFault(offset int) error {
	const cause = "byte %d cannot be read; the file was truncated while it was open, or its disk failed"
	for _, s := range f.Segments {
		for i, start := range s.offsets {
			if start <= offset && offset < start+s.Sections[i].Bytes() {
				return s.Blame(wire.Corruptf("section %q: "+cause, s.Sections[i].Name, offset))
			}
		}
	}
	part := "trailer"
	if offset < HeaderSize {
		part = "header"
	} else if offset < len(f.data)-TrailerSize {
		part = "contents"
	}
	return wire.Corruptf("%s: "+cause, part, offset)
}
