// Command gidx-pipe builds and searches grammar-compressed self-indexes.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"
)

// errNoMatch ends a command with status 1 and no message.
var errNoMatch = errors.New("nothing matches")

// app is what every command shares. Results go to stdout, all else to stderr.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	log            hclog.Logger
	quiet          bool
}

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	switch err := a.root().ExecuteContext(ctx); {
	case err == nil:
		return 0
	case errors.Is(err, errNoMatch):
		return 1
	default:
		_, _ = fmt.Fprintln(a.stderr, "gidx-pipe:", err)
		return 2
	}
}

func (a *app) root() *cobra.Command {
	var level string
	root := &cobra.Command{
		Use:           "gidx-pipe",
		Short:         "Build and search a compressed index of a repetitive collection",
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			a.log = hclog.New(&hclog.LoggerOptions{Output: a.stderr, Level: hclog.LevelFromString(level)})
			cmd.SetContext(hclog.WithContext(cmd.Context(), a.log))
			return nil
		},
	}
	root.PersistentFlags().StringVar(&level, "log-level", "info", "trace, debug, info, warn, error or off")
	root.PersistentFlags().BoolVar(&a.quiet, "quiet", false, "print only results and errors")
	root.AddCommand(slices.Concat(a.buildCommands(), a.queryCommands(), a.pluginCommands(), a.compareCommands(), a.batchCommands())...)
	return root
}
