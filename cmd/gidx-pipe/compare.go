package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/cli/compare"
	"github.com/gidx-pipe/gidx/internal/input/source"
)

// compareStep is the hidden command by which compare runs this program again.
const compareStep = "__compare-step"

func (a *app) compareCommands() []*cobra.Command {
	step := &cobra.Command{
		Use: compareStep, Hidden: true, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return compare.Serve(cmd.Context(), a.stdin, a.stdout, limitProcess)
		},
	}
	return []*cobra.Command{a.compareCommand(), step}
}

func (a *app) compareCommand() *cobra.Command {
	var flags compareFlags
	cmd := &cobra.Command{
		Use:   "compare [flags] [INPUT...]",
		Short: "Build one input in several ways, and compare size, speed and answers",
		Long: `Build the input under each configuration, check that all the indexes give the same
counts, hits and text, and print their sizes, build costs and query times.

The configurations are each -c file with each combination of the --vary values;
with neither, the three layouts. A single configuration is compared
with the default pipeline. The indexes are temporary. The exit status is 2
if a configuration fails or the answers differ.`,
		Example: `  gidx-pipe compare genomes.fa.gz
  gidx-pipe compare --vary builder.use=chunked-repair,repair --vary grid.use=scan,wavelet logs/
  gidx-pipe compare -c small.toml -c quick.toml -f patterns.txt --html report.html genomes.fa.gz`,
		RunE: func(cmd *cobra.Command, args []string) error {
			configurations, err := flags.configurations(cmd, args)
			if err != nil {
				return err
			}
			options, err := a.compareOptions(&flags)
			if err != nil {
				return err
			}
			options.Baseline = len(configurations) == 1
			if cmd.Flags().Changed("baseline") {
				options.Baseline = flags.baseline
			}
			report, err := compare.Run(cmd.Context(), configurations, options)
			if err != nil {
				return err
			}
			return verdictFirst(errors.Join(report.Err(), writeComparison(flags.html, report)), a.printComparison(flags.json, report))
		},
	}
	flags.add(cmd)
	return cmd
}

func (a *app) compareOptions(f *compareFlags) (compare.Options, error) {
	o := compare.Options{
		Duration: f.duration, Patterns: f.sample.From,
		PatternSource: fmt.Sprintf("of up to %d bytes, sampled from the text with seed %d", f.sample.Length, f.sample.Seed),
	}
	if err := f.check(); err != nil {
		return o, err
	}
	if f.patterns.file != "" {
		o.PatternSource = "from " + source.Name(f.patterns.file)
		o.Patterns = func(ctx context.Context, index string) ([][]byte, error) {
			return a.readPatterns(ctx, []string{index}, &f.patterns, nil)
		}
	}
	self, err := os.Executable()
	o.Command = func(ctx context.Context) *exec.Cmd {
		level := a.logLevel
		if level == hclog.Info {
			level = hclog.Warn
		}
		cmd := exec.CommandContext(ctx, self, compareStep, "--log-level", level.String())
		cmd.Stderr = a.stderr
		return cmd
	}
	return o, err
}

func (a *app) printComparison(asJSON bool, report *compare.Report) error {
	if asJSON {
		return a.printJSON(report)
	}
	_, err := io.WriteString(a.stdout, report.Table())
	return err
}

func writeComparison(path string, report *compare.Report) error {
	if path == "" {
		return nil
	}
	page, err := report.Page()
	if err != nil {
		return err
	}
	return os.WriteFile(path, page, 0o666)
}
