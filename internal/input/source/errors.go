package source

import (
	"archive/tar"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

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
	case strings.Contains(e.Err.Error(), "unsupported filter count"): // this error of package xz has no type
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

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
