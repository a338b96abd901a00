package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/pipeline"
)

const (
	defaultConfigFile = "pipeline.toml"
	defaultOutput     = "index.gidx"
)

func (a *app) buildCommands() []*cobra.Command {
	return []*cobra.Command{a.buildCommand(), a.appendCommand(), a.mergeCommand(), a.convertCommand()}
}

func (a *app) buildCommand() *cobra.Command {
	var flags configFlags
	cmd := &cobra.Command{
		Use:   "build [flags] [INPUT...]",
		Short: "Build an index",
		Long: `Build an index of files, directories, archives (tar, zip), FASTA and FASTQ, each
plain or compressed, or of a git history. An INPUT of - is standard input.

With inputs and no -c, the stages are the defaults. With neither, build reads
./pipeline.toml. Inputs given here replace those of the file.

An index that is already at the output is replaced only when the new one is whole,
and without --force only if it holds no file that exists nowhere else.`,
		Example: `  gidx-pipe build -o genomes.gidx genomes.fa.gz
  gidx-pipe build -o logs.gidx --include '*.log' --memory 2GiB /var/log
  gidx-pipe build -o history.gidx --git . docs README.md
  gidx-pipe build -c pipeline.toml --layout archive`,
		RunE: func(cmd *cobra.Command, args []string) error {
			implicit := flags.file == "" && len(args) == 0 && !cmd.Flags().Changed("git")
			if implicit {
				flags.file = defaultConfigFile
			}
			config, err := flags.config(cmd, args)
			if implicit && errors.Is(err, fs.ErrNotExist) {
				if flags.file = ""; len(flags.set) == 0 {
					return usagef("no input was given, and there is no %s here", defaultConfigFile)
				}
				config, err = flags.config(cmd, args) // --set may say everything
			}
			if err != nil {
				return err
			}
			a.warnOfUnused(&flags, config, ignoredByBuild)
			return a.runPlan(cmd.Context(), config, func(ctx context.Context, plan *pipeline.Plan) (*pipeline.Report, error) {
				plan.Output, plan.Force = cmp.Or(plan.Output, defaultOutput), flags.force
				return plan.Build(ctx, plan.Output, plan.Input)
			})
		},
	}
	outputFlag(cmd, "index to write (default: output.path, or else "+defaultOutput+")")
	flags.addForce(cmd)
	addLayoutFlag(cmd)
	flags.addStageFlags(cmd)
	addInputFlags(cmd)
	return cmd
}

// runPlan resolves a configuration and has work write plan.Output, with
// progress, a summary and the counts of the configured patterns.
func (a *app) runPlan(ctx context.Context, config pipeline.Config, work func(context.Context, *pipeline.Plan) (*pipeline.Report, error)) error {
	display := a.newProgress()
	defer display.close()
	ctx = hclog.WithContext(ctx, display.log)
	plan, err := config.Resolve(ctx, nil)
	if err != nil {
		return err
	}
	defer func() {
		if err := plan.Close(); err != nil {
			a.log.Warn("closing the plugins", "error", err)
		}
	}()
	limitProcess(plan.Threads, plan.Memory)
	plan.Input.Stdin, plan.Observe = a.stdin, display.observe
	report, err := work(ctx, plan)
	display.close()
	if err != nil {
		return err
	}
	a.summarize(plan.Output, report)
	counts, err := plan.Count(ctx, plan.Output)
	if err != nil {
		return fmt.Errorf("%s was written, but counting query.patterns failed: %w", plan.Output, err)
	}
	var rows strings.Builder
	for i, count := range counts {
		fmt.Fprintf(&rows, "%s\t%d\n", safetext.Field(plan.Patterns[i]), count)
	}
	if len(counts) > 0 {
		_, err = fmt.Fprint(a.stdout, rows.String())
	}
	if err == nil && len(report.Incomplete) > 0 {
		err = incomplete{fmt.Errorf("%s was written, but these files could not be read to their ends:\n%w", plan.Output, errors.Join(report.Incomplete...))}
	}
	return err
}

// limitProcess holds the whole process, the garbage collector included, to what
// the stages were told. A lower GOMEMLIMIT stands.
func limitProcess(threads int, memory int64) {
	const (
		mapped     = 20 << 20 // of the program's file, which Go's limit does not count
		leastLimit = 20 << 20 // below which the collector would never stop running
	)
	if threads > 0 && threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(threads)
	}
	paceForBuilds()
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), max(memory-mapped, leastLimit)))
}
