package main

import (
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/batch"
	"github.com/gidx-pipe/gidx/internal/batch/queue"
)

func (a *app) workerCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "worker --nats URL --allow-root DIR",
		Short: "Do the tasks of batches that are submitted to a queue",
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
	roots := flags.StringArray("allow-root", nil, "let tasks read what is under `DIR`; may be repeated")
	_ = cmd.MarkFlagRequired("allow-root") // the flag exists
	flags.Var(natural(&width), "tasks", "do N tasks at once, each with an equal share of the threads and memory")
	tempDir := flags.String("temp-dir", "", "keep results in `DIR` until they are uploaded (default: the system's)")
	addLimitFlags(cmd)
	var worker *batch.Worker
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		limits, err := new(configFlags).config(cmd, nil)
		if err == nil {
			worker, err = batch.NewWorker(cmd.Context(), *file, limits, *roots)
		}
		if err == nil && (width < 1 || width > worker.Limits.Threads) {
			return usagef("--tasks must be 1 to %d, the number of threads", worker.Limits.Threads)
		}
		return err
	}
	onQueue(cmd, func(q *queue.Queue, _ string) error {
		limitProcess(worker.Limits.Threads, worker.Limits.Memory)
		return q.Work(cmd.Context(), worker, width, *tempDir)
	})
	return cmd
}
