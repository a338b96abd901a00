package main

import (
	"errors"
	"os"
	"runtime"
	"syscall"

	"golang.org/x/term"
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

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}
