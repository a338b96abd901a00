package remote

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/time/rate"
	"google.golang.org/grpc"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
	"github.com/gidx-pipe/gidx/stages"
)

// Replies that carry no data are a flood beyond these rates.
const (
	chatterPerSecond = 1000
	chatterBurst     = 20_000
)

type (
	stream = grpc.BidiStreamingClient[pb.Request, pb.Reply]
	method func(context.Context, ...grpc.CallOption) (stream, error)
)

// An exchange is one streaming call.
type exchange struct {
	start  *pb.Start
	input  func(*exchange) error
	output transfer.Arrays
	// limit bounds the bytes of output. The input may raise it as it goes.
	limit atomic.Int64
	// check, if not nil, judges the complete output.
	check  func() error
	opened *pb.Opened

	// unreleased has an element for each slot of a shared file that is in use.
	unreleased chan struct{}

	stream stream
	watch  *watch
	ended  chan struct{} // closed once no more replies will be taken
}

// newExchange returns a call of s that sends arrays.
func (s stage) newExchange(input, output transfer.Arrays, limit int64) *exchange {
	x := &exchange{start: &pb.Start{Choice: s.choice}, output: output}
	x.limit.Store(limit)
	x.input = func(x *exchange) error {
		return input.Send(func(chunk *pb.Chunk) error { return x.send(&pb.Request{Kind: &pb.Request_Chunk{Chunk: chunk}}) })
	}
	return x
}

// run makes the call. The caller's goroutine sends, so that the input is not
// touched once run has returned, while another takes the replies.
func (s stage) run(ctx context.Context, open method, x *exchange) error {
	env := stages.EnvOf(ctx)
	x.start.Threads, x.start.Memory = int64(env.Threads), env.Memory
	return s.client.watched(ctx, s.choice, func(ctx context.Context, w *watch) (err error) {
		if x.stream, err = open(ctx); err != nil {
			return err
		}
		x.watch, x.ended = w, make(chan struct{})
		received := make(chan error, 1)
		go func() {
			err := x.receive(env.Progress)
			if err != nil {
				w.cancel(err)
			}
			close(x.ended)
			received <- err
		}()
		sent := x.sendAll()
		broken := sent != nil && !errors.Is(sent, io.EOF) // with io.EOF, the reply says why
		if broken {
			w.cancel(sent)
		}
		switch err := <-received; {
		case broken:
			return sent
		case err != nil:
			return err
		case sent != nil:
			return violationf("it ended the call before it had read its input")
		case x.check != nil:
			return x.check()
		}
		return nil
	})
}

func (x *exchange) sendAll() error {
	if err := x.send(&pb.Request{Kind: &pb.Request_Start{Start: x.start}}); err != nil {
		return err
	}
	if err := x.input(x); err != nil {
		return err
	}
	return x.stream.CloseSend()
}

func (x *exchange) send(request *pb.Request) error {
	err := x.stream.Send(request)
	x.watch.alive.Store(true)
	return err
}

// release frees a slot of the shared file, and reports whether one was in use.
func (x *exchange) release() bool {
	select {
	case <-x.unreleased:
		x.watch.alive.Store(true)
		return true
	default:
		return false
	}
}

func (x *exchange) receive(progress func(done, total int64)) error {
	chatter := rate.NewLimiter(chatterPerSecond, chatterBurst)
	var size, done, total int64
	for {
		reply, err := x.stream.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		if reply.GetReleased() != nil && x.release() {
			continue
		}
		data := int64(len(reply.GetChunk().GetData()))
		if size += data; size > x.limit.Load() {
			return violationf("it flooded its output: this call needs at most %s", humanize.IBytes(uint64(x.limit.Load())))
		}
		if data == 0 && !chatter.AllowN(time.Now(), 1) {
			return violationf("it flooded its output with messages that carry no data")
		}
		switch kind := reply.GetKind().(type) {
		case *pb.Reply_Chunk:
			if err := x.output.Receive(kind.Chunk); err != nil {
				return violationf("it broke the protocol: %w", err)
			}
			if data > 0 {
				x.watch.alive.Store(true)
			}
		case *pb.Reply_Progress:
			if p := kind.Progress; p.GetDone() != done || p.GetTotal() != total {
				done, total = p.GetDone(), p.GetTotal()
				x.watch.alive.Store(true)
				progress(max(done, 0), max(total, 0))
			}
		case *pb.Reply_Opened:
			x.opened = kind.Opened
		}
	}
}
