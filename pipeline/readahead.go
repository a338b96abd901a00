package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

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
func (r *run) startReading(ctx context.Context, source documentStream) *readAhead {
	a := &readAhead{
		full: make(chan *block, blocksAhead), free: make(chan *block, blocksAhead),
		stopped: make(chan struct{}), current: &block{},
	}
	a.ctx, a.cancel = context.WithCancel(ctx)
	// With one thread there is one block, so reader and builder take turns.
	if stages.EnvOf(ctx).Threads > 1 {
		for range blocksAhead - 1 {
			a.free <- &block{}
		}
	}
	go func() {
		defer close(a.stopped)
		err := r.step(a.ctx, Step{Stage: stageInput}, func(ctx context.Context, step *Step) error {
			defer func() { _ = source.Close() }() // it was only read
			return a.produce(ctx, source, step)
		})
		select {
		case a.full <- &block{err: cmp.Or(err, io.EOF)}:
		case <-a.ctx.Done():
		}
	}()
	return a
}

func (a *readAhead) produce(ctx context.Context, source documentStream, step *Step) error {
	progress, filler := stages.EnvOf(ctx).Progress, blockFiller{source: source}
	for !filler.exhausted {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case b := <-a.free:
			if err := filler.fill(ctx, b); err != nil {
				return err
			}
			step.Bytes += int64(len(b.text))
			progress(source.Progress())
			a.full <- b // it has room for every block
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
	clear(b.ends) // which lets go of their residues
	b.text, b.ends = b.text[:0], b.ends[:0]
	for residues := int64(0); len(b.text) < blockBytes && len(b.ends) < blockDocuments && residues < blockBytes && ctx.Err() == nil; {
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
			info := f.source.Info()
			if b.ends, f.inside = append(b.ends, documentEnd{len(b.text), info}), false; info.Residue != nil {
				residues += info.Residue.Size()
			}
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
func (a *readAhead) peek() ([]byte, error) {
	for {
		b := a.current
		switch {
		case a.passed < len(b.ends):
			return b.text[a.offset:b.ends[a.passed].offset], nil
		case a.offset < len(b.text):
			return b.text[a.offset:], nil
		case b.err != nil:
			return nil, b.err
		}
		a.free <- b
		a.offset, a.passed = 0, 0
		select {
		case a.current = <-a.full:
		case <-a.ctx.Done():
			a.current = &block{err: a.ctx.Err()}
		}
	}
}

// skip consumes n of the bytes that peek returned.
func (a *readAhead) skip(n int) { a.offset += n }

// endDocument consumes the end that peek found, and describes that document.
func (a *readAhead) endDocument() document.Info {
	a.passed++
	return a.current.ends[a.passed-1].info
}

// stop ends the goroutine. It does not wait long for one that is blocked in a
// read, as it may be on a terminal or a pipe.
func (a *readAhead) stop() {
	a.cancel()
	<-a.stopped
}
