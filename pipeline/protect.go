package pipeline

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/hashicorp/go-hclog"
)

// protect calls work, and turns its panic into an error.
func protect(ctx context.Context, work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			hclog.FromContext(ctx).Debug("panic", "stack", string(debug.Stack()))
			err = fmt.Errorf("panic: %v (the log has the stack, at level debug)", cause)
		}
	}()
	return work()
}

var errGoexit = errors.New("it ended its goroutine without returning")

// grace is how long work may take to tidy up once its context is done.
const grace = 250 * time.Millisecond

// abandonable is protect that returns soon after ctx is done, even if work does
// not. The caller must then leave alone whatever work writes to.
func abandonable(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	go func() {
		err := errGoexit
		defer func() { done <- err }()
		err = protect(ctx, work)
	}()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	select {
	case <-done: //nolint:errcheck // whatever it says, the cause is ctx
	case <-time.After(grace):
	}
	return ctx.Err()
}
