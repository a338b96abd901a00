package archive

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/klauspost/compress/huff0"
)

// chunkLength is the number of values that share a Huffman code.
const chunkLength = 1 << 15

// appendChunks appends values in chunks, each after its size in bytes. The size
// tells the form: 1 is one value repeated, the chunk's length is the values as
// they are, and any other is Huffman-coded.
func appendChunks(dst, values []byte) ([]byte, error) {
	scratch := &huff0.Scratch{Reuse: huff0.ReusePolicyNone}
	for chunk := range slices.Chunk(values, chunkLength) {
		coded, _, err := huff0.Compress4X(chunk, scratch)
		switch {
		case errors.Is(err, huff0.ErrUseRLE):
			coded = chunk[:1]
		case errors.Is(err, huff0.ErrIncompressible):
			coded = chunk
		case err != nil:
			return nil, err
		}
		dst = append(binary.AppendUvarint(dst, uint64(len(coded))), coded...)
	}
	return dst, nil
}

// A chunkReader reads what appendChunks wrote.
type chunkReader struct {
	data    []byte
	left    int // the values still to come
	scratch *huff0.Scratch
	buffer  []byte
}

// next returns the next chunk's values, which are valid until the next call.
func (r *chunkReader) next() ([]byte, error) {
	length := min(r.left, chunkLength)
	size, skip := binary.Uvarint(r.data)
	if skip <= 0 || size == 0 || size > uint64(min(length, len(r.data)-skip)) {
		return nil, errors.New("a chunk has a wrong size")
	}
	coded := r.data[skip:][:size]
	r.data = r.data[skip+len(coded):]
	r.left -= length
	if r.left == 0 && len(r.data) > 0 {
		return nil, fmt.Errorf("%d bytes follow the last chunk", len(r.data))
	}
	if len(coded) == length {
		return coded, nil
	}
	r.buffer = slices.Grow(r.buffer[:0], length)[:length]
	if len(coded) == 1 {
		for i := range r.buffer {
			r.buffer[i] = coded[0]
		}
		return r.buffer, nil
	}
	scratch, streams, err := huff0.ReadTable(coded, r.scratch)
	if err != nil {
		return nil, fmt.Errorf("a chunk's Huffman code: %w", err)
	}
	r.scratch = scratch
	values, err := scratch.Decoder().Decompress4X(r.buffer[:0:length], streams)
	if err != nil {
		return nil, fmt.Errorf("a chunk's values: %w", err)
	}
	return values, nil
}
