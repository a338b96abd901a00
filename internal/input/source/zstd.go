package source

import (
	"bufio"
	"io"
	"math"

	"github.com/klauspost/compress/zstd"
)

func newZstd(s *Reader) (io.Reader, error) {
	// The window allows for zstd --long=31. In its low-memory mode the decoder
	// moves the whole window for every megabyte, which long windows cannot bear.
	d, err := zstd.NewReader(&zstdFrames{source: s, r: s.Reader},
		zstd.WithDecoderMaxWindow(1<<31), zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(false))
	if err == nil {
		s.OnClose(d.Close)
	}
	return d, err
}

// isZstd reports whether head begins with a frame, which may be a skippable one.
func isZstd(head []byte) bool { return len(head) >= 4 && mayBeZstd(head[:4]) }

// mayBeZstd reports whether one to four bytes are the start of a frame's signature.
func mayBeZstd(start []byte) bool {
	return string(start) == "\x28\xb5\x2f\xfd"[:len(start)] || start[0]>>4 == 5 && string(start[1:]) == "\x2a\x4d\x18"[:len(start)-1]
}

// zstdFrames gives the frames of a stream, without the zeros between them or the
// stray bytes after them, which the decoder would take for a damaged frame. It
// finds the end of a frame from the headers of its blocks.
type zstdFrames struct {
	source *Reader
	r      *bufio.Reader
	header zstd.Header // of the current frame
	// left is how many bytes precede the next header, which is a block's if inFrame.
	left    int64
	inFrame bool
}

func (z *zstdFrames) Read(p []byte) (int, error) {
	if z.left == 0 {
		next := z.nextFrame
		if z.inFrame {
			next = z.nextBlock
		}
		if err := next(); err != nil {
			return 0, err
		}
	}
	n, err := z.r.Read(p[:min(int64(len(p)), z.left)])
	z.left -= int64(n)
	return n, unexpected(err)
}

func (z *zstdFrames) nextFrame() error {
	if err := SkipZeros(z.r); err != nil {
		return err
	}
	head, _ := z.r.Peek(zstd.HeaderMaxSize) // the next read meets any error again
	if !mayBeZstd(head[:min(len(head), 4)]) {
		return z.source.Stray("zstd", z.r, 0)
	}
	// The decoder takes an error before a frame's first byte for the end, so it is
	// left to find a damaged or truncated header itself.
	z.left = math.MaxInt64
	if z.header.Decode(head) == nil {
		z.left, z.inFrame = int64(z.header.HeaderSize)+int64(z.header.SkippableSize), !z.header.Skippable
	}
	return nil
}

func (z *zstdFrames) nextBlock() error {
	const headerSize, checksumSize, runLength = 3, 4, 1
	head, err := z.r.Peek(headerSize)
	if err != nil {
		return unexpected(err)
	}
	// From the lowest bit, the header says whether the block is the last, its type and its size.
	fields := int64(head[0]) | int64(head[1])<<8 | int64(head[2])<<16
	last, kind, size := fields&1 != 0, fields>>1&3, fields>>3
	if kind == runLength {
		size = 1 // the header gives the length of the run, and the block holds its byte
	}
	z.left, z.inFrame = headerSize+size, !last
	if last && z.header.HasCheckSum {
		z.left += checksumSize
	}
	return nil
}
