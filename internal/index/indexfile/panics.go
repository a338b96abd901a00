package indexfile

import (
	"fmt"
	"path"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"unsafe"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// explainPanic turns a runtime panic into an error about damage, in segment s if
// that is known. It is called while the panic unwinds, and reads its stack.
func (f *File) explainPanic(s *Stored, cause any) error {
	failure, ok := cause.(runtime.Error)
	if !ok {
		panic(cause)
	}
	if fault, ok := cause.(interface{ Addr() uintptr }); ok {
		if at := fault.Addr() - uintptr(unsafe.Pointer(unsafe.SliceData(f.data))); at < uintptr(len(f.data)) {
			return f.explainFault(int(at))
		}
	}
	if f.Guard(func() error { return nil }) != nil {
		return errChanged
	}
	function, inGrid := panicSite()
	where := "its sections"
	if inGrid {
		where = fmt.Sprintf("section %q", GridSection)
	} else if s != nil {
		where = "one of the sections " + s.used()
	}
	if s != nil {
		where += fmt.Sprintf(" (layout %q, grid %q)", s.Uses(LayoutStage), s.Uses(GridStage))
	}
	return wire.Corruptf("%s: the checksums are valid, but the contents are not (%v, in %s); verify may tell more", where, failure, function)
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

// primitive matches the functions that serve many structures, and so say nothing
// of which one is damaged.
var primitive = regexp.MustCompile(`^(runtime|slices|sort|encoding/binary)\.|/internal/succinct/(packed|wire|bitvec|hints)\.`)

// panicSite returns the function that panicked, and whether that was under a
// method of a structures.Reporter. Reading the stack costs a sound query nothing.
func panicSite() (function string, inGrid bool) {
	var callers [64]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers[:])])
	for below, more := false, true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		name := frame.Function
		switch {
		case !below:
			below = name == "runtime.gopanic"
			continue
		case strings.HasSuffix(name, ".guard"):
			return function, inGrid
		case function == "" && !primitive.MatchString(name):
			function = path.Base(name)
		}
		inGrid = inGrid || strings.HasSuffix(name, ".Report") || strings.HasSuffix(name, ".Sum")
	}
	return function, inGrid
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
