package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// progressInterval is the least time between two reports of progress, so that
// a stage may report from an inner loop.
const progressInterval = 20 * time.Millisecond

// A call is one streaming call in progress.
type call struct {
	stream stream
	start  *pb.Start

	sending  sync.Mutex
	reported time.Time
	finished bool
}

// serve starts a call, runs work in the host's Env, and sends its output.
func (s *Server) serve(st stream, work func(context.Context, *call) (transfer.Arrays, error)) (err error) {
	first, err := st.Recv()
	if err != nil {
		return err
	}
	c := &call{stream: st, start: first.GetStart()}
	if c.start == nil {
		return status.Error(codes.InvalidArgument, "the first message of a call must be Start")
	}
	defer func() {
		if cause := recover(); cause != nil {
			s.Log.Debug("panic", "stack", string(debug.Stack()))
			err = fmt.Errorf("it panicked in %s: %v", panicSite(), cause)
		}
		c.finish()
		if errors.Is(err, structures.ErrCorrupt) {
			err = status.Error(codes.DataLoss, message(err))
		} else if err != nil {
			err = status.Error(codes.Unknown, message(err))
		}
	}()
	env := stages.Env{Threads: int(c.start.GetThreads()), Memory: c.start.GetMemory(), Progress: c.progress}
	output, err := work(stages.WithEnv(hclog.WithContext(st.Context(), s.Log), env), c)
	if err != nil {
		return err
	}
	return output.Send(func(chunk *pb.Chunk) error { return c.send(&pb.Reply{Kind: &pb.Reply_Chunk{Chunk: chunk}}) })
}

// panicSite returns, to a deferred function, the place that panicked.
func panicSite() string {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if !more || !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf("%s (%s:%d)", frame.Function, filepath.Base(frame.File), frame.Line)
		}
	}
}

// message returns the text of err as the UTF-8 that protocol buffers demand.
func message(err error) string { return strings.ToValidUTF8(err.Error(), "\uFFFD") }

func (c *call) send(reply *pb.Reply) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	if c.finished {
		return errors.New("the call has ended")
	}
	return c.stream.Send(reply)
}

func (c *call) progress(done, total int64) {
	c.sending.Lock()
	defer c.sending.Unlock()
	if c.finished || time.Since(c.reported) < progressInterval {
		return
	}
	c.reported = time.Now()
	// A broken stream also cancels the context, which tells the stage.
	_ = c.stream.Send(&pb.Reply{Kind: &pb.Reply_Progress{Progress: &pb.Progress{Done: done, Total: total}}})
}

// finish keeps a stage's stray goroutines off a stream that has ended.
func (c *call) finish() {
	c.sending.Lock()
	defer c.sending.Unlock()
	c.finished = true
}

func (c *call) receive(input transfer.Arrays) error {
	for {
		request, err := c.stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if err := input.Receive(request.GetChunk()); err != nil {
			return err
		}
	}
}
