package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/config/plugincmd"
	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/internal/grammar/grammarfile"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/registry"
)

// taskVersion changes with the meaning of a Task, and is part of its digest.
const taskVersion = 3

// A Task says how to build one part. It travels as JSON.
type Task struct {
	Version int `json:"version"`
	// Stages has STAGE.use and STAGE.options.NAME, with the defaults filled in.
	Stages []settings.Setting `json:"stages"`
	// Needs has a fingerprint of each plugin, command and file that the stages use.
	Needs   map[string]string `json:"needs,omitempty"`
	Memory  int64             `json:"memory"`
	Threads int               `json:"threads,omitempty"`

	// Input says how the units are read. It names no paths.
	Input input.Config `json:"input"`
	// Standalone says that the builder takes no input.
	Standalone bool         `json:"standalone,omitempty"`
	Units      []input.Unit `json:"units"`
}

// Limits are what a process, or one task in it, may use.
type Limits struct {
	Threads int
	Memory  int64
}

// admit refuses a task whose budget is over the limit. Running it with less
// would change the index.
func (l Limits) admit(t *Task) error {
	if t.Memory > l.Memory {
		return fmt.Errorf("a task's budget is %s, and only %s may be used here; raise --memory, or lower the key memory of the batch",
			humanize.IBytes(uint64(t.Memory)), humanize.IBytes(uint64(l.Memory)))
	}
	return nil
}

// An environment is what a task gets from the process that runs it.
type environment struct {
	threads int
	// tables has the keys under [plugins].
	tables []settings.Setting
	// worker is nil for the user's own tasks, which may do anything.
	worker *Worker
}

// build writes the task's part at path. It returns a cause for each file that
// KeepGoing let it pass over.
func (t *Task) build(ctx context.Context, env environment, path string) (unread []string, err error) {
	config := pipeline.Config(slices.Concat(env.tables, t.Stages))
	plan, err := config.With("memory", t.Memory, "the task").Resolve(ctx, nil)
	if err != nil {
		return nil, err
	}
	defer closePlan(ctx, plan)
	plan.Threads, plan.Force = env.threads, true // a part is only ever replaced by its like
	if t.Threads > 0 {
		plan.Threads = min(env.threads, t.Threads)
	}
	reading := t.Input.Listed(t.Units)
	if env.worker != nil {
		reading = reading.Within(env.worker.roots...)
		if err := env.worker.permitOptions(externalOptions(plan, t.Stages)); err != nil {
			return nil, err
		}
	}
	var source pipeline.Source
	if !t.Standalone {
		source = pipeline.Files(reading)
	}
	unchanged := func() error {
		if err := reading.Unchanged(); err != nil {
			return err
		}
		return t.checkNeeds(config, plan)
	}
	if err := unchanged(); err != nil {
		return nil, err
	}
	// The inputs are checked again just before the part is written. Checking
	// afterwards would be too late: if the process were killed in between, a part
	// of the changed input would stay under the digest of the old.
	building, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	plan.Observe = func(event pipeline.Event) {
		if event.Kind == pipeline.Started && event.Step.Stage == "output" {
			if err := unchanged(); err != nil {
				stop(err)
			}
		}
	}
	report, err := plan.Build(building, path, source)
	if err != nil {
		return nil, cmp.Or(context.Cause(building), err)
	}
	for _, failure := range report.Incomplete {
		unread = append(unread, safetext.Message(failure.Error()))
	}
	return unread, nil
}

func closePlan(ctx context.Context, plan *pipeline.Plan) {
	if err := plan.Close(); err != nil {
		hclog.FromContext(ctx).Warn("closing the plugins", "error", err)
	}
}

// A choice is a resolved stage, with the options that an index records.
type choice struct {
	stage, use string
	options    registry.Values
}

func choices(p *pipeline.Plan) []choice {
	return []choice{
		{"builder", p.Builder.Name, p.Builder.Options},
		{"preprocess", p.Preprocessor.Name, p.Preprocessor.Options},
		{"order", p.Sorter.Name, p.Sorter.Options},
		{"structures", p.Layout.Name, p.Layout.Options},
		{"grid", p.Grid.Name, p.Grid.Options},
	}
}

// externalOptions returns the options in list that name a command or a file. An
// index does not record such options, so they are known by being absent from the
// plan's resolved options. That holds for a plugin's too.
func externalOptions(plan *pipeline.Plan, list []settings.Setting) (external []settings.Setting) {
	for _, c := range choices(plan) {
		for _, s := range list {
			if len(s.Key) == 3 && s.Under(c.stage, "options") && c.options[s.Key[2]] == nil && s.Like("") != "" {
				external = append(external, s)
			}
		}
	}
	return external
}

// commandOrPath returns what an external option names: a command, or else a path.
func commandOrPath(s settings.Setting) (command []string, path string, err error) {
	// A list is a []any when it is parsed, and a []string in a task that was planned here.
	if reflect.ValueOf(s.Like(nil)).Kind() == reflect.Slice || s.Key[2] == "command" {
		command, err = settings.As[[]string](s)
	} else {
		path, err = pathOf(s)
	}
	return command, path, err
}

// filesAt returns the files that a path option may stand for. The path of a
// grammar can mean the pair NAME.R and NAME.C.
func filesAt(path string) (files []string) {
	for _, file := range append(grammarfile.Files(path, grammarfile.Navarro), path) {
		if _, err := os.Lstat(file); err == nil && !slices.Contains(files, file) {
			files = append(files, file)
		}
	}
	return files
}

// needsOf returns a fingerprint of each plugin, command and file that the stages
// use, under the words by which an error would name it.
func needsOf(config pipeline.Config, plan *pipeline.Plan) (map[string]string, error) {
	tables, err := config.Plugins()
	if err != nil {
		return nil, err
	}
	needs := map[string]string{}
	for _, c := range choices(plan) {
		if name, _, external := strings.Cut(c.use, "/"); external && needs["plugin "+name] == "" {
			if needs["plugin "+name], err = plugincmd.Config(tables[name]).Fingerprint(name); err != nil {
				return nil, fmt.Errorf("plugin %s: %w", name, err)
			}
		}
	}
	for _, s := range externalOptions(plan, config) {
		if needs["what "+s.Key.String()+" names"], err = fingerprint(s); err != nil {
			return nil, s.Blame(err)
		}
	}
	return needs, nil
}

func fingerprint(option settings.Setting) (string, error) {
	command, path, err := commandOrPath(option)
	if err != nil {
		return "", err
	}
	if len(command) > 0 {
		return plugincmd.Config{Command: command}.Fingerprint("")
	}
	var stamps []fileStamp
	for _, file := range filesAt(path) {
		stamps = append(stamps, stampOf(file))
	}
	return fmt.Sprint(stamps), nil
}

// checkNeeds fails if a plugin, command or file differs from the planned one.
func (t *Task) checkNeeds(config pipeline.Config, plan *pipeline.Plan) error {
	found, err := needsOf(config, plan)
	for _, need := range slices.Sorted(maps.Keys(found)) {
		if found[need] != t.Needs[need] {
			err = errors.Join(err, fmt.Errorf("%s is not the same as when and where the job was planned; "+
				"have the same everywhere, and run the batch again", need))
		}
	}
	return err
}
