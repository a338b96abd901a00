package indexfile

import (
	"math"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// compressedFlag stands above a section's checksum in the contents.
const compressedFlag = 1 << 32

// maxRatio bounds how much larger a section is than its compressed form, and with
// that what a crafted file can make a reader allocate.
const maxRatio = 1024

// encoders spares each section the clearing of an encoder's tables.
var encoders sync.Pool

// compress returns the compressed form of a section, or nil if that is no smaller.
func compress(data []byte) ([]byte, error) {
	compressed, err := compressAlways(data)
	if len(compressed) >= len(data) {
		return nil, err
	}
	return compressed, err
}

func compressAlways(data []byte) ([]byte, error) {
	encoder, pooled := encoders.Get().(*zstd.Encoder)
	if !pooled {
		// The tables of the best level would take 35 MB of a build's budget.
		var err error
		encoder, err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedBetterCompression),
			zstd.WithEncoderConcurrency(1), zstd.WithLowerEncoderMem(true), zstd.WithWindowSize(1<<20), zstd.WithEncoderCRC(false))
		if err != nil {
			return nil, err
		}
	}
	defer encoders.Put(encoder)
	frame := encoder.EncodeAll(data, nil)
	var w wire.Writer
	w.Int(len(data))
	w.Bytes(frame)
	w.Bytes(make([]byte, max(0, len(data)/maxRatio-len(frame))))
	return w.Data(), nil
}

// decompress returns the section that compress was given.
func decompress(name string, compressed []byte) ([]byte, error) {
	r := wire.NewReader(name, compressed)
	size := r.Int(expanded(len(compressed)))
	frame := r.Bytes()
	r.Bytes() // the padding
	if err := r.Close(); err != nil {
		return nil, err
	}
	return decodeFrame(name, frame, size)
}

func decodeFrame(name string, frame []byte, size int) ([]byte, error) {
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true))
	if err != nil {
		return nil, err
	}
	defer decoder.Close()
	data, err := decoder.DecodeAll(frame, make([]byte, 0, size))
	switch {
	case err != nil:
		return nil, wire.Corruptf("section %q: decompressing it: %v", name, err)
	case len(data) != size:
		return nil, wire.Corruptf("section %q: it decompresses to %d bytes, not %d", name, len(data), size)
	}
	return data, nil
}

// expanded returns the most that some compressed bytes can hold.
func expanded(size int) int { return min(size, math.MaxInt/maxRatio) * maxRatio }
