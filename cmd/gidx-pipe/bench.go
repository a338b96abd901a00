package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/cli/compare"
	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

func (a *app) benchCommand() *cobra.Command {
	var flags searchFlags
	cmd := &cobra.Command{
		Use:   "bench INDEX -f FILE",
		Short: "Time queries on an index",
		Long: `Time the library on one thread: counting and locating the patterns, with the hits
stored in memory unsorted, extracting at random, and opening. Each figure is a
mean over one pass, for the median of the passes after a first that warms up.`,
		Example:           "  gidx-pipe bench genomes.gidx -f patterns.txt --json",
		Args:              indexArgs("PATTERN", 0, -1),
		ValidArgsFunction: completeIndex,
	}
	duration := cmd.Flags().Duration("duration", compare.DefaultDuration, "repeat each measurement for about this `TIME`")
	cmd.Flags().BoolVar(&flags.json, "json", false, "print JSON")
	flags.addFile(cmd)
	flags.addHex(cmd)
	flags.addConfig(cmd, "c")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return a.withPlugins(cmd.Context(), &flags.indexFlags, func(grids query.Option) error {
			indexes, args := splitArgs(cmd, args)
			texts, err := a.readPatterns(cmd.Context(), indexes, &flags.patternFlags, args)
			if err != nil {
				return err
			}
			result, err := compare.Time(cmd.Context(), indexes, texts, *duration, grids)
			if err != nil {
				return err
			} else if flags.json {
				return a.printJSON(result)
			}
			return a.printBench(result)
		})
	}
	return cmd
}

// readPatterns returns all the patterns that count would search for in some indexes.
func (a *app) readPatterns(ctx context.Context, indexes []string, f *patternFlags, args []string) (texts [][]byte, _ error) {
	list, err := f.fromArgs(args)
	if err != nil {
		return nil, err
	}
	index, err := query.OpenAll(ctx, indexes)
	if err != nil {
		return nil, err
	}
	defer index.Close() //nolint:errcheck // it is only read
	stats, err := index.Stats()
	if err != nil {
		return nil, err
	}
	target := patterns.Target{Contents: query.Contents{Nucleotides: stats.Sequences > 0, Text: stats.Sequences < stats.Documents}}
	next, err := a.openPatterns(ctx, f, target)
	if err != nil {
		return nil, err
	} else if next == nil {
		next = request.StreamOf(list)
	}
	for {
		pattern, err := next()
		if err == io.EOF { //nolint:errorlint // an error that wraps it means a truncated input
			return texts, nil
		} else if err != nil {
			return nil, err
		}
		texts = append(texts, pattern.Text)
	}
}

func (a *app) printBench(r compare.Timings) error {
	_, err := fmt.Fprintf(a.stdout, `patterns             %14d
occurrences          %14d
count                %14.2f µs per pattern
locate               %14.2f µs per pattern
extract 100 bytes    %14.2f µs
extract 10,000 bytes %14.2f µs
open                 %14.2f µs
open and count one   %14.2f µs
live heap            %14d bytes
`, r.Patterns, r.Occurrences, r.Count, r.Locate, r.Extract100, r.Extract10000, r.Open, r.OpenCount, r.HeapBytes)
	return err
}
