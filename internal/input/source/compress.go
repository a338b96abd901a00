package source

import (
	"archive/tar"
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz/lzma"
)

// A DataError reports that a stream is not what its first bytes promised.
type DataError struct {
	Format string
	Err    error
}

func (e *DataError) Error() string {
	if limit := e.Limit(); limit != "" {
		return fmt.Sprintf("the %s data is past a limit (%v): %s", e.Format, e.Err, limit)
	}
	if errors.Is(e, io.ErrUnexpectedEOF) {
		doubt := ""
		if e.Format == "zip" { // the others tell the two apart
			doubt = ", or has stray bytes after it"
		}
		return fmt.Sprintf("the %s data is truncated%s (%v)", e.Format, doubt, e.Err)
	}
	return fmt.Sprintf("cannot decode the %s data (%v)", e.Format, e.Err)
}

// Limit states the limit that the stream is past, or returns "" if it is damaged.
func (e *DataError) Limit() string {
	switch {
	case errors.Is(e.Err, zstd.ErrWindowSizeExceeded), errors.Is(e.Err, zstd.ErrDecoderSizeExceeded):
		return "a window may have at most 2 GiB"
	case errors.Is(e.Err, tar.ErrFieldTooLong):
		return "a name may have at most 1 MiB"
	case errors.As(e.Err, new(*lzma.ErrDictSize)):
		return "a dictionary may have at most 128 MiB; pipe the file through xz -dc"
	case errors.As(e.Err, new(filterError)):
		return "only the LZMA2 filter is read; pipe the file through xz -dc"
	}
	return ""
}

// Unwrap never gives io.EOF, which would pass for the end of the stream.
func (e *DataError) Unwrap() error { return unexpected(e.Err) }

// Blame returns err as a DataError of the format, unless it is nil, the end of
// the stream, a cancellation, or already the fault of another layer.
func Blame(format string, err error) error {
	//nolint:errorlint // an io.EOF that a decoder has wrapped is no proper end
	if err == nil || err == io.EOF || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if _, blamed := errors.AsType[*DataError](err); blamed {
		return err
	}
	return &DataError{format, err}
}

// Blamed returns a reader that passes the errors of r through Blame.
func Blamed(format string, r io.Reader) io.Reader { return blamed{format, r} }

type blamed struct {
	format string
	r      io.Reader
}

func (b blamed) Read(p []byte) (int, error) {
	n, err := b.r.Read(p)
	return n, Blame(b.format, err)
}

// Unsupported names the compressor or archiver whose signature begins head, if
// it is a common one that is not read, or returns "".
func Unsupported(head []byte) string {
	for _, format := range [][2]string{
		{"7z", "7z\xbc\xaf\x27\x1c"}, {"rar", "Rar!\x1a\x07"}, {"lz4", "\x04\x22\x4d\x18"},
		{"lzip", "LZIP\x01"}, {"lzop", "\x89LZO\x00"}, {"compress", "\x1f\x9d\x90"},
		{"lz4", "\x02\x21\x4c\x18"}, {"snappy", "\xff\x06\x00\x00sNaPpY"}, {"cab", "MSCF\x00\x00\x00\x00"},
	} {
		if bytes.HasPrefix(head, []byte(format[1])) {
			return format[0]
		}
	}
	return ""
}

// Compressor names the compressor whose signature begins head, or returns "".
func Compressor(head []byte) string {
	at := func(offset int, magic string) bool {
		return len(head) >= offset+len(magic) && string(head[offset:offset+len(magic)]) == magic
	}
	switch {
	case at(0, "\x1f\x8b\x08"):
		return "gzip"
	case isZstd(head):
		return "zstd"
	case at(0, xzMagic):
		return "xz"
	case at(0, "BZh") && (at(4, "1AY&SY") || at(4, "\x17\x72\x45\x38\x50\x90")): // a block, or the end
		return "bzip2"
	case isLZMA(head):
		return "lzma"
	}
	return ""
}

// Decompress stacks decoders on s while it begins with a compressor's
// signature, and returns how many. More than limit is ErrTooDeep.
func (s *Reader) Decompress(limit int) (int, error) {
	for layers := 0; ; layers++ {
		head, err := s.Head()
		format := Compressor(head)
		if err != nil || format == "" {
			return layers, err
		}
		if layers >= limit {
			return layers, ErrTooDeep
		}
		r, err := s.decoder(format)
		if err != nil {
			return layers, Blame(format, unexpected(err))
		}
		s.Stack(Blamed(format, r))
	}
}

func (s *Reader) decoder(format string) (io.Reader, error) {
	switch format {
	case "gzip":
		g := &gzipMembers{source: s, r: s.Reader}
		return g, g.open()
	case "xz":
		x := &xzStreams{source: s, r: s.Reader}
		return x, x.open()
	case "lzma":
		return newLZMA(s)
	case "bzip2":
		return newBzip2(s), nil
	}
	return newZstd(s)
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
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

// mayBegin reports whether r begins with magic, or ends within it as a truncated
// stream would.
func mayBegin(r *bufio.Reader, magic string) bool {
	next, _ := r.Peek(len(magic)) // the next read meets any error again
	return bytes.HasPrefix([]byte(magic), next)
}
