package warmup

import (
	"runtime"
	"unsafe"
)

const (
	// chunk is what the runtime maps at a time. The heap starts at a random place
	// in the first. Should that change, the advice only has less effect.
	chunk = 4 << 20
	// initializers is about what the packages allocate.
	initializers = 1 << 20
	// probe is a size at which an object gets fresh pages of its own.
	probe = 64 << 10

	madviseHugePage = 14 // use huge pages from now on
	madviseCollapse = 25 // use huge pages now, also where small ones are in use
)

// padding makes an allocation escape to the heap. It is never touched, so it
// takes no memory.
var padding []byte

// allocate returns the address just after a new object.
func allocate(size uintptr) uintptr {
	padding = make([]byte, size)
	end := uintptr(unsafe.Pointer(unsafe.SliceData(padding))) + size
	padding = nil
	return end
}

func init() {
	runtime.MemProfileRate = 0 // the program writes no profile, and each sample reads the tables of its code
	mapCode()
	Heap(initializers)
	GrowStack()
}

// Heap puts the next size bytes of the heap, up to 4 MiB, on huge pages. The
// padding that it may allocate for that counts toward the next collection.
func Heap(size uintptr) {
	next := allocate(probe)
	if left := -next % chunk; left < size {
		next = allocate(left + probe) // which maps the next chunk
	}
	// A kernel without huge pages refuses both calls, and is only slower.
	const page = 2 << 20
	start := next - next%page
	call(sysMadvise, start, chunk-start%chunk, madviseHugePage)
	call(sysMadvise, start, page, madviseCollapse)
}
