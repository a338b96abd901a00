package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/batch"
	"github.com/gidx-pipe/gidx/internal/batch/queue"
)

func (a *app) batchCommands() []*cobra.Command {
	cmd := &cobra.Command{
		Use:   "batch",
		Short: "Build many or large indexes, here or on many machines",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return usagef("batch needs a command: run, status or cancel") },
	}
	cmd.AddCommand(a.batchRunCommand(), a.batchStatusCommand(), a.batchCancelCommand())
	return []*cobra.Command{cmd, a.workerCommand()}
}

type batchFlags struct {
	set         []string
	share       batch.Share
	json, force bool
	address     queue.Address
	settings    queue.Settings
}

func (a *app) batchRunCommand() *cobra.Command {
	var f batchFlags
	cmd := &cobra.Command{
		Use:   "run [flags] FILE.toml",
		Short: "Run the jobs of a batch file",
		Long: `Build an index for each table [jobs.NAME] of the file, whose other keys are the
defaults of all jobs. A job is cut into tasks of task_size bytes of input.

Finished tasks are kept, so the same command resumes a run that was stopped, and
redoes only what has changed. The indexes are the same, byte for byte, whether
the tasks run here, in shares (--task) or on workers (--nats).

Exit status: 2 if a job failed or was cancelled, 1 if input.keep_going passed
over a file, and otherwise 0.`,
		Example: `  gidx-pipe batch run nightly.toml
  gidx-pipe batch run nightly.toml --task $SLURM_ARRAY_TASK_ID/100
  gidx-pipe batch run nightly.toml --nats nats://queue.example:4222`,
		Args: oneArg("batch FILE, in TOML"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.validate(cmd); err != nil {
				return err
			}
			return a.runBatch(cmd, &f, args[0])
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.set, "set", nil, "set a key for every job, as `KEY=VALUE`; may be repeated")
	flags.Var(shareFlag{&f.share}, "task", "run only share I of N, counted from 0 or from 1, and write no index")
	flags.BoolVar(&f.json, "json", false, "print JSON Lines instead of the table")
	flags.BoolVar(&f.force, "force", false, forceHelp)
	addLimitFlags(cmd)
	addQueueFlags(cmd, &f.address)
	flags.Var(natural(&f.settings.Replicas), "replicas", "keep the queue on N servers of a cluster (default: as it is, or 1)")
	flags.Var(natural(&f.settings.Attempts), "attempts", "try each of the queue's tasks N times (default: as it is, or 3)")
	flags.DurationVar(&f.settings.AckWait, "ack-wait", 0, "give a task to another worker after this `TIME` of silence (default: as it is, or 30s)")
	cmd.MarkFlagsMutuallyExclusive("nats", "task")
	return cmd
}

func (f *batchFlags) validate(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	for _, name := range []string{"nats-creds", "nats-ca", "nats-cert", "queue", "replicas", "attempts", "ack-wait"} {
		if given(name) && !given("nats") {
			return usagef("--%s needs --nats", name)
		}
	}
	switch s := f.settings; {
	case given("replicas") && (s.Replicas < 1 || s.Replicas > 5):
		return usagef("--replicas must be 1 to 5")
	case given("attempts") && (s.Attempts < 1 || s.Attempts > 1000):
		return usagef("--attempts must be 1 to 1000")
	case given("ack-wait") && s.AckWait < time.Second:
		return usagef("--ack-wait must be 1s or more")
	}
	return nil
}

func (a *app) runBatch(cmd *cobra.Command, f *batchFlags, path string) error {
	ctx := cmd.Context()
	b, err := batch.Load(path, f.set)
	if err != nil {
		return err
	}
	b.Force = f.force
	config, err := new(configFlags).config(cmd, nil)
	if err != nil {
		return err
	}
	limits, err := batch.LimitsOf(ctx, config)
	if err != nil {
		return err
	}
	limitProcess(limits.Threads, limits.Memory)
	execute := func() error { return b.RunLocal(ctx, limits) }
	if cmd.Flags().Changed("nats") {
		q, err := queue.Connect(ctx, f.address)
		if err != nil {
			return err
		}
		defer q.Close()
		execute = func() error { return q.Submit(ctx, b, f.settings) }
	}
	if err = b.Plan(ctx, f.share); err == nil {
		err = execute()
	}
	return a.closeBatch(b, err, f.json)
}

// closeBatch prints the closing table, also of a run that ended early with err.
func (a *app) closeBatch(b *batch.Batch, err error, asJSON bool) error {
	var outcomes []batch.Outcome
	failures, passedOver := 0, false
	for _, j := range b.Jobs {
		o := j.Outcome()
		if o.Status == batch.Failed {
			failures++
		} else if o.Status == batch.Unfinished && errors.Is(err, queue.ErrCancelled) {
			o.Status = batch.Cancelled
		}
		outcomes, passedOver = append(outcomes, o), passedOver || len(o.Incomplete) > 0
	}
	if err == nil && failures > 0 {
		err = fmt.Errorf("%d of %s failed", failures, counted(len(outcomes), "job"))
	} else if err == nil && passedOver {
		err = incomplete{errors.New("the results above name the files that could not be read to their ends")}
	}
	return verdictFirst(err, a.printOutcomes(outcomes, false, asJSON))
}

// addLimitFlags adds the flags that limit all tasks of a process together.
func addLimitFlags(cmd *cobra.Command) {
	cmd.Flags().Int("threads", 0, "compute on at most `N` threads in all (default: all cores)")
	standsFor(cmd, "threads", "threads")
	cmd.Flags().String("memory", "", "`SIZE` that the budgets of running tasks may add up to (default: half of what the machine allows)")
	standsFor(cmd, "memory", "memory")
}

// A shareFlag takes I/N.
type shareFlag struct{ *batch.Share }

func (s shareFlag) Type() string { return "I/N" }

func (s shareFlag) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

func (s shareFlag) Set(text string) error {
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if indexErr != nil || countErr != nil || count < 1 || index < 0 || index > count {
		return errors.New("want I/N, such as 3/16, with I from 0 to N-1 or from 1 to N")
	}
	*s.Share = batch.Share{Index: index, Count: count}
	return nil
}
