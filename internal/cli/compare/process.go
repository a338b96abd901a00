package compare

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/system/meter"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/stages/query"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A job is what one process does: it builds Index, or with Query searches it.
type job struct {
	Config pipeline.Config
	Index  string
	Query  *queryJob
}

type queryJob struct {
	Patterns [][]byte
	Duration time.Duration
}

// A reply has Error, or else the fields for its kind of job.
type reply struct {
	Error   string
	Build   *Build
	Index   *request.Sizes
	Queries *Timings
	Answers *answers
	Archive int64
}

// start has a new process do a job. That process stops when its standard input
// closes, which works on every system, and also if this one is killed.
func (r *runner) start(ctx context.Context, task job) (answer reply, usage meter.Usage, _ error) {
	request, err := json.Marshal(task)
	if err != nil {
		return answer, usage, err
	}
	cmd := r.Command(ctx)
	lifeline, err := cmd.StdinPipe()
	if err != nil {
		return answer, usage, err
	}
	var out bytes.Buffer
	cmd.Stdout, cmd.Cancel = &out, lifeline.Close
	go func() { _, _ = lifeline.Write(request) }() // fails only if the process does
	if usage, err = meter.Run(cmd); err != nil {
		return answer, usage, fmt.Errorf("its process ended with %w", err)
	}
	if err = json.Unmarshal(out.Bytes(), &answer); err == nil && answer.Error != "" {
		err = errors.New(answer.Error)
	}
	return answer, usage, err
}

// Serve does the one job that [Run] sends. Before a build it calls limit with
// the configuration's threads and memory.
func Serve(ctx context.Context, in io.Reader, out io.Writer, limit func(threads int, memory int64)) error {
	var task job
	if err := json.NewDecoder(in).Decode(&task); err != nil {
		return fmt.Errorf("reading the job: %w", err)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, in)
		cancel()
	}()
	var answer reply
	var err error
	if task.Query == nil {
		err = task.build(ctx, limit, &answer)
	} else {
		err = task.query(ctx, &answer)
	}
	if err != nil {
		answer = reply{Error: err.Error()}
	}
	return json.NewEncoder(out).Encode(answer)
}

func (j job) build(ctx context.Context, limit func(int, int64), answer *reply) (err error) {
	plan, err := j.Config.Resolve(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, plan.Close()) }()
	if err := checkInput(plan); err != nil {
		return err
	}
	limit(plan.Threads, plan.Memory)
	report, err := plan.Build(ctx, j.Index, plan.Input)
	if err != nil {
		return err
	}
	answer.Build = &Build{Seconds: report.Elapsed.Seconds(), StageSeconds: map[string]float64{}}
	for _, step := range report.Steps {
		answer.Build.StageSeconds[step.Stage] += step.Elapsed.Seconds()
	}
	index, err := query.Open(j.Index)
	if err != nil {
		return err
	}
	stats, err := index.Stats()
	answer.Index = new(request.SizesOf(stats))
	return errors.Join(err, index.Close())
}

// archiveBytes returns the size of the index in the layout archive.
func (j job) archiveBytes(ctx context.Context) (int64, error) {
	converter := pipeline.Pipeline{Memory: math.MaxInt64} // the index was built under a budget of its own
	converter.Layout.Name = "archive"
	path := j.Index + ".archive"
	report, err := converter.Convert(ctx, path, j.Index)
	if err != nil {
		return 0, err
	}
	return report.FileBytes, os.Remove(path)
}

func (j job) query(ctx context.Context, answer *reply) (err error) {
	// This is no part of the build's process, whose peak memory is measured.
	if answer.Archive, err = j.archiveBytes(ctx); err != nil {
		return err
	}
	configs, err := j.Config.Plugins()
	if err != nil {
		return err
	}
	host := plugins.NewHost(configs, hclog.FromContext(ctx))
	defer func() { err = errors.Join(err, host.Close()) }()
	grids := query.WithGrids(func(ctx context.Context, name string) (structures.Grid, error) { return host.Grid(ctx, name, nil) })
	index, err := query.Open(j.Index, grids)
	if err != nil {
		return err
	}
	answer.Answers, err = ask(ctx, index, j.Query.Patterns, limits{maxHits, maxText})
	if err = errors.Join(err, index.Close()); err != nil {
		return err
	}
	var timed [][]byte
	for _, i := range answer.Answers.Located {
		timed = append(timed, j.Query.Patterns[i])
	}
	if len(timed) > 0 {
		times, err := Time(ctx, []string{j.Index}, timed, j.Query.Duration, grids)
		answer.Queries = &times
		return err
	}
	return nil
}
