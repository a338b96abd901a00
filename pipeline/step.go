package pipeline

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/stages"
)

// step runs work under guard, and reports its start, its progress and its end.
// Work fills in the step's figures.
func (r *run) step(ctx context.Context, step Step, work func(context.Context, *Step) error) error {
	return r.guard(ctx, step, func() error {
		env, start, finished := stages.EnvOf(ctx), time.Now(), step
		env.Progress = func(done, total int64) { r.journal.emit(Event{Progressed, step, done, total}) }
		r.journal.emit(Event{Kind: Started, Step: step})
		if err := work(stages.WithEnv(ctx, env), &finished); err != nil {
			return err
		}
		finished.Elapsed = time.Since(start)
		r.journal.emit(Event{Kind: Finished, Step: finished})
		return nil
	})
}

// grace is how long work may take to tidy up once its context is done.
const grace = 250 * time.Millisecond

// An inputError is a fault of the source, met while a builder was reading.
type inputError struct{ error }

// guard runs work that may be another program's code, on behalf of a step. A panic
// becomes an error, and the error of a stage that can be chosen gets that stage's
// name. Guard returns soon after ctx is done, even if work does not, so after an
// error the caller must leave alone whatever work writes to.
func (r *run) guard(ctx context.Context, step Step, work func() error) error {
	done := make(chan error, 1)
	go func() {
		err := errors.New("it ended its goroutine without returning")
		defer func() {
			if cause := recover(); cause != nil {
				hclog.FromContext(ctx).Debug("panic", "stack", string(debug.Stack()))
				err = fmt.Errorf("panic: %v (the log has the stack, at level debug)", cause)
			}
			done <- err
		}()
		err = work()
	}()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(grace):
			return ctx.Err()
		}
	}

	switch fault, ofInput := errors.AsType[inputError](err); {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case ofInput:
		return fault.error
	case !slices.Contains(stageNames, step.Stage): // the errors of the other steps name their files
		return err
	case r.host != nil:
		err = r.host.Explain(step.Name, err)
	}
	return fmt.Errorf("%s %q: %w", step.Stage, step.Name, err)
}
