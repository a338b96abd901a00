package batch

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	check(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)))
	return path
}

func read(t *testing.T, dir, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	check(t, err)
	return data
}

// genomes returns FASTA records of 1,024 bytes each.
func genomes(seed uint64, count int) string {
	random, out := rand.New(rand.NewPCG(seed, 0)), ""
	sequence := bytes.Repeat([]byte("A"), 1017)
	for i := range count {
		for range 100 {
			sequence[random.IntN(len(sequence))] = "ACGTacgt"[random.IntN(8)]
		}
		out += fmt.Sprintf(">s%03d\n%s\n", i, sequence)
	}
	return out
}

func TestMain(m *testing.M) {
	hclog.SetDefault(hclog.New(&hclog.LoggerOptions{Output: io.Discard}))
	m.Run()
}

func planned(t *testing.T, dir, file string, share Share) *Batch {
	t.Helper()
	b, err := Load(write(t, dir, "b.toml", file), nil)
	check(t, err)
	check(t, b.Plan(t.Context(), share))
	return b
}

// runs checks that a run ends with the given states of its jobs, in the form
// "STATUS REUSED/DONE/TASKS".
func runs(t *testing.T, dir, file string, share Share, limits Limits, want string) *Batch {
	t.Helper()
	b := planned(t, dir, file, share)
	check(t, b.RunLocal(t.Context(), limits))
	var got []string
	for _, j := range b.Jobs {
		o := j.Outcome()
		got = append(got, fmt.Sprintf("%s %d/%d/%d", o.Status, o.Reused, o.Done, o.Tasks))
	}
	if strings.Join(got, ", ") != want {
		t.Fatalf("got %q, want %q; the first is %+v", got, want, b.Jobs[0].Outcome())
	}
	return b
}

var narrow = Limits{1, defaultMemory}

func workFiles(t *testing.T, dir string) []string {
	files, err := filepath.Glob(filepath.Join(dir, defaultWorkDir, "b", "*", "*"))
	check(t, err)
	return files
}

// segmentsOf verifies an index, and returns the bytes of its segments. Its list of files has
// a hash for each task's part of a file.
func segmentsOf(t *testing.T, dir, name string) []byte {
	data := read(t, dir, name)
	index, err := query.FromBytes(data)
	check(t, err)
	stats, err := index.Stats()
	check(t, errors.Join(err, index.Verify(t.Context())))
	size := int64(0)
	for _, s := range stats.Segments {
		for _, section := range s.Sections {
			size += section.Bytes
		}
	}
	return data[:size]
}

func TestEveryWayGivesTheSameIndex(t *testing.T) {
	// The budget is so small that each task has several segments.
	const file = "task_size = '16KiB'\nmemory = '1MiB'\n[jobs.j]\ninput.paths = ['g.fa', 'x', 'h.fa', 'empty']\n"
	var want []byte
	for _, way := range []func(dir string){
		func(dir string) { runs(t, dir, file, Share{}, narrow, "built 0/7/7") },
		func(dir string) { runs(t, dir, file, Share{}, Limits{5, 3 << 20}, "built 0/7/7") },
		func(dir string) {
			runs(t, dir, file, Share{3, 3}, narrow, "partial 0/3/7")
			runs(t, dir, file, Share{0, 3}, narrow, "partial 3/3/7")
			runs(t, dir, file, Share{2, 3}, narrow, "partial 3/5/7")
			runs(t, dir, file, Share{1, 3}, narrow, "partial 5/7/7")
			runs(t, dir, file, Share{}, narrow, "built 7/7/7")
		},
	} {
		dir := t.TempDir()
		write(t, dir, "g.fa", genomes(1, 48))
		write(t, dir, "h.fa", genomes(1, 48))
		write(t, dir, "x", "plain")
		write(t, dir, "empty", "")
		for _, name := range []string{"g.fa", "h.fa", "x", "empty"} {
			check(t, os.Chtimes(filepath.Join(dir, name), time.Time{}, time.Unix(1e9, 0)))
		}
		way(dir)
		if got := read(t, dir, "j.gidx"); want != nil && !bytes.Equal(got, want) {
			t.Fatal("the indexes differ")
		} else if want != nil {
			continue
		}
		want = read(t, dir, "j.gidx")

		// Rebuilt as one, it is what a plain build gives.
		var p pipeline.Pipeline
		_, err := p.Build(t.Context(), filepath.Join(dir, "rebuilt"), pipeline.Indexes{filepath.Join(dir, "j.gidx")})
		check(t, err)
		_, err = p.Build(t.Context(), filepath.Join(dir, "whole"), pipeline.Files{Dir: dir, Paths: []string{"g.fa", "x", "h.fa", "empty"}})
		check(t, err)
		if !bytes.Equal(segmentsOf(t, dir, "rebuilt"), segmentsOf(t, dir, "whole")) {
			t.Fatal("the tasks hold other documents than the input")
		}
	}
}

func TestRerunDoesOnlyWhatChanged(t *testing.T) {
	dir := t.TempDir()
	for i := range 3 {
		write(t, dir, fmt.Sprint("in/", i), genomes(uint64(i), 1))
	}
	const file = "task_size = 1024\n[jobs.j]\ninput.paths = ['in']\n"
	rerun := func(file, want string) *Batch {
		t.Helper()
		return runs(t, dir, file, Share{}, narrow, want)
	}
	rerun(file, "built 0/3/3")
	rerun("threads = 2\nstructures.use = 'auto'\n"+file, "unchanged 3/3/3")
	write(t, dir, "in/3", "more")
	rerun(file, "built 3/4/4")
	write(t, dir, "in/1", genomes(9, 1))
	b := rerun(file, "built 3/4/4")
	want := read(t, dir, "j.gidx")

	check(t, os.Remove(filepath.Join(dir, "j.gidx")))
	check(t, os.Truncate(b.Jobs[0].parts[2].path(), 100))
	if rerun(file, "built 3/4/4"); !bytes.Equal(read(t, dir, "j.gidx"), want) {
		t.Error("the index differs after a part was damaged")
	}
	check(t, os.Rename(filepath.Join(dir, "in"), filepath.Join(dir, "away")))
	rerun(file, "failed 0/0/0")
	check(t, os.Rename(filepath.Join(dir, "away"), filepath.Join(dir, "in")))
	check(t, os.Remove(filepath.Join(dir, "j.gidx")))
	rerun(file, "built 4/4/4")

	for _, key := range []string{"memory = '64MiB'", "grid.use = 'bose'", "input.format = 'plain'"} {
		rerun(key+"\n"+file, "built 0/4/4")
	}
	if files := workFiles(t, dir); len(files) != 6 {
		t.Errorf("want four parts, the folders and a receipt, found %q", files)
	}
	write(t, b.Jobs[0].dir(), "notes.txt", "the user's")
	write(t, b.Jobs[0].dir(), "."+b.Jobs[0].parts[0].Key+".gidx.tmp", "of a killed run")
	rerun("[jobs.none]\ninput.paths = ['in']\ninput.exclude = ['*']", "built 0/1/1")
	if files := workFiles(t, dir); len(files) != 4 || filepath.Base(files[0]) != "notes.txt" {
		t.Errorf("want the user's file and three of the new job, found %q", files)
	}
}

func TestOwnFilesAreNoInput(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "a", "text")
	write(t, dir, "other.gidx", "text")
	const file = "input.paths = ['.']\ninput.exclude = ['*.toml']\n[jobs.one]\n[jobs.two]\ninput.paths = ['a', '**/*.gidx', '*.toml']"
	runs(t, dir, file, Share{}, narrow, "built 0/1/1, built 0/1/1")
	runs(t, dir, file, Share{}, narrow, "unchanged 1/1/1, unchanged 1/1/1")
}

func TestInputThatChangesUnderATask(t *testing.T) {
	dir := t.TempDir()
	path := write(t, dir, "a", "abc")
	b := planned(t, dir, "[jobs.j]\ninput.paths = ['a']", Share{})
	write(t, dir, "a", "abcd")
	check(t, b.RunLocal(t.Context(), narrow))
	batches := []*Batch{b}
	if runtime.GOOS != "windows" { // now after it has been read
		write(t, dir, "a", "abc")
		script := write(t, dir, "script", "cat >/dev/null; echo d >>'"+path+"'; echo '"+grammar+"'")
		file := fmt.Sprintf("[jobs.j]\ninput.paths = ['a']\nbuilder.use = 'command'\nbuilder.options = {format = 'text', command = ['sh', '%s']}", script)
		batches = append(batches, runs(t, dir, file, Share{}, narrow, "failed 0/0/1"))
	}
	for _, b := range batches {
		if o := b.Jobs[0].Outcome(); len(o.Failures) != 1 || !strings.Contains(o.Failures[0].Cause, "a: it has changed") || len(workFiles(t, dir)) > 0 {
			t.Errorf("got %+v and the files %q", o, workFiles(t, dir))
		}
	}
}

func TestPoolKeepsToItsMemory(t *testing.T) {
	if runtime.GOOS == "windows" {
		testkit.Lacking(t, "it needs sh")
	}
	dir := t.TempDir()
	// Each task takes one of two slots, and keeps it until another has come too.
	script := write(t, dir, "script", "cd '"+dir+`'
if mkdir slot1; then slot=slot1; elif mkdir slot2; then slot=slot2; else exit 1; fi
touch seen$slot
until [ -e seenslot1 ] && [ -e seenslot2 ]; do sleep 0.01; done
sleep 0.05; rmdir $slot; echo '`+grammar+"'")
	write(t, dir, "a", "abc")
	file := fmt.Sprintf("memory = '10MiB'\ninput.paths = ['a']\nbuilder.use = 'command'\nbuilder.options = {format = 'text', command = ['sh', '%s']}\n", script)
	runs(t, dir, file+"[jobs.a]\n[jobs.b]\n[jobs.large]\nmemory = '30MiB'\n[jobs.c]\n[jobs.d]", Share{}, Limits{8, 29 << 20},
		"built 0/1/1, built 0/1/1, failed 0/0/1, built 0/1/1, built 0/1/1")
}

func TestFileMistakes(t *testing.T) {
	dir := t.TempDir()
	for file, want := range map[string]string{
		"":                                    "has no jobs",
		"[[jobs]]":                            "b.toml:1: jobs: want a table",
		"[defaults]":                          "keys outside those are the defaults",
		"[jobs.'a/b']":                        "is not a name",
		"[jobs.a]\n[jobs.A]":                  "differs only in case",
		"[jobs.a]\ninput.path = []":           `b.toml:2: input.path: unknown key "path"`,
		"[jobs.a]\ntask_size = 64":            "b.toml:2: task_size: 64 B is under the minimum",
		"[jobs.a]\nquery.patterns = ['x']":    "counts no patterns",
		"[jobs.a]\nmemory = 2020-01-01":       "b.toml:2: memory",
		"batch.nam = 'x'\n[jobs.a]":           "the choices are name, work_dir",
		"output.path = 'x'\njobs={a={},b={}}": "jobs a and b both write",
	} {
		if _, err := Load(write(t, dir, "b.toml", file), nil); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}

func TestAListIsACommandUnderAnyName(t *testing.T) {
	for _, list := range []any{[]any{"a", "b"}, []string{"a", "b"}} {
		command, _, err := commandOrPath(settings.Setting{Key: []string{"builder", "options", "arguments"}, Value: list})
		if len(command) != 2 || err != nil {
			t.Errorf("%#v: got %q, %v", list, command, err)
		}
	}
}
