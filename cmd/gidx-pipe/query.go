package main

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/stages/query"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// interruptGrace is how long an interrupted query may take to end by itself.
// One that waits for a pager or for typing never would.
const interruptGrace = 300 * time.Millisecond

func (a *app) queryCommands() []*cobra.Command {
	return []*cobra.Command{
		a.countCommand(), a.locateCommand(), a.docsCommand(), a.grepCommand(), a.alignCommand(), a.pcrCommand(), a.memCommand(), a.logCommand(),
		a.extractCommand(), a.statsCommand(), a.verifyCommand(), a.benchCommand(),
	}
}

// indexFlags say how a command opens its index. Each command has some of them.
type indexFlags struct {
	config    string
	threads   int
	selection catalog.Selection
	keepGoing bool
	onlyReads bool // the command does not search
}

func (f *indexFlags) addKeepGoing(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.keepGoing, "keep-going", false, "of a damaged index, use what is intact and name what is lost")
}

func (f *indexFlags) addConfig(cmd *cobra.Command, shorthand string) {
	cmd.Flags().StringVarP(&f.config, "config", shorthand, "", "take [plugins] tables from this `FILE`, for an index with a plugin's grid")
}

func (f *indexFlags) addThreads(cmd *cobra.Command) {
	cmd.Flags().Var(natural(&f.threads), "threads", "use at most N threads (default all cores)")
}

func (f *indexFlags) addGlob(cmd *cobra.Command) {
	cmd.Flags().StringArrayVarP(&f.selection.Globs, "glob", "g", nil, "only documents whose name matches `GLOB`, or with !GLOB does not; repeatable")
	cmd.Flags().StringArrayVar(&f.selection.Sources, "source", nil, "only documents that came from the file `NAME`, which may be a glob, or with !NAME did not; repeatable")
	cmd.Flags().StringArrayVar(&f.selection.Samples, "sample", nil, "only documents of the sample `NAME`, as for --source")
}

func (f *indexFlags) numThreads() int {
	return min(cmp.Or(f.threads, runtime.GOMAXPROCS(0)), 4*runtime.NumCPU())
}

// withPlugins calls body with the option that starts an index's grid plugin
// when a search first needs it, and shuts the plugin down afterwards.
func (a *app) withPlugins(ctx context.Context, f *indexFlags, body func(query.Option) error) error {
	configs, err := pluginTables(f.config)
	if err != nil {
		return err
	}
	host := plugins.NewHost(configs, a.log)
	done := make(chan error, 1)
	go func() {
		done <- body(query.WithGrids(func(ctx context.Context, name string) (structures.Grid, error) {
			return host.Grid(ctx, name, nil)
		}))
	}()
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(interruptGrace):
			err = ctx.Err()
		}
	}
	return cmp.Or(err, host.Close())
}

// withIndex calls body with the index at path.
func (a *app) withIndex(ctx context.Context, path string, f *indexFlags, body func(*request.Index) error) error {
	return a.withPlugins(ctx, f, func(grids query.Option) error {
		opened, err := query.Open(path, grids, query.WithThreads(f.numThreads()))
		if err != nil {
			return err
		}
		index, err := request.NewIndex(opened)
		var losses []error
		if err == nil && f.keepGoing {
			losses, err = index.PassOverDamage(ctx, f.onlyReads)
		}
		if err == nil {
			err = body(index)
		}
		return cmp.Or(withLosses(err, losses), opened.Close())
	})
}

// withLosses adds to a command's result what it had to pass over.
func withLosses(err error, losses []error) error {
	switch {
	case len(losses) == 0 || errors.Is(err, errClosedPipe):
		return err
	case err == nil || errors.Is(err, errNoMatch):
		return incomplete{errors.Join(losses...)}
	}
	return errors.Join(append(losses, err)...)
}

// withSearch calls body with the search for a request, on the index at path and in
// the documents that the flags select.
func (a *app) withSearch(ctx context.Context, path string, f *indexFlags, r request.Request, body func(*request.Search) error) error {
	r.Selection = f.selection
	return a.withIndex(ctx, path, f, func(index *request.Index) error {
		search, err := index.Prepare(ctx, r, a.notify)
		if bad, ok := errors.AsType[*request.OptionError](err); ok {
			return usagef("%s", bad.Naming("--"+strings.ReplaceAll(bad.Option, "_", "-")))
		} else if err != nil {
			return err
		}
		return body(search)
	})
}

// indexArgs wants an index, and after it from least to most arguments, of which
// what is the name. A negative most sets no limit.
func indexArgs(what string, least, most int) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch n := len(args) - 1; {
		case n < 0:
			return usagef("name an INDEX")
		case n > 0 && strings.HasSuffix(args[1], ".gidx") && what != "" && opensAsIndex(args[1]):
			return usagef("%s is a second index, and a search reads one; merge joins several", args[1])
		case n < least:
			return usagef("give a %s after the index", what)
		case most >= 0 && n > most:
			return usagef("unexpected argument %q", args[most+1])
		}
		return indexExists(args[0])
	}
}

// indexExists is mostly for those who put the pattern first, as grep has it.
func indexExists(path string) error {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return usagef("%s: no such file; the first argument names an index, which \"gidx-pipe build\" makes", path)
	}
	return nil
}

// completeIndex offers files for the first argument, and nothing after it.
func completeIndex(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	return nil, cobra.ShellCompDirectiveNoFileComp
}

// matched turns the result of a search into the command's.
func matched(found bool, err error) error {
	if err == nil && !found {
		return errNoMatch
	}
	return err
}
