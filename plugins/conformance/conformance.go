// Package conformance tests whether implementations of the stages keep their
// contracts. One line tests all that a plugin serves, in process and over gRPC:
//
//	func TestConformance(t *testing.T) { conformance.Test(t, served) }
//
// The command "gidx-pipe plugins check" runs the same suites against an
// executable. Their inputs are seeded, so a failure can be repeated.
package conformance

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime/debug"
	"slices"
	"time"

	"github.com/gidx-pipe/gidx/plugins/internal/remote"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages"
)

// A Case tests one part of a stage's contract.
type Case struct {
	Name string
	// Run returns nil if the stage passes. A panic in the stage is an error.
	Run func(ctx context.Context) error
}

// A Suite holds the cases for one implementation.
type Suite struct {
	// Stage is "builder", "preprocess", "order" or "grid".
	Stage string
	// Name is the implementation's name in its registry.
	Name  string
	Cases []Case
	// Refused, if not nil, is why the implementation cannot run on its
	// defaults alone. There are no cases then.
	Refused error
}

// Suites returns a suite for each builder, preprocessor, sorter and grid in r.
// An implementation gets those of options that it has, and else its defaults.
// If it refuses options that were given, its suite is one case, which fails.
func Suites(r *registry.Registry, options registry.Values) []Suite {
	return slices.Concat(
		suites("builder", r.Builders, options, Builder),
		suites("preprocess", r.Preprocessors, options, Preprocessor),
		suites("order", r.Sorters, options, Sorter),
		suites("grid", r.Grids, options, Grid),
	)
}

func suites[T any](kind string, set registry.Set[T], options registry.Values, cases func(T) []Case) (all []Suite) {
	for _, name := range set.Names() {
		entry, _ := set.Lookup(name)
		own := registry.Values{}
		for _, option := range entry.Options {
			if value, ok := options[option.Name]; ok {
				own[option.Name] = value
			}
		}
		suite := Suite{Stage: kind, Name: name}
		switch stage, err := set.New(name, own); {
		case err == nil:
			suite.Cases = cases(stage)
		case len(own) > 0 || errors.As(err, new(*remote.Error)): // the latter is a plugin's failure
			suite.Cases = []Case{{"options", func(context.Context) error { return err }}}
		default:
			suite.Refused = err
		}
		all = append(all, suite)
	}
	return all
}

func newCase(name string, run func(context.Context) error) Case {
	return Case{name, func(ctx context.Context) error { return guarded(func() error { return run(ctx) }) }}
}

func guarded(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return run()
}

// repeatable returns the case that a stage gives one output on any number of
// threads. Run is told which run it is.
func repeatable[T any](run func(ctx context.Context, again bool) (T, error)) Case {
	return newCase("same output on any number of threads", func(ctx context.Context) error {
		env, outputs := stages.EnvOf(ctx), [2]T{}
		for i, threads := range []int{1, 4} {
			env.Threads = threads
			var err error
			if outputs[i], err = run(stages.WithEnv(ctx, env), i > 0); err != nil {
				return err
			}
		}
		if !reflect.DeepEqual(outputs[0], outputs[1]) {
			return errors.New("one input gave two outputs, on 1 thread and on 4")
		}
		return nil
	})
}

// cancellable returns the case that a stage stops once its context is done.
// Run calls cancel when it wants that to happen.
func cancellable(run func(ctx context.Context, cancel func()) error) Case {
	const patience = 10 * time.Second // far more than is polite, to allow for a busy machine
	return newCase("cancellation", func(parent context.Context) error {
		ctx, cancel := context.WithCancel(parent)
		defer cancel()
		done := make(chan error, 1)
		go func() { done <- guarded(func() error { return run(ctx, cancel) }) }()
		var err error
		select {
		case err = <-done:
		case <-ctx.Done():
			select {
			case err = <-done:
			case <-time.After(patience):
				return fmt.Errorf("it went on for %v after its context was cancelled", patience)
			}
		}
		if errors.Is(err, context.Canceled) {
			return parent.Err()
		}
		return err // finishing quickly is as good as stopping
	})
}
