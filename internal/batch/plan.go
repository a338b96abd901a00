package batch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/update"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// A Share is the tasks whose numbers, counted through all jobs, leave the same
// remainder as Index when divided by Count. The zero value is the whole batch,
// and only that joins parts into indexes.
type Share struct{ Index, Count int }

// Plan cuts each job into tasks and finds those that are left to do. It
// completes the jobs that have none, and removes stale work files. A job that
// cannot be planned has failed, and the others go on.
func (b *Batch) Plan(ctx context.Context, share Share) error {
	if err := os.MkdirAll(b.dir(), 0o777); err != nil {
		return fmt.Errorf("making the work directory: %w; set batch.work_dir to another", err)
	}
	number := 0
	for _, j := range b.Jobs {
		ctx := j.context(ctx)
		if err := j.makeParts(ctx); err != nil {
			j.fail(ctx, 0, err)
			continue
		}
		j.findPending(ctx, share, number)
		number += len(j.parts)
	}
	if share.Count == 0 && ctx.Err() == nil {
		b.sweep(ctx)
	}
	return ctx.Err()
}

// makeParts divides the job into tasks, and gives each its part and its key.
func (j *Job) makeParts(ctx context.Context) error {
	plan, err := j.config.Resolve(ctx, nil)
	if err != nil {
		return err
	}
	defer closePlan(ctx, plan)
	model, err := j.modelTask(plan)
	if err != nil {
		return err
	}
	runs := [][]input.Unit{nil}
	if !model.Standalone {
		if runs, err = j.cutInput(ctx, input.Config(plan.Input)); err != nil {
			return err
		}
	}
	if err := errors.Join(os.MkdirAll(j.dir(), 0o777), os.MkdirAll(filepath.Dir(j.output), 0o777)); err != nil {
		return err
	}
	seen := map[string]int{}
	for i, units := range runs {
		task := model
		task.Units = units
		key := task.digest(filepath.Dir(j.batch.File))
		// An input that is named twice gives two equal tasks, which need different keys.
		seen[key]++
		if seen[key] > 1 {
			key = digest(key, seen[key])
		}
		j.parts = append(j.parts, &Part{Job: j, Number: i + 1, Key: key, Task: &task})
	}
	return nil
}

// modelTask returns what all tasks of the job have in common.
func (j *Job) modelTask(plan *pipeline.Plan) (Task, error) {
	t := Task{Version: taskVersion, Memory: plan.Memory, Threads: plan.Threads, Input: input.Config(plan.Input)}
	hasInput := !t.Input.Empty()
	t.Input.Paths, t.Input.Git, t.Input.GitPaths = nil, "", nil // the units take their place
	_, t.Standalone = plan.Builder.Impl.(builder.Standalone)
	switch {
	case t.Standalone && hasInput:
		return t, fmt.Errorf("builder %q reads no input, but the job has some; set its input.paths to []", plan.Builder.Name)
	case !t.Standalone && !hasInput:
		return t, errors.New("the job has no input; set input.paths or input.git")
	}
	// A task spells out every stage and option, so that it depends on no default.
	for _, c := range choices(plan) {
		t.Stages = append(t.Stages, settings.Setting{Key: []string{c.stage, "use"}, Value: c.use})
		for _, name := range slices.Sorted(maps.Keys(c.options)) {
			t.Stages = append(t.Stages, settings.Setting{Key: []string{c.stage, "options", name}, Value: c.options[name]})
		}
	}
	// The resolved options lack commands and paths, so those come from the configuration.
	for _, s := range externalOptions(plan, j.config) {
		command, path, err := commandOrPath(s)
		if err != nil {
			return t, s.Blame(err)
		}
		s.Value = path
		if path == "" {
			s.Value = command
		}
		t.Stages = append(t.Stages, s)
	}
	var err error
	t.Needs, err = needsOf(j.config, plan)
	return t, err
}

// cutInput lists the input, and divides it into runs of about the task size.
// There is always at least one run, so that a job without files still writes an
// index, which is empty.
func (j *Job) cutInput(ctx context.Context, config input.Config) ([][]input.Unit, error) {
	outputs := []string{j.batch.workDir}
	for _, other := range j.batch.Jobs {
		outputs = append(outputs, other.output)
	}
	units, commits, err := input.List(ctx, config.Writing(outputs...))
	if err != nil {
		return nil, err
	}
	j.input, j.history = config, commits
	units = slices.DeleteFunc(units, func(u input.Unit) bool { return j.batch.owns(u.File) }) // a glob may match work files
	if held, err := update.HoldingsOf(ctx, j.output); err != nil {
		return nil, err
	} else if err := held.CheckEarly(units, config.Dir); err != nil && !j.batch.Force {
		return nil, err
	}
	runs := [][]input.Unit{nil}
	filled := int64(0) // bytes in the last run
	logged := false
	for _, unit := range units {
		if unit.Pipe {
			return nil, fmt.Errorf("%s: a batch cannot read a pipe, because a task may have to run again; save it to a file", unit.Name)
		}
		if unit.Mode.IsDir() {
			j.folders = append(j.folders, unit)
			continue
		}
		// A large file is cut into equal pieces. Cutting at the task size could leave
		// a tiny last piece, which would store the common text once more.
		count := max(divideUp(unit.Size, j.taskSize), 1)
		pieces, err := input.Split(ctx, config, unit, divideUp(unit.Size, count))
		if err != nil {
			return nil, err
		}
		if count > 2 && len(pieces) == 1 && !logged {
			logged = true
			hclog.FromContext(ctx).Info("a large file is one task: only FASTA, plain or in bgzip, and plain tar are cut, between documents",
				"first", unit.Name, "size", humanize.IBytes(uint64(unit.Size)))
		}
		for i, piece := range pieces {
			// A piece starts a new run if it does not fit, or follows one of the same file.
			if filled > 0 && (i > 0 || filled+piece.Bytes() > j.taskSize) {
				runs, filled = append(runs, nil), 0
			}
			runs[len(runs)-1] = append(runs[len(runs)-1], piece)
			filled += piece.Bytes()
		}
	}
	return runs, nil
}

func divideUp(a, b int64) int64 { return (a + b - 1) / b }

// digest covers all that decides the bytes of the task's part. A file counts by
// its size and time, since reading them all would take as long as a task does.
// Its path counts from base, so a batch can be moved along with its inputs.
func (t *Task) digest(base string) string {
	parts := []any{t.Version, t.Memory, t.Needs}
	for _, option := range input.Options {
		parts = append(parts, option.Get(t.Input))
	}
	for _, s := range t.Stages {
		parts = append(parts, s.Key.String(), s.Value)
	}
	for _, u := range t.Units {
		if rel, err := filepath.Rel(base, u.File); err == nil && filepath.IsLocal(rel) {
			u.File = rel
		}
		parts = append(parts, fmt.Sprintf("%q %q %d %d %d %d %s %t %v %q", u.File, u.Name, u.Size, u.Modified.UnixNano(), u.Offset, u.Length, u.Blob, u.Sift, u.Mode, u.Link))
		if u.Unreadable { // mending a file's permissions changes neither its size nor its time
			parts = append(parts, "unreadable")
		}
	}
	return digest(parts...)
}

// digestBytes is short for a file's name, and long enough to rule out collisions.
const digestBytes = 16

func digest(parts ...any) string {
	hash := sha256.New()
	for _, part := range parts {
		_, _ = fmt.Fprintf(hash, "%#v\n", part) // a hash does not fail
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:digestBytes])
}
