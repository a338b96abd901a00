//go:build unix

package integration

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// mainJob builds and searches an index with the programs in bin alone, away
// from the checkout. It uses both plugins, which must be found beside gidx-pipe.
func mainJob(t *testing.T, bin, version string) {
	t.Helper()
	dir := t.TempDir()
	writeFile(t, dir, "a.txt", "alabaralalabarda")
	gidx := func(args ...string) string {
		t.Helper()
		return mustRun(t, dir, "env", append([]string{"-i", filepath.Join(bin, "gidx-pipe")}, args...)...)
	}
	if got := gidx("--version"); !strings.Contains(got, version) {
		t.Errorf("--version prints %q, want %s", got, version)
	}
	for _, stages := range [][]string{nil, {"--set=builder.use=contrib/sequitur", "--set=grid.use=std/wavelet"}} {
		gidx(append([]string{"build", "-o", "a.gidx", "a.txt"}, stages...)...)
		if got, want := gidx("locate", "a.gidx", "bar"), "a.txt\t3\t6\tbar\na.txt\t11\t14\tbar\n"; got != want {
			t.Errorf("with %q locate prints %q, want %q", stages, got, want)
		}
	}
}

// checkFirstMinute runs the README's examples in an unpacked archive.
func checkFirstMinute(t *testing.T, dir string) {
	t.Helper()
	readme, err := os.ReadFile(filepath.Join(dir, "README.md"))
	check(t, err)
	commands := regexp.MustCompile(`(?m)^gidx-pipe (\w+).*`).FindAllStringSubmatch(string(readme), -1)
	if len(commands) < 5 {
		t.Fatalf("the README has the commands %q", commands)
	}
	for _, command := range commands {
		got := run(t, dir, "env", "-i", "sh", "-c", "./"+command[0])
		rows, searches := strings.Count(got.stdout, "\n"), command[1] != "build" && command[1] != "extract"
		if got.status != 0 || searches && rows < 2 || rows > 10 || strings.Contains(got.stderr, "WARN") {
			t.Errorf("%s: want a few rows and no warning, got %+v", command[0], got)
		}
	}
}

func TestReleaseArchive(t *testing.T) {
	testkit.NeedTool(t, "tar")
	dist := t.TempDir()
	mustRun(t, repoDir, "go", "run", "./internal/cmd/release", "-version", "v9.8.7", "-platforms", runtime.GOOS+"/"+runtime.GOARCH, "-o", dist)
	name := "gidx-v9.8.7-" + runtime.GOOS + "-" + runtime.GOARCH
	archive, err := os.ReadFile(filepath.Join(dist, name+".tar.gz"))
	check(t, err)
	sums, err := os.ReadFile(filepath.Join(dist, "SHA256SUMS"))
	check(t, err)
	if want := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(archive), name); string(sums) != want {
		t.Errorf("SHA256SUMS has %q, want %q", sums, want)
	}
	mustRun(t, dist, "tar", "xzf", name+".tar.gz")
	mainJob(t, filepath.Join(dist, name), "v9.8.7")
	checkLinks(t, filepath.Join(dist, name))
	checkFirstMinute(t, filepath.Join(dist, name))
}

// TestGoInstall installs from a git repository that stands in for the public
// one. Other modules come from the module cache, so nothing uses the network.
func TestGoInstall(t *testing.T) {
	testkit.NeedTool(t, "git")
	const module = "github.com/gidx-pipe/gidx"
	dir := t.TempDir()
	origin, bin := filepath.Join(dir, "origin.git"), filepath.Join(dir, "bin")
	git := []string{"--git-dir", origin, "--work-tree", repoDir, "-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"}
	mustRun(t, dir, "git", "init", "-q", "--bare", origin)
	for _, args := range [][]string{{"add", "-A"}, {"commit", "-qm", "Release"}, {"tag", "v0.9.8"}} {
		mustRun(t, repoDir, "git", append(git, args...)...)
	}
	downloads := filepath.Join(strings.TrimSpace(mustRun(t, dir, "go", "env", "GOMODCACHE")), "cache", "download")
	// With the flags of the release, the two tests share what they compile.
	install := exec.CommandContext(t.Context(), "go", "install", "-trimpath", "-modcacherw", module+"/cmd/...@v0.9.8")
	install.Dir = dir
	install.Env = append(os.Environ(), "CGO_ENABLED=0", "GOBIN="+bin, "GOMODCACHE="+filepath.Join(dir, "modules"),
		"GOPROXY=file://"+downloads, "GONOPROXY="+module, "GOSUMDB=off", "GIT_ALLOW_PROTOCOL=file",
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://"+origin+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+module)
	if out, err := install.CombinedOutput(); err != nil {
		t.Fatalf("go install: %v\n%s", err, out)
	}
	mainJob(t, bin, "v0.9.8")
}
