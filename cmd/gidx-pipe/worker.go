package main

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/gidx-pipe/gidx/internal/batch"
	"github.com/gidx-pipe/gidx/internal/batch/queue"
	"github.com/gidx-pipe/gidx/internal/spread"
	"github.com/gidx-pipe/gidx/internal/text/address"
	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/stages/query"
	"github.com/gidx-pipe/gidx/stages/structures"
)

func (a *app) workerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "worker --nats URL --allow-root DIR",
		Short: "Do the tasks of the batches and the searches of a queue",
		Long: `Take tasks from a queue until stopped. A task may read only under the allowed
roots, and use only the plugins and commands that the worker's own configuration
lists: its tables [plugins.NAME], and worker.commands.

On Ctrl-C or SIGTERM the worker hands its tasks back, and exits with status 0.`,
		Example: `  gidx-pipe worker --nats nats://queue.example:4222 --allow-root /data
  gidx-pipe worker --nats tls://queue.example:4222 --nats-creds worker.creds \
      --allow-root /data -c worker.toml --tasks 16 --memory 32GiB`,
		Args: cobra.NoArgs,
	}
	flags, width := cmd.Flags(), 1
	file := flags.StringP("config", "c", "", "the worker's configuration `FILE`, in TOML")
	roots := flags.StringArray("allow-root", nil, "let tasks read what is under `DIR`, or under an s3:// or https:// prefix; may be repeated")
	_ = cmd.MarkFlagRequired("allow-root") // the flag exists
	flags.Var(natural(&width), "tasks", "do N tasks at once, each with an equal share of the threads and memory")
	tempDir := flags.String("temp-dir", "", "keep results in `DIR` until they are uploaded (default: the system's)")
	addLimitFlags(cmd)
	addCacheFlag(cmd)
	var worker *batch.Worker
	var folders []string
	prefixes := []string{} // nil would allow all
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		for _, root := range *roots {
			if !address.Is(root) {
				folders = append(folders, root)
			} else if prefixes = append(prefixes, root); address.Parse(root) == nil {
				return usagef("--allow-root: want a prefix such as s3://BUCKET/FOLDER/")
			}
		}
		limits, err := new(configFlags).config(cmd, nil)
		if err == nil {
			worker, err = batch.NewWorker(cmd.Context(), *file, limits, folders)
		}
		if err == nil && (width < 1 || width > worker.Limits.Threads) {
			return usagef("--tasks must be 1 to %d, the number of threads", worker.Limits.Threads)
		}
		return err
	}
	onQueue(cmd, func(q *queue.Queue, _ string) error {
		limitProcess(worker.Limits.Threads, worker.Limits.Memory)
		configs, err := worker.Plugins()
		if err != nil {
			return err
		}
		host := plugins.NewHost(configs, a.log)
		searcher := &spread.Worker{Slots: width, Indexes: &spread.Indexes{Roots: folders, Memory: worker.Limits.Memory / 2, Options: []query.Option{
			query.WithThreads(worker.Limits.Threads / width), query.WithGrids(listedGrids(host, configs)),
		}}}
		group, ctx := errgroup.WithContext(withAddresses(cmd, prefixes))
		group.Go(func() error { return searcher.Serve(ctx, q.Conn(), cmd.Flag("queue").Value.String()) })
		if folders != nil { // or it could build nothing
			group.Go(func() error { return q.Work(ctx, worker, width, *tempDir) })
		}
		return cmp.Or(group.Wait(), host.Close())
	})
	return cmd
}

// listedGrids starts no plugin that lacks a table.
func listedGrids(host *plugins.Host, configs map[string]plugins.Config) func(context.Context, string) (structures.Grid, error) {
	return func(ctx context.Context, name string) (structures.Grid, error) {
		plugin, _, _ := strings.Cut(name, "/")
		if _, listed := configs[plugin]; !listed {
			return nil, errors.New("the worker's configuration (-c) has no table [plugins.NAME] for it")
		}
		return host.Grid(ctx, name, nil)
	}
}
