//go:build unix

package integration

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// describeTree lists all that restoring must keep of a folder.
func describeTree(t *testing.T, dir string) (rows string) {
	check(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err != nil {
			return err
		}
		target, _ := os.Readlink(path)
		text := []byte(target)
		if info.Mode().IsRegular() {
			text, err = os.ReadFile(path)
		}
		rows += fmt.Sprintf("%s %v %d %q\n", path[len(dir):], info.Mode(), info.ModTime().UnixNano(), text)
		return err
	}))
	return rows
}

func modeOf(t *testing.T, dir, name string) fs.FileMode {
	info, err := os.Stat(filepath.Join(dir, name))
	check(t, err)
	return info.Mode().Perm()
}

func TestModesTimesAndLinksComeBack(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for i, mode := range []fs.FileMode{0o600, 0o755, 0o444, 0o666} {
		path := filepath.Join(dir, "in", "sub", fmt.Sprint(i))
		writeFile(t, dir, fmt.Sprint("in/sub/", i), "text\n")
		check(t, os.Chmod(path, mode))
		check(t, os.Chtimes(path, time.Time{}, time.Unix(int64(i)*1e8, 123456789)))
	}
	check(t, os.Mkdir(filepath.Join(dir, "in", "none"), 0o510))
	for name, target := range map[string]string{"latest": "sub/1", "broken": "/nowhere", "up": ".."} {
		check(t, os.Symlink(target, filepath.Join(dir, "in", name)))
	}
	mustRun(t, dir, "gidx-pipe", "build", "-o", "x.gidx", "in")
	mustRun(t, dir, "gidx-pipe", "extract", "x.gidx", "--to", "out")
	if got, want := describeTree(t, filepath.Join(dir, "out", "in")), describeTree(t, filepath.Join(dir, "in")); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if got := mustRun(t, dir, "gidx-pipe", "count", "x.gidx", "text"); got != "text\t4\n" {
		t.Errorf("the link counts: %q", got)
	}
}

func TestNoOutputIsMoreOpenThanItsInputs(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, name := range []string{"secret", "public.fa"} {
		writeFile(t, dir, name, ">a\nACGT\n")
	}
	writeFile(t, dir, "b.toml", "[jobs.batch]\ninput.paths = ['secret']\n")
	check(t, os.Chmod(filepath.Join(dir, "secret"), 0o600))
	check(t, os.Mkdir(filepath.Join(dir, "open"), 0o755))
	mustRun(t, dir, "gidx-pipe", "build", "-o", "grown.gidx", "public.fa")
	mustRun(t, dir, "gidx-pipe", "build", "-o", "closed.gidx", "public.fa")
	check(t, os.Chmod(filepath.Join(dir, "closed.gidx"), 0o600))
	for _, c := range [][2]string{
		{"x.gidx", "build -o x.gidx public.fa secret"}, {"grown.gidx", "append grown.gidx secret"}, {"batch.gidx", "batch run b.toml"},
		{"m.gidx", "merge -o m.gidx x.gidx"}, {"r.gidx", "merge --rebuild -o r.gidx x.gidx"}, {"c.gidx", "convert -o c.gidx --layout compact x.gidx"},
		{"new", "extract x.gidx --to new"}, {"open/secret", "extract x.gidx --to open"}, {"g.txt", "extract x.gidx --grammar text --to g.txt"},
		{"open/a", "extract closed.gidx --to open a"}, {"open/public.fa", "extract closed.gidx --to open --force"}, {"x.gidx", "remove x.gidx --source secret"},
	} {
		mustRun(t, dir, "gidx-pipe", strings.Fields(c[1])...)
		if mode := modeOf(t, dir, c[0]); mode&0o077 != 0 {
			t.Errorf("%s: %s has mode %v", c[1], c[0], mode)
		}
	}
	check(t, os.Link(filepath.Join(dir, "m.gidx"), filepath.Join(dir, "other name")))
	if got := run(t, dir, "gidx-pipe", "remove", "m.gidx", "--source", "secret"); !strings.Contains(got.stderr, "hard links") {
		t.Errorf("got %+v", got)
	}
	check(t, os.Chmod(filepath.Join(dir, "c.gidx"), 0o444))
	if got := run(t, dir, "gidx-pipe", "remove", "c.gidx", "--source", "secret"); got.status != 2 || !strings.Contains(got.stderr, "read-only") {
		t.Errorf("got %+v", got)
	}
}

func TestCommandsKeepGoingPastDamage(t *testing.T) {
	t.Parallel()
	for _, layout := range []string{"fast", "archive"} {
		dir := t.TempDir()
		for _, name := range []string{"first", "second", "third"} {
			writeFile(t, dir, name, "a line of "+name+"\n")
			mustRun(t, dir, "gidx-pipe", "append", "--create", "--keep-segments", "--layout", layout, "x.gidx", name)
		}
		data, err := os.ReadFile(filepath.Join(dir, "x.gidx"))
		check(t, err)
		for i := 16; i < 200; i++ { // the first sections of the first segment
			data[i] ^= 1
		}
		writeFile(t, dir, "x.gidx", string(data))
		for command, want := range map[string]string{
			"grep x.gidx line": "second:1:a line of second\nthird:1:a line of third\n", "count x.gidx line": "line\t2\n",
			"docs x.gidx": "second\t17\nthird\t16\n", "extract x.gidx": "a line of second\na line of third\n", "extract x.gidx --to out": "",
		} {
			if got := run(t, dir, "gidx-pipe", strings.Fields(command)...); got.status != 2 && !strings.HasPrefix(command, "count") {
				t.Errorf("%s: got %+v", command, got)
			}
			got := run(t, dir, "gidx-pipe", strings.Fields(command+" --keep-going")...)
			if got.status != 1 || got.stdout != want || !strings.Contains(got.stderr, "left out:\n  first\n") {
				t.Errorf("%s --keep-going: got %+v", command, got)
			}
		}
		if entries, _ := os.ReadDir(filepath.Join(dir, "out")); len(entries) != 2 {
			t.Errorf("restored %v", entries)
		}
		mustRun(t, dir, "gidx-pipe", "remove", "--damaged", "x.gidx")
		mustRun(t, dir, "gidx-pipe", "verify", "x.gidx", "second", "third")
	}
}
