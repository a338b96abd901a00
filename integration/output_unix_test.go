//go:build unix

package integration

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/creack/pty"
)

// onTerminal returns what gidx-pipe shows on a terminal.
func onTerminal(t *testing.T, dir string, args ...string) string {
	cmd := exec.Command("gidx-pipe", args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "TERM=xterm", "NO_COLOR=")
	terminal, err := pty.Start(cmd)
	check(t, err)
	defer func() { _ = terminal.Close() }()
	shown, _ := io.ReadAll(terminal) // ends with an error when the program does
	_ = cmd.Wait()
	return string(shown)
}

func TestAwkwardBytes(t *testing.T) {
	const name, label, text = "a\tb\n\x1b]0;x\a\\t", `a\tb\n\x1b]0;x\x07\\t`, "key \x1b]0;x\a\xff\n"
	dir := t.TempDir()
	writeFile(t, dir, name, text)
	mustRun(t, dir, "gidx-pipe", "build", "-o", "i.gidx", name)

	row := mustRun(t, dir, "gidx-pipe", "locate", "i.gidx", "\xff\n")
	if want := label + "\t10\t12\t" + `\xff\n` + "\n"; row != want {
		t.Errorf("locate printed %q, want %q", row, want)
	}
	writeFile(t, dir, "hit.bed", row)
	if got := mustRun(t, dir, "gidx-pipe", "extract", "i.gidx", "--bed", "hit.bed"); got != "\xff\n" {
		t.Errorf("its row extracts %q", got)
	}
	if got := mustRun(t, dir, "gidx-pipe", "grep", "i.gidx", "key"); got != label+":1:"+text {
		t.Errorf("piped grep printed %q", got)
	}
	var line struct {
		Document string
		Text     []byte `json:"text_base64"`
	}
	check(t, json.Unmarshal([]byte(mustRun(t, dir, "gidx-pipe", "grep", "i.gidx", "--json", "key")), &line))
	if line.Document != name || string(line.Text)+"\n" != text {
		t.Errorf("JSON holds %q", line)
	}

	for _, args := range [][]string{
		{"grep", "i.gidx", "key"}, {"extract", "i.gidx"}, {"docs", "i.gidx"}, {"count", "i.gidx", name},
		{"extract", "i.gidx", name + ":1-99"}, {"stats", name}, {"count", "--" + name},
	} {
		shown := onTerminal(t, dir, args...)
		if strings.Contains(shown, "\x1b]") || strings.Contains(shown, "\a") || !utf8.ValidString(shown) || !strings.Contains(shown, `\x1b]0;x`) {
			t.Errorf("%q showed %q", args, shown)
		}
		if colored := strings.Contains(shown, "\x1b[01;31m\x1b[Kkey"); colored != (args[0] == "grep") {
			t.Errorf("%q showed %q", args, shown)
		}
	}
}

func TestClosedPipeAndInterrupt(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "a", strings.Repeat("ab\n", 1<<20))
	mustRun(t, dir, "gidx-pipe", "build", "--set", "grid.use=std/wavelet", "-o", "i.gidx", "a")
	for _, args := range []string{"locate i.gidx ab", "locate i.gidx --unsorted ab", "grep i.gidx ab", "extract i.gidx"} {
		for _, want := range []int{0, 130} {
			var stderr bytes.Buffer
			temp := t.TempDir()
			cmd := exec.CommandContext(t.Context(), "gidx-pipe", strings.Fields(args)...)
			cmd.Dir, cmd.Stderr, cmd.Env = dir, &stderr, append(os.Environ(), "TMPDIR="+temp)
			stdout, err := cmd.StdoutPipe()
			check(t, err)
			check(t, cmd.Start())
			_, err = stdout.Read(make([]byte, 1))
			check(t, err)
			if want == 0 {
				check(t, stdout.Close())
			} else {
				check(t, cmd.Process.Signal(os.Interrupt)) // while the pipe is full
			}
			status, err := exitStatus(cmd.Wait())
			if left, _ := os.ReadDir(temp); status != want || err != nil || stderr.Len() > 0 || len(left) > 0 {
				t.Errorf("%s: status %d, want %d; %v, %q, left %v", args, status, want, err, stderr.String(), left)
			}
		}
	}
}
