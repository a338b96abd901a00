package batch

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/pipeline"
)

const grammar = "S -> \"abc\"\n"

// sent returns the first task of a job with the given keys, as a worker gets it.
func sent(t *testing.T, dir, job string) *Task {
	t.Helper()
	b := planned(t, dir, "[jobs.j]\n"+job, Share{})
	if o := b.Jobs[0].Outcome(); o.Status != Unfinished {
		t.Fatalf("%+v", o)
	}
	data, err := json.Marshal(b.Jobs[0].Pending[0].Task)
	check(t, err)
	task := new(Task)
	check(t, json.Unmarshal(data, task))
	return task
}

func buildOnWorker(t *testing.T, dir, config string, task *Task) error {
	t.Helper()
	w, err := NewWorker(t.Context(), write(t, dir, "worker.toml", config), pipeline.Config{}, []string{filepath.Join(dir, "root")})
	check(t, err)
	path := filepath.Join(t.TempDir(), "part.gidx")
	_, err = w.Build(t.Context(), task, Limits{1, defaultMemory}, path)
	if _, statErr := os.Stat(path); (err == nil) != (statErr == nil) {
		t.Errorf("the result is %v, and that of looking for the part %v", err, statErr)
	}
	return err
}

func TestWorkerTrustsNoTask(t *testing.T) {
	if runtime.GOOS == "windows" {
		testkit.Lacking(t, "it needs symbolic links and echo")
	}
	dir := t.TempDir()
	for _, name := range []string{"root/a", "root2/a"} {
		write(t, dir, name, "abc")
		write(t, dir, name+".txt", grammar)
	}
	check(t, os.Symlink("../root2/a", filepath.Join(dir, "root/link")))
	check(t, os.Symlink("../root2/a", filepath.Join(dir, "root/pair.C")))
	write(t, dir, "root/pair.R", "")
	const (
		plain   = "input.paths = ['root/a']\n"
		command = plain + "builder.use = 'command'\nbuilder.options = {format = 'text', command = ['echo', 'S -> \"abc\"']}\n"
		imports = "builder.use = 'import'\nbuilder.options = {format = '%s', path = '%s'}\n"
		outside = "outside the directories that may be read"
		onlyOwn = "may only choose stages"
	)
	add := func(key string, value any) func(*Task) {
		return func(task *Task) {
			task.Stages = append([]settings.Setting{{Key: strings.Split(key, "."), Value: value}}, task.Stages...)
		}
	}
	for name, c := range map[string]struct {
		job, worker string
		edit        func(*Task)
		want        string
	}{
		"a file":               {job: plain},
		"a listed command":     {job: command, worker: `worker.commands = [['true'], ['echo', 'S -> "abc"']]`},
		"a grammar":            {job: fmt.Sprintf(imports, "text", "root/a.txt")},
		"a file outside":       {job: "input.paths = ['root/../root2/a']", want: outside},
		"a link out":           {job: "input.paths = ['root/link']", want: outside},
		"a grammar outside":    {job: fmt.Sprintf(imports, "text", "root2/a.txt"), want: outside},
		"no grammar outside":   {job: fmt.Sprintf(imports, "text", "root2/none"), want: outside},
		"half a grammar":       {job: fmt.Sprintf(imports, "navarro", "root/pair"), want: outside},
		"a command":            {job: command, want: "does not allow the command"},
		"a command's prefix":   {job: command, worker: "worker.commands = [['echo']]", want: "does not allow the command"},
		"a larger budget":      {job: plain + "memory = '2GiB'", want: "budget is 2.0 GiB, and only 1.0 GiB"},
		"a plugin":             {job: plain, edit: add("grid.use", "std/scan"), worker: "[plugins.other]", want: `does not allow the plugin "std"`},
		"a plugin's table":     {job: plain, edit: add("plugins.std.command", []string{"true"}), worker: "[plugins.std]", want: onlyOwn},
		"an output":            {job: plain, edit: add("output.path", "x"), want: onlyOwn},
		"an untyped option":    {job: plain, edit: add("builder.options.command", settings.Text("true")), want: onlyOwn},
		"another version":      {job: plain, edit: func(task *Task) { task.Version++ }, want: "same release"},
		"standard input":       {job: plain, edit: func(task *Task) { task.Units = []input.Unit{{File: "-", Pipe: true}} }, want: "pipe cannot be read"},
		"a repository outside": {job: plain, edit: func(task *Task) { task.Units = []input.Unit{{File: dir, Blob: "ab"}} }, want: outside},
		"another program":      {job: command, worker: `worker.commands = [['echo', 'S -> "abc"']]`, edit: func(task *Task) { task.Needs = nil }, want: "is not the same"},
	} {
		t.Run(name, func(t *testing.T) {
			task := sent(t, dir, c.job)
			if c.edit != nil {
				c.edit(task)
			}
			if err := buildOnWorker(t, dir, c.worker, task); (err == nil) != (c.want == "") || !strings.Contains(fmt.Sprint(err), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		})
	}
}

func TestWorkerBuildsTheSamePart(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "root/g.fa", genomes(1, 10))
	task := sent(t, dir, "input.paths = ['root/g.fa']\nstructures.use = 'compact'\nstructures.options = {epsilon = 1, tries = false}")
	w, err := NewWorker(t.Context(), "", pipeline.Config{}, []string{dir})
	check(t, err)
	if _, err := w.Build(t.Context(), task, Limits{3, 8 * defaultMemory}, filepath.Join(dir, "part.gidx")); err != nil {
		t.Fatal(err)
	}
	b, err := Load(filepath.Join(dir, "b.toml"), nil)
	check(t, err)
	check(t, b.Plan(t.Context(), Share{}))
	check(t, b.RunLocal(t.Context(), Limits{1, defaultMemory}))
	if !bytes.Equal(read(t, dir, "part.gidx"), read(t, dir, "j.gidx")) {
		t.Error("the worker's part differs from the local one")
	}
}

func TestWorkerConfigurationMistakes(t *testing.T) {
	dir := t.TempDir()
	for config, want := range map[string]string{
		"worker.commands = ['a', 'b']": "w.toml:1: worker.commands: want a list of argument lists",
		"worker.commands = [[]]":       "want a list of argument lists",
		"\n[builder]":                  "w.toml:2: builder: unknown key",
		"plugins.p.comand = ['x']":     `unknown key "comand"`,
		"memory = 3":                   "under the minimum",
	} {
		if _, err := NewWorker(t.Context(), write(t, dir, "w.toml", config), pipeline.Config{}, []string{dir}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", config, err, want)
		}
	}
}
