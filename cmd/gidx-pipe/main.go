// Command gidx-pipe builds and searches grammar-compressed self-indexes.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// Exit statuses. An interrupt gives what shells expect of SIGINT.
const (
	exitNoMatch     = 1
	exitIncomplete  = 1
	exitError       = 2
	exitInterrupted = 130
)

// version is set by a release build: -ldflags "-X main.version=v1.2.3".
var version string

// errNoMatch ends a command with status 1 and no message.
var errNoMatch = errors.New("nothing matches")

// An incomplete ends, with status 1, a command that has finished but found something missing.
type incomplete struct{ error }

// A usageError is a mistake in the command line. It is printed with a hint.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// app is what every command shares. Results go to stdout, all else to stderr.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	terminal       bool // stdout is one
	log            hclog.Logger
	logLevel       hclog.Level
	quiet          bool
	started        bool // cobra has accepted the command line
}

func main() { os.Exit(run()) }

func run() int {
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // to catch it would undo nohup
		endings = append(endings, syscall.SIGHUP)
	}
	// The handlers stay until the process exits, since removing each takes a
	// round trip to another thread.
	ctx, stop := signal.NotifyContext(context.Background(), endings...)
	context.AfterFunc(ctx, stop) // a second Ctrl-C kills the process

	// A closed pipe must fail the write, not kill us before plugins are shut down.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	a := &app{stdin: os.Stdin, stdout: standardOutput{}, stderr: os.Stderr, terminal: isTerminal(os.Stdout)}
	cmd, err := a.root().ExecuteContextC(ctx)
	switch {
	case err == nil, errors.Is(err, errClosedPipe):
		return 0
	case errors.Is(err, errNoMatch):
		return exitNoMatch
	case errors.As(err, new(incomplete)):
		a.printError(err)
		return exitIncomplete
	case ctx.Err() != nil:
		if !errors.Is(err, context.Canceled) {
			a.printError(err)
		}
		return exitInterrupted
	}
	a.printError(err)
	if !a.started || errors.As(err, new(usageError)) {
		_, _ = fmt.Fprintf(a.stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	}
	return exitError
}

func (a *app) printError(err error) {
	_, _ = fmt.Fprintln(a.stderr, "gidx-pipe:", safetext.Message(withoutSecrets(err.Error())))
}

func (a *app) root() *cobra.Command {
	var level string
	root := &cobra.Command{
		Use:   "gidx-pipe",
		Short: "Build and search a compressed index of a repetitive collection",
		Long: `gidx-pipe turns a repetitive collection (genomes, versions of documents, logs)
into one small file. Any substring can be counted and located in that file, and
every byte extracted from it, without decompressing the rest.

Exit status: 0 on success, 1 when locate, docs, grep or log find nothing, verify
misses a file or --keep-going passed over something, 2 on an error.`,
		Example: `  gidx-pipe build -o genomes.gidx genomes.fa.gz
  gidx-pipe locate genomes.gidx ACGTTGCA
  gidx-pipe extract genomes.gidx sample1:100-200`,
		Version:       versionString(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			// Cobra checks these later, when they would not count as usage errors.
			if err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups()); err != nil {
				return err
			}
			a.logLevel = hclog.LevelFromString(level)
			if a.quiet && !cmd.Flags().Changed("log-level") {
				a.logLevel = hclog.Error
			}
			a.started, a.log = true, a.newLogger(a.stderr)
			cmd.SetContext(hclog.WithContext(withAddresses(cmd, nil), a.log))
			return nil
		},
	}
	choiceFlag(root, root.PersistentFlags(), &level, "log-level", "least severe messages to print",
		"info", "trace", "debug", "warn", "error", "off")
	root.PersistentFlags().BoolVar(&a.quiet, "quiet", false, "print only results and errors")
	root.AddCommand(slices.Concat(a.buildCommands(), a.queryCommands(), a.pluginCommands(), a.compareCommands(), a.batchCommands())...)
	root.AddCommand(a.removeCommand(), a.serveCommand())
	guardSingleFlags(root)
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil { // or it would print its help as the script
		completion.RunE = func(*cobra.Command, []string) error {
			return usagef("completion needs a shell: bash, zsh, fish or powershell")
		}
	}
	return root
}

// newLogger returns a logger at the chosen level whose lines cannot drive a terminal.
func (a *app) newLogger(out io.Writer) hclog.Logger {
	return hclog.New(&hclog.LoggerOptions{Output: safetext.NewWriter(out), Level: a.logLevel, TimeFormat: "15:04:05.000"})
}

func versionString() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
