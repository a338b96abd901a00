package source

import (
	"context"
	"io"
)

// aheadBlocks is how many buffers go round between the two goroutines.
const aheadBlocks = 4

// ahead reads a stream in a goroutine of its own, a few blocks in advance.
type ahead struct {
	ctx  context.Context
	stop context.CancelFunc
	// Both channels have room for every block, so sending never waits.
	full  chan block
	empty chan []byte

	current block
	offset  int
}

type block struct {
	data []byte
	err  error // what follows data
}

func readAhead(ctx context.Context, open func() (io.ReadCloser, error)) *ahead {
	a := &ahead{full: make(chan block, aheadBlocks), empty: make(chan []byte, aheadBlocks)}
	a.ctx, a.stop = context.WithCancel(ctx)
	for range aheadBlocks {
		a.empty <- nil // allocated on first use: most streams are short
	}
	go a.produce(open)
	return a
}

func (a *ahead) produce(open func() (io.ReadCloser, error)) {
	defer close(a.full)
	r, err := open()
	if err != nil {
		a.full <- block{err: err}
		return
	}
	defer r.Close() //nolint:errcheck // it was only read
	for err == nil && a.ctx.Err() == nil {
		select {
		case <-a.ctx.Done():
		case buf := <-a.empty:
			if buf == nil {
				buf = make([]byte, bufferSize)
			}
			var n int
			n, err = r.Read(buf[:bufferSize])
			a.full <- block{buf[:n], err}
		}
	}
}

func (a *ahead) Read(p []byte) (int, error) {
	for a.offset == len(a.current.data) {
		if a.current.err != nil {
			return 0, a.current.err
		}
		if a.current.data != nil {
			a.empty <- a.current.data
		}
		a.current, a.offset = a.receive(), 0
	}
	n := copy(p, a.current.data[a.offset:])
	a.offset += n
	return n, nil
}

func (a *ahead) receive() block {
	select {
	case b, ok := <-a.full:
		if ok {
			return b
		}
	case <-a.ctx.Done():
	}
	return block{err: a.ctx.Err()}
}

// wait returns when the goroutine has let go of its stream.
func (a *ahead) wait() {
	for range a.full {
	}
}
