package testkit

import (
	"os"
	"os/exec"
	"testing"
)

// Lacking ends a test that needs what this machine lacks. It skips the test, except
// in CI, where it fails it. No test skips in any other way.
func Lacking(tb testing.TB, why ...any) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatal(why...)
	}
	tb.Skip(why...)
}

// NeedTool returns the path of a program that goes by one of the given names. If
// none is installed, it ends the test as [Lacking] does.
func NeedTool(tb testing.TB, names ...string) string {
	tb.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Lacking(tb, names[0], "is not installed")
	return ""
}
