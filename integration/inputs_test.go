package integration

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// TestInputsFromOtherTools reads what the usual compressors and archivers
// write, whole and cut short.
func TestInputsFromOtherTools(t *testing.T) {
	t.Parallel()
	fasta := strings.Repeat(">a first\nACGTacgtNN\nACG\n", 40)
	for name, command := range map[string]string{
		"gzip":  "head -c 99 in | gzip; tail -c +100 in | gzip",
		"zstd":  "zstd --long=31 < in",
		"xz":    "xz --block-size=500 < in",
		"bzip2": "bzip2 < in",
		"tar":   "tar -b 1 -cf - in",
	} {
		t.Run(name, func(t *testing.T) {
			testkit.NeedTool(t, "sh")
			testkit.NeedTool(t, name)
			dir := t.TempDir()
			writeFile(t, dir, "in", fasta)
			packed := mustRun(t, dir, "sh", "-c", command)
			writeFile(t, dir, "packed", packed)
			mustRun(t, dir, "gidx-pipe", "build", "-o", "x.gidx", "packed")
			if got := mustRun(t, dir, "gidx-pipe", "extract", "x.gidx"); got != fasta {
				t.Errorf("extracted %q", got)
			}

			check(t, os.Truncate(filepath.Join(dir, "packed"), int64(len(packed)-1)))
			if got := run(t, dir, "gidx-pipe", "build", "-o", "x.gidx", "packed"); got.status != 2 || !strings.Contains(got.stderr, "truncated") {
				t.Errorf("one byte short: %+v", got)
			}
		})
	}
}

func TestGitVersionsAreWhatGitShows(t *testing.T) {
	testkit.NeedTool(t, "git")
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	dir := t.TempDir()
	mustRun(t, dir, "git", "init")
	for _, text := range []string{"one\n", "one\ntwo\n", "one\n"} {
		writeFile(t, dir, "src/a", text)
		writeFile(t, dir, "other", text)
		mustRun(t, dir, "git", "add", ".")
		mustRun(t, dir, "git", "-c", "user.name=Test", "-c", "user.email=test@example.com", "commit", "-m", "change")
	}
	mustRun(t, dir, "gidx-pipe", "build", "-o", "x.gidx", "--git", ".", "src")
	rows := strings.Split(strings.TrimSpace(mustRun(t, dir, "gidx-pipe", "docs", "x.gidx")), "\n")
	if len(rows) != 2 {
		t.Fatalf("got the versions %q", rows)
	}
	for _, row := range rows {
		name, _, _ := strings.Cut(row, "\t")
		if got, want := mustRun(t, dir, "gidx-pipe", "extract", "x.gidx", name), mustRun(t, dir, "git", "show", name); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
