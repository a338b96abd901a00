//go:build unix

package integration

import (
	"bytes"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/creack/pty"
)

func TestProgressBarsOnATerminal(t *testing.T) {
	terminal, tty, err := pty.Open()
	check(t, err)
	defer func() { _ = terminal.Close() }()
	check(t, pty.Setsize(terminal, &pty.Winsize{Rows: 24, Cols: 100}))
	cmd := exec.CommandContext(t.Context(), "gidx-pipe", "build", "-")
	cmd.Dir, cmd.Stderr, cmd.Env = t.TempDir(), tty, append(os.Environ(), "TERM=xterm")
	stdin, err := cmd.StdinPipe()
	check(t, err)
	check(t, cmd.Start())
	check(t, tty.Close())
	go func() { _, _ = stdin.Write(bytes.Repeat([]byte("a line of text\n"), 300_000)) }()
	giveUp := time.AfterFunc(30*time.Second, func() { _ = stdin.Close() })
	defer giveUp.Stop()

	var screen []byte
	for buffer := make([]byte, 4096); err == nil; {
		var n int
		n, err = terminal.Read(buffer)
		if screen = append(screen, buffer[:n]...); bytes.Contains(screen, []byte("B/s")) {
			_ = stdin.Close() // a bar was seen while the input was still open
		}
	}
	check(t, cmd.Wait())
	for _, want := range []string{"B/s", "builder chunked-repair", "1 document in 1 segment"} {
		if !bytes.Contains(screen, []byte(want)) || bytes.Contains(screen, []byte("[INFO]")) || bytes.Contains(screen, []byte("height=")) {
			t.Fatalf("want %q and no log lines in\n%q", want, screen)
		}
	}
}
