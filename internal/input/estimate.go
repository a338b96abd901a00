package input

import (
	"encoding/binary"
	"math"

	"github.com/klauspost/compress/zstd"

	"github.com/gidx-pipe/gidx/internal/input/source"
)

// maxProbes bounds the files that Estimate opens.
const maxProbes = 256

// Estimate returns roughly how many bytes of text there are, or 0 if a pipe
// makes that unknown. Compressed data that does not state its size counts as
// it stands, so the figure can be far too low, but seldom much too high.
func (s *Stream) Estimate() int64 {
	units := s.units.all
	if s.units.total == 0 || s.config.format() == formatRaw {
		return s.units.total
	}
	// The files that are probed stand for the others.
	var raw, text float64
	for i := 0; i < len(units); i += 1 + len(units)/maxProbes {
		raw += float64(units[i].Bytes())
		text += float64(max(units[i].Bytes(), statedSize(s.units.roots, units[i])))
	}
	if raw == 0 {
		return s.units.total
	}
	return int64(min(math.Round(float64(s.units.total)*text/raw), 1<<62))
}

// statedSize returns the size that a compressed file gives for its first zstd
// frame or last gzip member (modulo 4 GiB), or 0.
func statedSize(allowed roots, u Unit) int64 {
	if !u.onDisk() || u.Length > 0 {
		return 0
	}
	handle, err := openListed(allowed, u, true)
	if err != nil {
		return 0 // reading will report it
	}
	defer handle.Close() //nolint:errcheck // it was only read
	buf := make([]byte, zstd.HeaderMaxSize)
	n, _ := handle.ReadAt(buf, 0)
	switch source.Compressor(buf[:n]) {
	case "zstd":
		var h zstd.Header
		if h.Decode(buf[:n]) == nil && h.HasFCS {
			return int64(min(h.FrameContentSize, 1<<62))
		}
	case "gzip":
		// No deflate stream expands more, but a truncated file's end is noise.
		const maxRatio = 1032
		if _, err := handle.ReadAt(buf[:4], u.Size-4); err == nil {
			return min(int64(binary.LittleEndian.Uint32(buf)), maxRatio*u.Size)
		}
	}
	return 0
}
