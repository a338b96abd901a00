package server

import (
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/edsrzf/mmap-go"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
)

// A textReceiver takes the input of one call of Build.
type textReceiver struct {
	*call
	shared  mmap.MMap // nil if the text travels in the messages
	holding bool      // the last message's part of shared is not yet released
	drained bool      // all input was received
}

func newTextReceiver(c *call) (*textReceiver, error) {
	r := &textReceiver{call: c}
	if name := c.start.GetTextFile(); name != "" {
		var err error
		if r.shared, err = transfer.OpenShared(name); err != nil {
			return nil, err
		}
		// A builder that fails may leave a goroutine reading, so the mapping
		// lasts for as long as anything can reach it, and not just for the call.
		runtime.AddCleanup(r, func(memory mmap.MMap) { _ = memory.Unmap() }, r.shared)
	}
	return r, nil
}

// next returns the next message with its Data, which is valid until the next call.
func (r *textReceiver) next() (*pb.Text, error) {
	if r.holding {
		r.holding = false
		if err := r.send(&pb.Reply{Kind: &pb.Reply_Released{Released: &pb.Empty{}}}); err != nil {
			return nil, err
		}
	}
	request, err := r.stream.Recv()
	r.drained = errors.Is(err, io.EOF)
	text := request.GetText()
	switch {
	case err != nil:
		return nil, err
	case text == nil:
		return nil, errors.New("a builder takes only Text")
	case r.shared != nil:
		from, to := uint64(text.GetFileOffset()), uint64(text.GetFileOffset())+uint64(text.GetFileLength())
		if to > uint64(len(r.shared)) {
			return nil, fmt.Errorf("a Text ends at byte %d of a file that has %d", to, len(r.shared))
		}
		text.Data, r.holding = r.shared[from:to], true
	}
	return text, nil
}

// onlyEmptyLeft reads the rest of the call, and reports that it held no text.
func (r *textReceiver) onlyEmptyLeft() bool {
	for !r.drained {
		text, err := r.next()
		if err != nil || len(text.GetData()) > 0 {
			break
		}
	}
	return r.drained
}
