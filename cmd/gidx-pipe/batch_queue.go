package main

import (
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/batch"
	"github.com/gidx-pipe/gidx/internal/batch/queue"
)

func addQueueFlags(cmd *cobra.Command, address *queue.Address) {
	flags := cmd.Flags()
	flags.StringVar(&address.URL, "nats", "", "`URL` of the NATS server of the workers, or several with commas between")
	flags.StringVar(&address.Creds, "nats-creds", "", "NATS credentials `FILE`")
	flags.StringVar(&address.CA, "nats-ca", "", "`FILE` of the authorities that sign the server's TLS certificate")
	flags.StringVar(&address.Cert, "nats-cert", "", "`FILE` of this client's TLS certificate")
	flags.StringVar(&address.Key, "nats-key", "", "`FILE` of that certificate's key")
	flags.StringVar(&address.Name, "queue", "gidx", "`NAME` of the queue, which has its own workers")
	cmd.MarkFlagsRequiredTogether("nats-cert", "nats-key")
}

// onQueue makes cmd one that needs a queue, and whose argument, if any, names a batch.
func onQueue(cmd *cobra.Command, run func(q *queue.Queue, name string) error) {
	var address queue.Address
	addQueueFlags(cmd, &address)
	_ = cmd.MarkFlagRequired("nats") // the flag exists
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		name := ""
		if len(args) > 0 {
			name = args[0]
			if err := batch.CheckName(name); err != nil {
				return usagef("%w; a batch is named by its batch.name, or else by its file without .toml", err)
			}
		}
		q, err := queue.Connect(cmd.Context(), address)
		if err != nil {
			return err
		}
		defer q.Close()
		return run(q, name)
	}
}

func (a *app) batchStatusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status --nats URL [BATCH]",
		Short: "Show the jobs on a queue",
		Long: `Show how far the jobs of a batch, or of all batches, have come, and why any
failed. It needs only the server: neither the batch file nor the submitter.`,
		Example: "  gidx-pipe batch status --nats nats://queue.example:4222 nightly",
		Args:    cobra.MaximumNArgs(1),
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON Lines instead of the table")
	onQueue(cmd, func(q *queue.Queue, name string) error {
		outcomes, err := q.Status(cmd.Context(), name)
		if err != nil {
			return err
		}
		return a.printOutcomes(outcomes, true, *asJSON)
	})
	return cmd
}

func (a *app) batchCancelCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cancel --nats URL BATCH",
		Short: "Stop a batch on a queue",
		Long: `Take a batch's tasks off the queue. Workers drop those that they have, and the
submitter ends with status 2. Running the batch again resumes it.`,
		Example: "  gidx-pipe batch cancel --nats nats://queue.example:4222 nightly",
		Args:    oneArg("BATCH; batch status lists them"),
	}
	purge := cmd.Flags().Bool("purge", false, "also remove the batch's records and unfetched results from the server")
	onQueue(cmd, func(q *queue.Queue, name string) error {
		wasRunning, err := q.Cancel(cmd.Context(), name, *purge)
		if err == nil && wasRunning {
			a.log.Info("cancelled", "batch", name)
		} else if err == nil {
			a.log.Info("it had ended already", "batch", name)
		}
		return err
	})
	return cmd
}
