// Package source opens the byte streams that every parser reads: files, pipes
// and standard input, decompressed by content, with reads that end when their
// context does.
package source

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"

	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

const (
	// HeadSize is how much of a stream decides its format.
	HeadSize = 64 << 10
	// MaxDepth is how many compressors and archives may lie around a file.
	// It stops an archive that contains itself.
	MaxDepth = 16

	// bufferSize stays within a core's own cache, where parsers then find it.
	bufferSize = 128 << 10
)

// ErrTooDeep reports more than MaxDepth layers.
var ErrTooDeep = fmt.Errorf("compressors and archives are nested more than %d deep", MaxDepth)

// Buffers are pooled because a collection may be a million small files.
var buffers = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, bufferSize) }}

// A Reader is a buffered stream on which decoders can be stacked.
type Reader struct {
	// Reader gives the output of the topmost decoder.
	*bufio.Reader
	// Salvage makes Head give the bytes that precede an error. Reading then meets
	// the error after them.
	Salvage bool

	ctx     context.Context
	closers []func()
}

// New returns a Reader of r, whose reads must not block for long.
func New(ctx context.Context, r io.Reader) *Reader {
	s := &Reader{ctx: ctx}
	s.Stack(r)
	return s
}

// Pipe returns a Reader of a stream whose opening and reads may block for
// ever. They are left behind when ctx is done or the Reader is closed.
func Pipe(ctx context.Context, open func() (io.ReadCloser, error)) *Reader {
	r, w := io.Pipe()
	go func() {
		stream, err := open()
		if err == nil {
			// Hiding a file's WriteTo makes the copy use the large buffer.
			_, err = io.CopyBuffer(w, struct{ io.Reader }{stream}, make([]byte, bufferSize))
			_ = stream.Close() // it was only read
		}
		w.CloseWithError(err)
	}()
	stop := context.AfterFunc(ctx, func() { w.CloseWithError(ctx.Err()) })
	s := New(ctx, r)
	s.OnClose(func() {
		stop()
		_ = r.Close() // it cannot fail
	})
	return s
}

// Open returns the decompressed contents of a file, or of stdin if path is
// "-". Its errors leave it to the caller to name the file.
func Open(ctx context.Context, path string, stdin io.Reader) (*Reader, error) {
	s := Pipe(ctx, func() (io.ReadCloser, error) {
		if path == "-" {
			return io.NopCloser(stdin), nil
		}
		return os.Open(path)
	})
	if _, err := s.Decompress(MaxDepth); err != nil {
		s.Close()
		return nil, Cause(err)
	}
	return s, nil
}

// Name returns what messages call the file that Open reads for path.
func Name(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// Cause strips the operation and path from a file system error, for callers
// that name the file as the user did.
func Cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// Stack makes s read from r, usually a decoder of the present s.Reader.
func (s *Reader) Stack(r io.Reader) {
	b := buffers.Get().(*bufio.Reader)
	b.Reset(&guard{ctx: s.ctx, r: r})
	s.Reader = b
	s.OnClose(func() {
		b.Reset(nil)
		buffers.Put(b)
	})
}

// OnClose has Close call f, before the functions that were given earlier.
func (s *Reader) OnClose(f func()) { s.closers = append(s.closers, f) }

// Close releases everything that s holds.
func (s *Reader) Close() {
	for _, f := range slices.Backward(s.closers) {
		f()
	}
	s.closers, s.Reader = nil, nil
}

// Head returns the next HeadSize bytes without consuming them. It returns
// fewer only if they are all that is left.
func (s *Reader) Head() ([]byte, error) {
	head, err := s.Peek(HeadSize)
	if errors.Is(err, io.EOF) || s.Salvage && len(head) > 0 {
		err = nil
	}
	return head, err
}

// DecodeText makes s give UTF-8 without a byte-order mark.
func (s *Reader) DecodeText() error {
	head, err := s.Head()
	if e := textfile.Marked(head); e != nil {
		_, _ = s.Discard(len(e.Mark)) // cannot fail: these bytes are buffered
		s.Stack(e.Reader(s.Reader))
	} else if bytes.HasPrefix(head, []byte(textfile.BOM)) {
		_, _ = s.Discard(len(textfile.BOM))
	}
	return err
}

// guard checks the context at each read, and repeats its first error, which
// bufio reports only once. Only io.EOF itself is the end: an error that wraps it
// is a failure, and must not pass for the end above.
type guard struct {
	ctx context.Context
	r   io.Reader
	err error
}

func (g *guard) Read(p []byte) (n int, err error) {
	if g.err == nil {
		g.err = g.ctx.Err()
	}
	if g.err == nil {
		n, g.err = g.r.Read(p)
		if g.err != io.EOF && errors.Is(g.err, io.EOF) { //nolint:errorlint // see above
			g.err = fmt.Errorf("%s: %w", g.err.Error(), io.ErrUnexpectedEOF)
		}
	}
	return n, g.err
}
