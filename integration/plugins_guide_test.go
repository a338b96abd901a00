//go:build unix

package integration

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestPluginGuide follows docs/plugins.md as a new author would. It runs the
// guide's own commands in a folder outside the module, where Go refuses to import
// internal packages. Other modules come from the module cache.
func TestPluginGuide(t *testing.T) {
	t.Parallel()
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(repoDir, name))
		check(t, err)
		return string(data)
	}
	guide := read("docs/plugins.md")
	commands := func(first string) string {
		block := regexp.MustCompile("(?s)```sh\n(" + regexp.QuoteMeta(first) + ".*?)```").FindStringSubmatch(guide)
		if block == nil {
			t.Fatalf("docs/plugins.md has no commands that begin with %q", first)
		}
		return block[1]
	}
	// A new module needs the go.mod of every module in the graph, and a build
	// alone does not put them all in the cache.
	mustRun(t, repoDir, "go", "mod", "graph")
	downloads := filepath.Join(strings.TrimSpace(mustRun(t, repoDir, "go", "env", "GOMODCACHE")), "cache", "download")
	for _, example := range []struct{ folder, module, checked, compared string }{
		{"go", "mine", "ok    builder     mine/pairs", "builder.use=mine/pairs"},
		{"go-grid", "rows", "ok    grid        rows/by-row", "grid.use=rows/by-row"},
	} {
		t.Run(example.folder, func(t *testing.T) {
			dir, source := t.TempDir(), read("examples/"+example.folder+"/main.go")
			if !strings.Contains(guide, "```go\n"+source+"```\n") {
				t.Errorf("docs/plugins.md does not show examples/%s/main.go as it is", example.folder)
			}
			writeFile(t, dir, "main.go", source)
			// The guide's step for a checkout goes between go mod init and the rest.
			start, rest, _ := strings.Cut(commands("go mod init example.com/"+example.module), "\n")
			script := start + "\n" + commands("go mod edit") + rest + "gidx-pipe plugins check ./gidx-plugin-" + example.module
			shell := exec.CommandContext(t.Context(), "sh", "-ec", script)
			shell.Dir = dir
			shell.Env = append(os.Environ(), "GIDX_CHECKOUT="+repoDir, "GOPROXY=file://"+downloads, "GOSUMDB=off", "GOWORK=off")
			out, err := shell.CombinedOutput()
			if err != nil || strings.Count(string(out), example.checked) != 2 || !strings.Contains(string(out), "agrees   "+example.compared) {
				t.Errorf("the guide's commands gave the error %v, and printed:\n%s", err, out)
			}
		})
	}
}
