// Package integration tests gidx through its built programs.
package integration

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// binDir holds every program under cmd/, and leads PATH. repoDir is the checkout.
var binDir, repoDir string

func TestMain(m *testing.M) {
	// Many tests mostly wait, for a heartbeat, a timeout or an election, so more run at
	// once than a small machine has cores. The flag -parallel still overrides this.
	err := flag.Set("test.parallel", strconv.Itoa(max(runtime.GOMAXPROCS(0), 6)))
	if err == nil {
		err = buildPrograms()
	}
	if err == nil {
		m.Run()
	}
	_ = os.RemoveAll(binDir)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildPrograms() (err error) {
	if repoDir, err = filepath.Abs(".."); err != nil {
		return err
	}
	if binDir, err = os.MkdirTemp("", "gidx-bin"); err != nil {
		return err
	}
	build := exec.Command("go", "build", "-buildvcs=false", "-o", binDir+string(filepath.Separator), "./cmd/...")
	build.Dir = repoDir
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building the programs: %w\n%s", err, out)
	}
	return os.Setenv("PATH", binDir+string(os.PathListSeparator)+os.Getenv("PATH"))
}

// TestScripts runs testdata/script/*.txtar. Scripts see $BIN and $REPO, and
// have two commands beyond testscript's own:
//
//	status N PROGRAM ARG...   like exec, and the exit status must be N
//	printf FILE TEXT          writes TEXT, with the escapes of a Go string
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"),
		Setup: func(env *testscript.Env) error {
			env.Setenv("BIN", binDir)
			env.Setenv("REPO", repoDir)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": scriptStatus, "printf": scriptPrintf},
	})
}

func scriptStatus(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: status N PROGRAM ARG...")
	}
	status, err := exitStatus(ts.Exec(args[1], args[2:]...))
	ts.Check(err)
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

func scriptPrintf(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) != 2 {
		ts.Fatalf("usage: printf FILE TEXT")
	}
	text, err := strconv.Unquote(`"` + strings.ReplaceAll(args[1], `"`, `\"`) + `"`)
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text), 0o666))
}

func exitStatus(err error) (int, error) {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode(), nil
	}
	return 0, err
}

// An outcome is what a program left behind.
type outcome struct {
	stdout, stderr string
	status         int
}

// run runs a program in dir, to any exit status.
func run(t testing.TB, dir, program string, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	status, err := exitStatus(cmd.Run())
	check(t, err)
	return outcome{stdout.String(), stderr.String(), status}
}

// mustRun runs a program in dir, which must succeed, and returns its standard output.
func mustRun(t testing.TB, dir, program string, args ...string) string {
	t.Helper()
	got := run(t, dir, program, args...)
	if got.status != 0 {
		t.Fatalf("%s %q: exit status %d\n%s", program, args, got.status, got.stderr)
	}
	return got.stdout
}

// needGNUGrep is testkit.NeedTool for a grep that is GNU's.
func needGNUGrep(t *testing.T) {
	t.Helper()
	testkit.NeedTool(t, "grep")
	if !strings.Contains(run(t, ".", "grep", "--version").stdout, "(GNU grep)") {
		testkit.Lacking(t, "grep is not GNU's")
	}
}

// writeFile writes a file under dir, and the folders above it.
func writeFile(t testing.TB, dir, name, content string) {
	t.Helper()
	path := filepath.Join(dir, name)
	check(t, os.MkdirAll(filepath.Dir(path), 0o777))
	check(t, os.WriteFile(path, []byte(content), 0o666))
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
