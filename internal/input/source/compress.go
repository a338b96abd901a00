package source

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/bits"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz/lzma"
)

// MaxDictionary bounds the memory that the header of an xz or lzma stream can claim.
const MaxDictionary = 128 << 20

// A compression is a format that is removed from a file before it is read.
type compression struct {
	name string
	// begins reports whether a stream that starts with head has this format.
	begins func(head []byte) bool
	open   func(*bufio.Reader) (io.Reader, error)
}

var compressions = []compression{
	{"gzip", isGzip, openGzip},
	{"zstd", isZstd, func(r *bufio.Reader) (io.Reader, error) {
		// The window allows for zstd --long=31. In its low-memory mode the decoder
		// moves the whole window for every megabyte, which long windows cannot bear.
		// With a concurrency of 1 it starts no goroutine, and need not be closed.
		return zstd.NewReader(r, zstd.WithDecoderMaxWindow(1<<31), zstd.WithDecoderLowmem(false), zstd.WithDecoderConcurrency(1))
	}},
	{"xz", isXZ, openXZ},
	{"bzip2", isBzip2, func(r *bufio.Reader) (io.Reader, error) {
		return bzip2.NewReader(r), nil
	}},
	{"lzma", isLZMA, func(r *bufio.Reader) (io.Reader, error) {
		return lzma.ReaderConfig{DictCap: MaxDictionary}.NewReader(r)
	}},
}

func hasAt(head []byte, offset int, magic string) bool {
	return len(head) >= offset+len(magic) && string(head[offset:offset+len(magic)]) == magic
}

func isGzip(head []byte) bool { return hasAt(head, 0, "\x1f\x8b\x08") }
func isXZ(head []byte) bool   { return hasAt(head, 0, "\xfd7zXZ\x00") }

// isZstd looks for a frame, which may be a skippable one.
func isZstd(head []byte) bool {
	return hasAt(head, 0, "\x28\xb5\x2f\xfd") || hasAt(head, 1, "\x2a\x4d\x18") && head[0]>>4 == 5
}

// isBzip2 looks for the signature, and then for a block or the end of the stream.
func isBzip2(head []byte) bool {
	return hasAt(head, 0, "BZh") && (hasAt(head, 4, "1AY&SY") || hasAt(head, 4, "\x17\x72\x45\x38\x50\x90"))
}

// isLZMA recognises the format that preceded xz. It has no signature, so its
// header must have the values that compressors write: a byte of properties, the
// dictionary's size, the text's size, and the zero that begins the coded data.
func isLZMA(head []byte) bool {
	const usualProperties, maxProperties, unknownSize, maxSize = 0x5d, 224, math.MaxUint64, 1 << 38
	if len(head) <= lzma.HeaderLen || head[0] > maxProperties || head[lzma.HeaderLen] != 0 {
		return false
	}
	dictionary, size := binary.LittleEndian.Uint32(head[1:]), binary.LittleEndian.Uint64(head[5:])
	// A dictionary has 2^n or 3 * 2^n bytes.
	if dictionary < lzma.MinDictCap || dictionary>>bits.TrailingZeros32(dictionary) > 3 {
		return false
	}
	return size == unknownSize || head[0] == usualProperties && 0 < size && size < maxSize
}

// compressionOf returns the row of a stream that starts with head, or the zero row.
func compressionOf(head []byte) compression {
	for _, c := range compressions {
		if c.begins(head) {
			return c
		}
	}
	return compression{}
}

// Compressor names the compressor whose signature begins head, or returns "".
func Compressor(head []byte) string { return compressionOf(head).name }

// Decompress stacks decoders on s while it begins with a compressor's
// signature, and returns how many. More than limit is ErrTooDeep.
func (s *Reader) Decompress(limit int) (int, error) {
	for layers := 0; ; layers++ {
		head, err := s.Head()
		c := compressionOf(head)
		if err != nil || c.open == nil {
			return layers, err
		}
		if layers >= limit {
			return layers, ErrTooDeep
		}
		decoder, err := c.open(s.Reader)
		if err != nil {
			return layers, Blame(c.name, unexpected(err))
		}
		s.Stack(Blamed(c.name, &wholeInput{decoder, s.Reader}))
	}
}

var errStray = errors.New("other bytes follow its end")

// wholeInput fails if its decoder ends before the input does. Zeros may be left,
// since some programs pad their output to whole blocks.
type wholeInput struct {
	decoder io.Reader
	input   *bufio.Reader
}

func (w *wholeInput) Read(p []byte) (int, error) {
	n, err := w.decoder.Read(p)
	if err == io.EOF { //nolint:errorlint // an io.EOF that a decoder has wrapped is no proper end
		if err = SkipZeros(w.input); err == nil {
			err = errStray
		}
	}
	return n, err
}

// SkipZeros consumes zero bytes, and returns io.EOF if nothing else follows.
func SkipZeros(r *bufio.Reader) error {
	for {
		if _, err := r.Peek(1); err != nil {
			return err
		}
		window, _ := r.Peek(r.Buffered())
		rest := bytes.TrimLeft(window, "\x00")
		if _, err := r.Discard(len(window) - len(rest)); err != nil || len(rest) > 0 {
			return err
		}
	}
}
