package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"os"
	"runtime"
	"syscall"

	"golang.org/x/term"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/notice"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// errClosedPipe ends a command with status 0 and no message: whoever read its
// results has seen enough.
var errClosedPipe = errors.New("standard output was closed")

// standardOutput tells a closed pipe on stdout from one elsewhere, such as a
// plugin's, which is a fault.
type standardOutput struct{}

func (standardOutput) Write(p []byte) (int, error) {
	const errorBrokenPipe, errorNoData = syscall.Errno(109), syscall.Errno(232) // of Windows
	n, err := os.Stdout.Write(p)
	if errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && (errors.Is(err, errorBrokenPipe) || errors.Is(err, errorNoData)) {
		err = errClosedPipe
	}
	return n, err
}

// output returns where rows go: to stdout, as text or as JSON.
func (a *app) output(f *indexFlags, asJSON bool) request.Output {
	out := request.Output{Writer: a.stdout, Threads: f.numThreads()}
	if asJSON {
		out.Format = request.JSON
	}
	return out
}

// notify logs a notice as a warning.
func (a *app) notify(n notice.Notice) {
	details := make([]any, len(n.Details))
	for i, detail := range n.Details {
		details[i] = detail
	}
	a.log.Warn(n.Message, details...)
}

// printJSON prints a value on one line that cannot drive a terminal.
func (a *app) printJSON(value any) error {
	line, err := json.Marshal(value)
	if err == nil {
		_, err = a.stdout.Write(append(safetext.EscapeJSON(line), '\n'))
	}
	return err
}

// verdictFirst returns a command's verdict, or else the error in printing it: a
// closed pipe must not turn a failure into success.
func verdictFirst(verdict, printing error) error { return cmp.Or(verdict, printing) }

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}
