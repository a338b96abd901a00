package remote

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
)

// Patience says when a call fails, and ends the plugin.
type Patience struct {
	// Silence is the longest time without a sign of life.
	Silence time.Duration
	// Call, unless zero, is the longest time in all.
	Call time.Duration
}

// looks is how often a watch looks during a silence. Counting looks instead
// of reading the clock forgives the time that the host itself was suspended.
const looks = 8

// A watch ends a call in which the plugin gives no sign of life.
type watch struct {
	// alive is set at each sign of life.
	alive atomic.Bool
	// reading is set while the host waits for its own input.
	reading atomic.Bool

	client *Client
	cancel context.CancelCauseFunc

	mu      sync.Mutex
	timer   *time.Timer // nil once stopped
	silent  int         // looks since the last sign of life
	cpuTime time.Duration
}

// watched runs a call under a watch, and explains its failure. The choice, if
// there is one, names the stage.
func (c *Client) watched(parent context.Context, choice *pb.Choice, call func(context.Context, *watch) error) error {
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	w := &watch{client: c, cancel: cancel}
	w.mu.Lock()
	w.timer = time.AfterFunc(c.patience.Silence/looks, w.look)
	w.mu.Unlock()
	if limit := c.patience.Call; limit > 0 {
		defer time.AfterFunc(limit, func() {
			cancel(violationf("it took over %v; if it needs longer, raise time_limit in [plugins.%s]", limit, c.name))
		}).Stop()
	}
	err := call(ctx, w)
	w.stop()
	if err == nil {
		return nil
	}
	if parent.Err() != nil {
		return parent.Err()
	}
	if input, ok := errors.AsType[inputError](err); ok {
		return input.error
	}
	if cause := context.Cause(ctx); cause != nil {
		err = cause
	}
	if _, ok := errors.AsType[violation](err); ok {
		c.peer.Abort(fmt.Errorf("it was ended because of another call, in which %w", err))
	} else {
		err = c.diagnose(err)
	}
	failure := &Error{Plugin: c.name, Err: err, Log: c.peer.LastLines()}
	if choice != nil {
		failure.Stage = transfer.StageName(choice.GetStage()) + " " + choice.GetName()
	}
	return failure
}

func (w *watch) look() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.timer == nil {
		return
	}
	w.silent++
	if w.alive.Swap(false) || w.reading.Load() || w.computing() {
		w.silent = 0
	}
	if w.silent < looks {
		w.timer.Reset(w.client.patience.Silence / looks)
		return
	}
	w.cancel(violationf("it gave no sign of life for %v; if it needs longer, raise timeout in [plugins.%s]", w.client.patience.Silence, w.client.name))
}

// computing reports, at the last look, whether a quiet plugin has used more of
// the processor since the first one than an idle process does.
func (w *watch) computing() bool {
	if !w.client.description.GetQuiet() {
		return false
	}
	switch w.silent {
	case 1:
		w.cpuTime = w.client.peer.CPUTime()
	case looks:
		return (w.client.peer.CPUTime() - w.cpuTime).Abs() > w.client.patience.Silence/100
	}
	return false
}

func (w *watch) stop() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.timer.Stop()
	w.timer = nil
}
