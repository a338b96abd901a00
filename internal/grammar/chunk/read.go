package chunk

import (
	"context"
	"io"

	"github.com/gidx-pipe/gidx/stages"
)

// A Block is a stretch of the stream. What it holds depends on the documents
// alone, and not on how much each Read returned.
type Block struct {
	// Text is the documents' bytes, end to end.
	Text []byte
	// Ends has the position in Text of each document's end.
	Ends []int
	// Then, if the consumer sets it, is called between two reads of the
	// stream, just before the block lookahead places later is read.
	Then func()

	last bool
	err  error
}

// lookahead is how many blocks are read or being consumed at once.
const lookahead = 4

// Read hands the stream to consume in blocks of up to size bytes. With more
// than one thread, it reads the next blocks meanwhile.
func Read(ctx context.Context, docs stages.Documents, size, threads int, consume func(*Block) error) error {
	r := blockReader{ctx: ctx, docs: docs, size: size}
	free, full := make(chan *Block, lookahead), make(chan *Block, lookahead)
	for range lookahead {
		free <- new(Block)
	}
	next := func() *Block { return r.fill(<-free) }
	if threads > 1 {
		var cancel context.CancelFunc
		r.ctx, cancel = context.WithCancel(ctx)
		go r.fillAll(free, full)
		next = func() *Block { return <-full }
		defer func() { // the caller gets the stream back unshared
			cancel()
			close(free)
			for range full {
			}
		}()
	}
	for {
		b := next()
		if b.err != nil {
			return b.err
		}
		if err := consume(b); err != nil || b.last {
			return err
		}
		free <- b
	}
}

type blockReader struct {
	ctx    context.Context
	docs   stages.Documents
	size   int
	inside bool // a document
	ended  bool // a document, whose end is in no block yet
}

func (r *blockReader) fillAll(free <-chan *Block, full chan<- *Block) {
	defer close(full)
	for b := range free {
		last := r.fill(b).last
		full <- b
		if last {
			return
		}
	}
}

func (r *blockReader) fill(b *Block) *Block {
	if b.Then != nil {
		b.Then()
	}
	if b.Text == nil {
		b.Text = make([]byte, r.size)
	}
	*b = Block{Text: b.Text[:0], Ends: b.Ends[:0]}
	// Ends are bounded too, or a stream of tiny documents would outrun the budget.
	for !b.last && len(b.Text) < r.size && len(b.Ends) <= r.size/16 {
		b.err = r.ctx.Err()
		if b.err == nil {
			b.err = r.step(b)
		}
		b.last = b.last || b.err != nil
	}
	return b
}

// step makes one call to the stream, or more while reads return nothing.
func (r *blockReader) step(b *Block) error {
	if r.ended {
		r.ended, r.inside = false, false
		b.Ends = append(b.Ends, len(b.Text))
		return nil
	}
	if !r.inside {
		err := r.docs.Next()
		r.inside = err == nil
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
			b.last = true
			return nil
		}
		return err
	}
	for range 100 {
		n, err := r.docs.Read(b.Text[len(b.Text):r.size])
		b.Text = b.Text[:len(b.Text)+n]
		// The end is a step of its own, so that it falls in the same block
		// whether or not it came with the last bytes.
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
			r.ended = true
			return nil
		}
		if n > 0 || err != nil {
			return err
		}
	}
	return io.ErrNoProgress
}
