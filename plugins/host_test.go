package plugins

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/registry"
)

// Tests of faults need the built programs, and are in package integration.

func TestMain(m *testing.M) {
	if os.Getenv("GIDX_PLUGIN") != "" {
		Serve(registry.Builtin())
		return
	}
	m.Run()
}

func TestOptionsAreValidatedFirst(t *testing.T) {
	host := NewHost(map[string]Config{"p": {Command: []string{os.Args[0]}}}, nil)
	defer func() { _ = host.Close() }()
	_, err := host.Builder(t.Context(), "p/chunked-repair", registry.Values{"chunk": 1})
	if !strings.HasPrefix(fmt.Sprint(err), "plugin p, builder chunked-repair: chunk is 1") {
		t.Errorf("a value out of range: %v", err)
	}
	if _, err := host.Builder(t.Context(), "p/chunked-repair", registry.Values{"chunks": 64}); !errors.As(err, new(*registry.OptionError)) {
		t.Errorf("an unknown option: %v", err)
	}
	if _, err := host.Preprocessor(t.Context(), "p/normalize", nil); err != nil {
		t.Error(err)
	}
	if _, err := host.Sorter(t.Context(), "p/normalize", nil); err == nil || !strings.Contains(err.Error(), "the choices are grammar") {
		t.Errorf("a preprocessor as a sorter: %v", err)
	}
}

func TestNamesNeverBecomePaths(t *testing.T) {
	host := NewHost(nil, nil)
	defer func() { _ = host.Close() }()
	for _, use := range []string{"../x", "/bin/sh", "./x", "a/../b", `a\b/c`, "c:x/y", "a\x00/b", "a/\x1b[2J", "a\n/b", "a/", "-a/b", strings.Repeat("a", 9999) + "/b"} {
		_, err := host.Grid(t.Context(), use, nil)
		if err == nil || !strings.Contains(err.Error(), "not a valid name") || strings.ContainsAny(err.Error(), "\x00\x1b\n") || len(err.Error()) > 500 {
			t.Errorf("%q: %v", use, err)
		}
	}
}

func writeProgram(t *testing.T, path, content string) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o777)); err != nil {
		t.Fatal(err)
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(content)))
}

func TestLookup(t *testing.T) {
	dir, file := t.TempDir(), prefix+"x"+suffix()
	t.Chdir(dir)
	for _, sub := range []string{".", "first", "second"} {
		writeProgram(t, filepath.Join(dir, sub, file), "")
	}
	relative := []string{"", ".", "second"}
	t.Setenv(pathVariable, strings.Join(relative, string(os.PathListSeparator)))
	t.Setenv("PATH", ".")
	for _, config := range []Config{{}, {Command: []string{file}}} {
		if command, err := config.command("x"); err == nil {
			t.Errorf("%v reaches the current directory: %v", config, command)
		}
	}
	if names := NewHost(nil, nil).Names(); len(names) > 0 {
		t.Errorf("found %v in the current directory", names)
	}

	t.Setenv(pathVariable, strings.Join(append(relative, filepath.Join(dir, "first"), filepath.Join(dir, "second")), string(os.PathListSeparator)))
	for sub, config := range map[string]Config{"first": {}, "second": {Command: []string{"./" + file}, Dir: "second"}} {
		if command, err := config.command("x"); err != nil || command[0] != filepath.Join(dir, sub, file) {
			t.Errorf("%v: got %v, %v; want the one in %s", config, command, err, sub)
		}
	}
	if names := NewHost(map[string]Config{"a": {}, "x": {}}, nil).Names(); !slices.Equal(names, []string{"a", "x"}) {
		t.Errorf("names are %v", names)
	}
}

func TestChecksum(t *testing.T) {
	dir := t.TempDir()
	t.Setenv(pathVariable, dir)
	program := filepath.Join(dir, prefix+"x"+suffix())
	programSum, scriptSum := writeProgram(t, program, "interpreter"), writeProgram(t, filepath.Join(dir, "script"), "script")
	for _, c := range []struct {
		command      []string
		right, wrong string
	}{
		{nil, programSum, scriptSum},
		{[]string{program, "-u", "--model=script"}, strings.ToUpper(programSum), scriptSum},
		{[]string{program, "-u", "script", program}, scriptSum, programSum},
	} {
		for range 2 { // a restart checks again
			if _, err := (Config{Command: c.command, Dir: dir, SHA256: c.right}).command("x"); err != nil {
				t.Errorf("%v: %v", c.command, err)
			}
		}
		if _, err := (Config{Command: c.command, Dir: dir, SHA256: c.wrong}).command("x"); err == nil || !strings.Contains(err.Error(), strings.ToLower(c.right)) {
			t.Errorf("%v with a wrong checksum: %v", c.command, err)
		}
	}
}

func TestWrongChecksumRunsNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a shell")
	}
	dir := t.TempDir()
	sum := writeProgram(t, filepath.Join(dir, "script"), ": >ran")
	for _, demanded := range []string{strings.Repeat("0", 64), sum} {
		host := NewHost(map[string]Config{"x": {Command: []string{"sh", "script"}, Dir: dir, SHA256: demanded}}, nil)
		_, err := host.Registry(t.Context(), "x")
		if ran := isFile(filepath.Join(dir, "ran")); errors.Join(err, host.Close()) == nil || ran != (demanded == sum) {
			t.Errorf("with sha256 %s: ran is %v, error %v", demanded, ran, err)
		}
	}
}

func TestInvalidConfig(t *testing.T) {
	for _, config := range []Config{{Command: []string{""}}, {SHA256: "abcd"}, {SHA256: strings.Repeat("x", 64)}, {Timeout: -1}} {
		if config.Validate() == nil {
			t.Errorf("%+v is accepted", config)
		}
	}
}

func TestFingerprintFollowsContentsNotPlaces(t *testing.T) {
	fingerprint := func(program, script, flag string) string {
		dir := t.TempDir()
		writeProgram(t, filepath.Join(dir, "run"+suffix()), program)
		writeProgram(t, filepath.Join(dir, "script"), script)
		sum, err := Config{Command: []string{"./run" + suffix(), "script", flag}, Dir: dir}.Fingerprint("x")
		if err != nil {
			t.Fatal(err)
		}
		return sum
	}
	first := fingerprint("a", "b", "c")
	for i, other := range []string{fingerprint("a", "b", "c"), fingerprint("x", "b", "c"), fingerprint("a", "x", "c"), fingerprint("a", "b", "x")} {
		if same := other == first; same != (i == 0) {
			t.Errorf("case %d: equal fingerprints is %v", i, same)
		}
	}
}
