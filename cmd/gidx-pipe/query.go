package main

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/batch/queue"
	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/spread"
	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/remote"
	"github.com/gidx-pipe/gidx/stages/query"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// interruptGrace is how long an interrupted query may take to end by itself.
// One that waits for a pager or for typing never would.
const interruptGrace = 300 * time.Millisecond

func (a *app) queryCommands() []*cobra.Command {
	return readingIndexes(
		a.countCommand(), a.locateCommand(), a.docsCommand(), a.grepCommand(), a.alignCommand(), a.pcrCommand(), a.memCommand(), a.logCommand(),
		a.extractCommand(), a.statsCommand(), a.verifyCommand(), a.benchCommand(),
	)
}

// readingIndexes adds what all commands have that read any indexes.
func readingIndexes(commands ...*cobra.Command) []*cobra.Command {
	for _, cmd := range commands {
		cmd.Long += "\n\n" + indexHelp
		addCacheFlag(cmd)
	}
	return commands
}

func addCacheFlag(cmd *cobra.Command) {
	cmd.Flags().String("cache", "", "keep in `DIR` what is read from addresses")
}

// withAddresses returns the context of a command, in which those addresses can be opened that are allowed, or with nil all.
func withAddresses(cmd *cobra.Command, allowed []string) context.Context {
	cache, _ := cmd.Flags().GetString("cache") // or it has none
	return remote.With(cmd.Context(), remote.Options{Cache: cache, Allow: allowed})
}

// indexFlags say how a command opens its index. Each command has some of them.
type indexFlags struct {
	config    string
	threads   int
	selection catalog.Selection
	keepGoing bool
	workers   queue.Address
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

// withIndex calls body with the named indexes as one.
func (a *app) withIndex(ctx context.Context, names []string, f *indexFlags, body func(*request.Index) error) error {
	return a.withPlugins(ctx, f, func(grids query.Option) error {
		opened, err := query.OpenAll(ctx, names, grids, query.WithThreads(f.numThreads()))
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

// withSearch calls body with the search for a request, on the named indexes and in
// the documents that the flags select.
func (a *app) withSearch(ctx context.Context, names []string, f *indexFlags, r request.Request, body func(*request.Search) error) error {
	r.Selection = f.selection
	return a.withIndex(ctx, names, f, func(index *request.Index) error {
		search, err := index.Prepare(ctx, r, a.notify)
		if bad, ok := errors.AsType[*request.OptionError](err); ok {
			return usagef("%s", bad.Naming("--"+strings.ReplaceAll(bad.Option, "_", "-")))
		} else if err != nil {
			return err
		}
		if f.workers.URL != "" && !f.onlyReads {
			q, err := queue.Connect(ctx, f.workers)
			if err != nil {
				return err
			}
			defer q.Close()
			link := &spread.Link{Conn: q.Conn(), Queue: f.workers.Name}
			search.Workers = &spread.Cluster{Link: link, Index: index.Index, Documents: search.Documents(), Surveyed: index.Catalog().Lost != nil}
		}
		return body(search)
	})
}

// matched turns the result of a search into the command's.
func matched(found bool, err error) error {
	if err == nil && !found {
		return errNoMatch
	}
	return err
}
