package indexfile

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// A search checks whole sections, and then uses a tiny part of them. To check a
// large one through the mapping would fault in every page of it, which on a
// virtual machine takes several times as long as to read it into a small buffer.
const (
	readChecksumFrom = 2 << 20
	checksumBuffer   = 128 << 10

	// keepsHandle is false on Windows, where an open file could not be replaced.
	keepsHandle = runtime.GOOS != "windows"
	// maxHandles leaves a process with thousands of indexes most of the files that it may open.
	maxHandles = 64
)

var handles atomic.Int64

var checksumBuffers = sync.Pool{New: func() any { return new([checksumBuffer]byte) }}

// sectionChecksum returns the checksum of section i with its padding.
func (s *Stored) sectionChecksum(i int, mapped []byte) uint32 {
	if s.file.handle == nil || len(mapped) < readChecksumFrom {
		return checksum(mapped)
	}
	buffer := checksumBuffers.Get().(*[checksumBuffer]byte)
	defer checksumBuffers.Put(buffer)
	var crc uint32
	for done := 0; done < len(mapped); done += checksumBuffer {
		part := buffer[:min(checksumBuffer, len(mapped)-done)]
		if _, err := s.file.handle.ReadAt(part, int64(s.offsets[i]+done)); err != nil {
			return checksum(mapped) // which meets the same fault, and the guard explains it
		}
		crc = document.UpdateCRC(crc, part)
	}
	return crc
}
