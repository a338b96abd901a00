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

	"github.com/gidx-pipe/gidx/internal/config/plugincmd"
	"github.com/gidx-pipe/gidx/internal/testkit"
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

func TestWrongChecksumRunsNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		testkit.Lacking(t, "needs a shell")
	}
	dir := t.TempDir()
	script := []byte(": >ran")
	if err := os.WriteFile(filepath.Join(dir, "script"), script, 0o666); err != nil {
		t.Fatal(err)
	}
	sum := fmt.Sprintf("%x", sha256.Sum256(script))
	for _, demanded := range []string{strings.Repeat("0", 64), sum} {
		host := NewHost(map[string]Config{"x": {Command: []string{"sh", "script"}, Dir: dir, SHA256: demanded}}, nil)
		_, err := host.Registry(t.Context(), "x")
		_, absent := os.Stat(filepath.Join(dir, "ran"))
		if ran := absent == nil; errors.Join(err, host.Close()) == nil || ran != (demanded == sum) {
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

func TestNamesListsEachPluginOnce(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("GIDX_PLUGIN_PATH", dir)
	for _, name := range []string{"x", "b"} {
		if err := os.WriteFile(filepath.Join(dir, plugincmd.Prefix+name+plugincmd.Suffix()), nil, 0o777); err != nil {
			t.Fatal(err)
		}
	}
	if names := NewHost(map[string]Config{"a": {}, "x": {}}, nil).Names(); !slices.Equal(names, []string{"a", "b", "x"}) {
		t.Errorf("names are %v", names)
	}
}
