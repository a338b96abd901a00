//go:build unix

package integration

import (
	"strings"
	"testing"
)

func TestGrepHintsAtExpressionsOnATerminal(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "a.log", "error 42\n")
	mustRun(t, dir, "gidx-pipe", "build", "-o", "i.gidx", "a.log")
	for args, want := range map[string]bool{"err.*42": true, "absent.txt": false, "-F err.*42": false, "-q err.*42": false, "-E err.*43": false} {
		shown := onTerminal(t, dir, append([]string{"grep", "i.gidx"}, strings.Fields(args)...)...)
		if strings.Contains(shown, "with -E") != want {
			t.Errorf("grep %s shows %q", args, shown)
		}
	}
	if got := run(t, dir, "gidx-pipe", "grep", "i.gidx", "err.*42"); got.status != 1 || got.stderr != "" {
		t.Errorf("in a pipe grep gives %+v", got)
	}
}
