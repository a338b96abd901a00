package integration

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// TestWalkthroughs runs the console blocks of each page in one shell, and
// wants the transcript that the page shows.
func TestWalkthroughs(t *testing.T) {
	testkit.NeedTool(t, "bash")
	testkit.NeedTool(t, "git")
	testkit.NeedTool(t, "gzip")
	blocks := regexp.MustCompile("(?s)```console\n(.*?)```")
	for _, page := range []string{"genomes.md", "expressions.md", "git-history.md", "logs.md"} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(filepath.Join(repoDir, "docs", page))
			check(t, err)
			script, want := "set -eo pipefail\nexec 2>&1\nexport GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1\n", ""
			for _, block := range blocks.FindAllStringSubmatch(string(text), -1) {
				want += block[1]
				for line := range strings.Lines(block[1]) {
					if command, ok := strings.CutPrefix(line, "$ "); ok {
						script += "printf %s '" + strings.ReplaceAll(line, "'", `'\''`) + "'\n" + command
					}
				}
			}
			if got := run(t, t.TempDir(), "bash", "-c", script); got.status != 0 || got.stdout != want || want == "" {
				t.Errorf("exit status %d after:\n%s\nthe page has:\n%s", got.status, got.stdout, want)
			}
		})
	}
}
