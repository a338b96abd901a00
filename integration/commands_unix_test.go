//go:build unix

package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A plugin that is quiet lives by its use of the processor, so only the time
// limit ends its loop.
func TestTimeLimitEndsAPluginThatSpins(t *testing.T) {
	t.Parallel()
	y := newPluginYard(t)
	cmd := y.build(t, "builder", "spin", "1m", y.wrap(faultyPlugin(t), "quiet"))
	got := run(t, y.dir, "env", append([]string{"TMPDIR=" + y.temp}, append(cmd.Args, "--set", "plugins.p.time_limit=2s")...)...)
	for _, want := range []string{"plugin p, builder spin: it took over 2s", "time_limit in [plugins.p]", "| last words"} {
		if got.status != 2 || !strings.Contains(got.stderr, want) {
			t.Errorf("want status 2 and %q; got %+v", want, got)
		}
	}
	y.mustBecomeEmpty(t)
}

func TestClosedPipeHidesNoFailure(t *testing.T) {
	t.Parallel()
	for _, args := range []string{"plugins list std absent", "plugins check std/chunked-repair --option chunk=1"} {
		r, w, err := os.Pipe()
		check(t, err)
		check(t, r.Close())
		cmd := exec.CommandContext(t.Context(), "gidx-pipe", strings.Fields(args)...)
		cmd.Stdout = w
		if status, err := exitStatus(cmd.Run()); status != 2 {
			t.Errorf("%s: status %d, %v; want 2", args, status, err)
		}
		check(t, w.Close())
	}
}

func TestCompareRefusesStandardInputByItsPath(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "a.txt", "alabaralalabarda")
	got := run(t, dir, "sh", "-c", "exec gidx-pipe compare /dev/stdin <a.txt")
	if got.status != 2 || !strings.Contains(got.stdout, "/dev/stdin can be read only once") {
		t.Errorf("got %+v", got)
	}
}

func TestGrammarFilesFollowTheUmask(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "a.txt", "alabaralalabarda")
	mustRun(t, dir, "sh", "-c", "umask 027 && gidx-pipe build a.txt && gidx-pipe extract index.gidx --grammar navarro --to g")
	info, err := os.Stat(filepath.Join(dir, "g.R"))
	check(t, err)
	if info.Mode().Perm() != 0o640 {
		t.Errorf("the mode is %v", info.Mode())
	}
}
