//go:build unix

package integration

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

func TestPluginsInAwkwardPlaces(t *testing.T) {
	for name, folder := range map[string]string{"plain": "a", "not UTF-8": "caf\xe9", "with a bar": "a|b"} {
		t.Run(name, func(t *testing.T) {
			root, err := os.MkdirTemp("/tmp", "p") // short enough to hold sockets
			check(t, err)
			defer func() { check(t, os.RemoveAll(root)) }()
			dir := filepath.Join(root, folder)
			if err := os.MkdirAll(filepath.Join(dir, "temp"), 0o777); err != nil {
				testkit.Lacking(t, "the file system refuses the name:", err)
			}
			writeFile(t, dir, "a.txt", "alabaralalabarda")
			mustRun(t, dir, "gidx-pipe", "build", "-o", "a.gidx", "a.txt")
			mustRun(t, dir, "gidx-pipe", "extract", "a.gidx", "--grammar", "navarro", "--to", "g")
			// The plugin runs beside its configuration, where the relative TMPDIR leads nowhere.
			writeFile(t, dir, "temp/p.toml", "[builder]\nuse = 'p/import'\noptions = {path = '../g', format = 'navarro'}\n[plugins.p]\ncommand = ['gidx-plugin-std']\n")
			mustRun(t, dir, "env", "TMPDIR=temp", "gidx-pipe", "build", "-c", "temp/p.toml", "-o", "b.gidx")
			if got := mustRun(t, dir, "gidx-pipe", "count", "b.gidx", "bar"); got != "bar\t2\n" {
				t.Errorf("count prints %q", got)
			}
			writeFile(t, dir, "b.toml", "memory = '64MiB'\n[jobs.c]\nbuilder = {use = 'std/import', options = {path = 'g', format = 'navarro'}}\n")
			mustRun(t, dir, "gidx-pipe", "batch", "run", "b.toml")
			if got := mustRun(t, dir, "gidx-pipe", "count", "c.gidx", "bar"); got != "bar\t2\n" {
				t.Errorf("after a batch, count prints %q", got)
			}
			if left, _ := os.ReadDir(filepath.Join(dir, "temp")); len(left) != 1 {
				t.Errorf("the plugin left %v", left)
			}
		})
	}
}

func TestPluginsCheckSuggestsAPath(t *testing.T) {
	dir := t.TempDir()
	check(t, os.Mkdir(filepath.Join(dir, "dir"), 0o777))
	for _, file := range []string{"x", "dir/x", "dir/x.py"} {
		writeFile(t, dir, file, "")
		if got := run(t, dir, "gidx-pipe", "plugins", "check", file); got.status != 2 || !strings.Contains(got.stderr, "write ./"+file) {
			t.Errorf("%s: %+v", file, got)
		}
	}
}

func TestPluginWhoseStackOverflows(t *testing.T) {
	output, _ := newPluginYard(t).build(t, "builder", "overflow", "1m", []string{faultyPlugin(t)}).CombinedOutput()
	for _, want := range []string{"plugin p", "| fatal error: stack overflow", "| main.descend("} {
		if !strings.Contains(string(output), want) {
			t.Errorf("want %q in:\n%s", want, output)
		}
	}
}
