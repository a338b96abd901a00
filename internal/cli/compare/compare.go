// Package compare measures indexes. [Time] times the queries on one. [Run] builds
// one input under several configurations, measures each index, and checks that
// they all give the same answers. [SVG] draws the figures.
//
// Every build, and the queries on every index, run in a process of their own,
// one at a time: peak memory is then one build's, and a crash costs one row.
package compare

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/input/source"
	"github.com/gidx-pipe/gidx/internal/system/meter"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// A Configuration is a row of the comparison.
type Configuration struct {
	Label  string
	Config pipeline.Config
}

// Options say how to measure.
type Options struct {
	// Command returns a program that calls [Serve].
	Command func(context.Context) *exec.Cmd
	// Patterns is called once, with the first index that could be built, and
	// PatternSource tells the reader where they come from.
	Patterns      func(ctx context.Context, index string) ([][]byte, error)
	PatternSource string
	// Duration is how long each timing is repeated for.
	Duration time.Duration
	// Baseline adds the default pipeline, on the first configuration's input, as the last row.
	Baseline bool
}

// Run compares the configurations. A build or query that fails, and answers that
// differ, are in the report: see [Report.Err]. The indexes are removed.
func Run(ctx context.Context, configurations []Configuration, o Options) (_ *Report, err error) {
	for _, c := range configurations {
		if err := c.check(ctx); err != nil {
			return nil, fmt.Errorf("configuration %s: %w", c.Label, err)
		}
	}
	var baseline *Configuration
	if o.Baseline {
		if baseline, err = baselineOf(ctx, configurations[0]); err != nil {
			return nil, fmt.Errorf("configuration %s: %w", baselineLabel, err)
		}
	}
	if baseline != nil {
		configurations = append(slices.Clip(configurations), *baseline)
	}
	dir, err := os.MkdirTemp("", "gidx-compare-")
	if err != nil {
		return nil, fmt.Errorf("making a directory for the indexes (TMPDIR chooses where): %w", err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	r := &Report{MemoryMethod: meter.Method, System: fmt.Sprintf("%s/%s, %d cores", runtime.GOOS, runtime.GOARCH, runtime.NumCPU())}
	run := runner{Options: o, dir: dir}
	for i, c := range configurations {
		result := &Result{Number: i + 1, Label: c.Label}
		r.Results = append(r.Results, result)
		if err := run.measure(ctx, c, result); err != nil {
			return nil, err
		}
	}
	r.wantsBaseline = o.Baseline
	if baseline != nil {
		r.baseline = r.Results[len(r.Results)-1]
	}
	r.Patterns, r.PatternSource = len(run.patterns), o.PatternSource
	r.judge(run.patterns)
	return r, nil
}

// check finds the mistakes that can be found before any work.
func (c Configuration) check(ctx context.Context) error {
	plan, err := c.Config.Resolve(ctx, nil)
	if err != nil {
		return err
	}
	return errors.Join(checkInput(plan), plan.Close())
}

// checkInput fails unless the input can be read again and again. The process
// that builds asks too: to it, /dev/stdin is the pipe that brings its job.
func checkInput(plan *pipeline.Plan) error {
	in := plan.Input
	if _, standalone := plan.Builder.Impl.(builder.Standalone); !standalone && !hasInput(plan) {
		return errors.New("there is no input; name one, or set input.paths")
	}
	for _, path := range in.Paths {
		full := path
		if !filepath.IsAbs(path) {
			full = filepath.Join(in.Dir, path)
		}
		if info, err := os.Stat(full); path == "-" || err == nil && info.Mode()&os.ModeNamedPipe != 0 {
			return fmt.Errorf("%s can be read only once, and each configuration needs it; save it to a file", source.Name(path))
		}
	}
	return nil
}

type runner struct {
	Options
	dir      string
	patterns [][]byte
	chosen   bool // the patterns, which may be none
}

// measure fills in a result. Its error ends the whole comparison.
func (r *runner) measure(ctx context.Context, c Configuration, result *Result) error {
	log := hclog.FromContext(ctx).With("number", result.Number, "configuration", c.Label)
	task := job{Config: c.Config, Index: filepath.Join(r.dir, fmt.Sprintf("%d.gidx", result.Number))}
	defer func() { _ = os.Remove(task.Index) }() // early, to need room for only one

	log.Info("building")
	built, usage, err := r.start(ctx, task)
	if err != nil {
		result.Status, result.Problems = Failed, []string{"build: " + err.Error()}
		return ctx.Err()
	}
	result.Build, result.Index = built.Build, built.Index
	result.Build.PeakBytes = usage.PeakBytes

	if !r.chosen {
		if r.patterns, err = r.Patterns(ctx, task.Index); err != nil {
			return err
		}
		r.chosen = true
	}
	log.Info("querying")
	task.Query = &queryJob{r.patterns, r.Duration}
	queried, _, err := r.start(ctx, task)
	if err != nil {
		result.Status, result.Problems = Failed, []string{"queries: " + err.Error()}
		return ctx.Err()
	}
	result.Queries, result.answers, result.ArchiveBytes = queried.Queries, queried.Answers, queried.Archive
	return nil
}
