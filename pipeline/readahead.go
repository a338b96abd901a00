package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/stages"
)

// Blocks are small enough to stay in cache between their writer and their
// reader, and large enough that handing one over costs nothing per byte, even
// when documents are tiny.
const (
	blockBytes     = 256 << 10
	blockDocuments = 1024
	blocksAhead    = 4
)

// A block is a stretch of the text, with the documents that end in it.
type block struct {
	text []byte
	ends []documentEnd
	err  error // what follows the block: nil for more, io.EOF for nothing
}

type documentEnd struct {
	offset int // in the block's text
	info   document.Info
}

// A readAhead reads, decompresses and parses a source in a goroutine of its
// own, beside the builder.
type readAhead struct {
	ctx        context.Context
	cancel     context.CancelFunc
	full, free chan *block
	stopped    chan struct{}

	current        *block
	offset, passed int // bytes and ends of current that were consumed
}

// startReading takes over source, and closes it when done.
func startReading(ctx context.Context, source documentStream, j *journal) *readAhead {
	r := &readAhead{
		full: make(chan *block, blocksAhead), free: make(chan *block, blocksAhead),
		stopped: make(chan struct{}), current: &block{},
	}
	r.ctx, r.cancel = context.WithCancel(ctx)
	// With one thread there is one block, so reader and builder take turns.
	if stages.EnvOf(ctx).Threads > 1 {
		for range blocksAhead - 1 {
			r.free <- &block{}
		}
	}
	go func() {
		defer close(r.stopped)
		err := protect(ctx, func() error {
			defer func() { _ = source.Close() }() // it was only read
			return j.record(r.ctx, Step{Stage: stageInput}, func(ctx context.Context, step *Step) error {
				return r.produce(ctx, source, step)
			})
		})
		last := &block{err: io.EOF}
		if err != nil {
			last.err = err
		}
		select {
		case r.full <- last:
		case <-r.ctx.Done():
		}
	}()
	return r
}

func (r *readAhead) produce(ctx context.Context, source documentStream, step *Step) error {
	progress, filler := stages.EnvOf(ctx).Progress, blockFiller{source: source}
	for !filler.exhausted {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case b := <-r.free:
			if err := filler.fill(ctx, b); err != nil {
				return err
			}
			step.Bytes += int64(len(b.text))
			progress(source.Progress())
			r.full <- b // it has room for every block
		}
	}
	return nil
}

type blockFiller struct {
	source            documentStream
	inside, exhausted bool
}

func (f *blockFiller) fill(ctx context.Context, b *block) error {
	if b.text == nil {
		b.text = make([]byte, blockBytes)
	}
	b.text, b.ends = b.text[:0], b.ends[:0]
	for len(b.text) < blockBytes && len(b.ends) < blockDocuments && ctx.Err() == nil {
		if !f.inside {
			// Only io.EOF itself is the end: wrapped, it tells of a truncated input.
			if err := f.source.Next(); err == io.EOF { //nolint:errorlint // see above
				f.exhausted = true
				return nil
			} else if err != nil {
				return unexpected(err)
			}
			f.inside = true
		}
		n, err := f.source.Read(b.text[len(b.text):blockBytes])
		b.text = b.text[:len(b.text)+n]
		if err == io.EOF { //nolint:errorlint // as for Next
			b.ends = append(b.ends, documentEnd{len(b.text), f.source.Info()})
			f.inside = false
		} else if err != nil {
			return unexpected(err)
		}
	}
	return ctx.Err()
}

// unexpected keeps an error that wraps io.EOF from passing for the end.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: %w", err.Error(), io.ErrUnexpectedEOF)
	}
	return err
}

// peek returns the next text of the current document without consuming it, or
// no text at the document's end. It gives io.EOF after the last document.
func (r *readAhead) peek() ([]byte, error) {
	for {
		b := r.current
		switch {
		case r.passed < len(b.ends):
			return b.text[r.offset:b.ends[r.passed].offset], nil
		case r.offset < len(b.text):
			return b.text[r.offset:], nil
		case b.err != nil:
			return nil, b.err
		}
		r.free <- b
		r.offset, r.passed = 0, 0
		select {
		case r.current = <-r.full:
		case <-r.ctx.Done():
			r.current = &block{err: r.ctx.Err()}
		}
	}
}

// skip consumes n of the bytes that peek returned.
func (r *readAhead) skip(n int) { r.offset += n }

// endDocument consumes the end that peek found, and describes that document.
func (r *readAhead) endDocument() document.Info {
	r.passed++
	return r.current.ends[r.passed-1].info
}

// stop ends the goroutine. It does not wait long for one that is blocked in a
// read, as it may be on a terminal or a pipe.
func (r *readAhead) stop() {
	r.cancel()
	select {
	case <-r.stopped:
	case <-time.After(grace):
	}
}
