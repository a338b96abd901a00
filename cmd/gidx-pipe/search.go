package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/cli/answer"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

const idHelp = `A pattern's id is the pattern itself on the command line, its name in a table or
a FASTA or FASTQ file, and otherwise its number in the file, from 1. Search ignores
case in sequences (FASTA and FASTQ), and is exact in other documents.`

// patternFlags say where patterns come from.
type patternFlags struct {
	file string
	patterns.Options
	// syntax says which warnings about patterns apply.
	syntax patterns.Syntax
}

func (f *patternFlags) addHex(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.Hex, "hex", false, "patterns are in hexadecimal")
}

func (f *patternFlags) addFile(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.file, "file", "f", "", "read patterns from `FILE`; - is standard input")
	choiceFlag(cmd, cmd.Flags(), &f.Format, "pattern-format", "format of the file", patterns.Formats...)
}

// openPatterns returns the patterns of args or of the file, which closes at its end.
func (a *app) openPatterns(ctx context.Context, index *query.Index, f *patternFlags, args []string) (answer.Patterns, error) {
	switch {
	case f.file == "" && len(args) == 0:
		return nil, usagef("give patterns after the index, or a file of them with -f")
	case f.file != "" && len(args) > 0:
		return nil, usagef("give patterns or -f, not both")
	}
	stats, err := index.Stats()
	if err != nil {
		return nil, err
	}
	f.Target = patterns.Target{Index: index, Documents: stats.Documents, Sequences: stats.Sequences, Syntax: f.syntax}
	if f.file == "" {
		list, err := patterns.FromArgs(args, f.Hex)
		patterns.CheckArgs(ctx, list, f.Target)
		return answer.List(list), err
	}
	reader, err := patterns.Open(ctx, f.file, a.stdin, f.Options)
	if err != nil {
		return nil, err
	}
	return closingAtEnd(reader), nil
}

// closingAtEnd leaves closing to the goroutine that reads, which may outlast a
// failed command.
func closingAtEnd[T any](reader interface {
	Next() (T, error)
	Close() error
},
) func() (T, error) {
	return func() (T, error) {
		item, err := reader.Next()
		if err != nil {
			_ = reader.Close() // it was only read
		}
		return item, err
	}
}

// searchFlags are common to count, locate and docs.
type searchFlags struct {
	indexFlags
	patternFlags
	modeFlags
	json bool
}

func (f *searchFlags) add(cmd *cobra.Command) {
	f.addHex(cmd)
	f.addGlob(cmd)
	f.addThreads(cmd)
	f.addConfig(cmd, "c")
	f.addMode(cmd)
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON Lines")
	cmd.ValidArgsFunction = completeIndex
}

func (a *app) newSearch(index *query.Index, f *searchFlags) answer.Search {
	return answer.Search{Index: index, Out: a.stdout, Mode: f.mode, Threads: f.numThreads(), JSON: f.json}
}

// withSearch calls body with the index and the patterns that args and f name.
func (a *app) withSearch(ctx context.Context, args []string, f *searchFlags, body func(answer.Search, answer.Patterns) error) error {
	f.syntax = patterns.Syntax{Regex: f.mode.Regex, Degenerate: f.mode.Degenerate}
	return a.withIndex(ctx, args[0], &f.indexFlags, func(index *query.Index) error {
		next, err := a.openPatterns(ctx, index, &f.patternFlags, args[1:])
		if err != nil {
			return err
		}
		// A scan takes one large batch, and the index shares out its work. Other
		// searches are quick, so the threads each search and print their own batches.
		search := a.newSearch(index, f)
		if index.Scans(f.mode) {
			search.Scans, search.Threads = true, 1
		} else if len(args) != 2 {
			search.Index = index.Serial()
		}
		return body(search, next)
	})
}

func (a *app) countCommand() *cobra.Command {
	var flags searchFlags
	var byMatch bool
	cmd := &cobra.Command{
		Use:   "count INDEX (PATTERN... | -f FILE)",
		Short: "Count the occurrences of patterns",
		Long: `Print each pattern's id and its number of occurrences, overlapping ones included.
With --by-match, print a row for each distinct text that matches, the most frequent
first: the id, the text, its distance from the pattern and its occurrences.

` + idHelp,
		Example: `  gidx-pipe count logs.gidx 'connection refused' timeout
  gidx-pipe count genomes.gidx --both-strands -f primers.fa
  gidx-pipe count genomes.gidx --mismatches 2 --by-match -f primer.bed`,
		Args: indexArgs("PATTERN", 0, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.withSearch(cmd.Context(), args, &flags, func(s answer.Search, next answer.Patterns) error {
				if byMatch {
					return s.CountByMatch(cmd.Context(), next)
				}
				return s.Count(cmd.Context(), next)
			})
		},
	}
	cmd.Flags().BoolVar(&byMatch, "by-match", false, "count each distinct matched text")
	flags.add(cmd)
	flags.addFile(cmd)
	return cmd
}

func (a *app) locateCommand() *cobra.Command {
	var flags searchFlags
	var options query.MatchOptions
	cmd := &cobra.Command{
		Use:   "locate INDEX (PATTERN... | -f FILE)",
		Short: "Print where patterns occur, as BED",
		Long: `Print a row for each hit: document, start, end and the pattern's id, and with
--both-strands a score of 0 and the strand. Positions count from 0 and the end
is excluded. Each pattern's rows are sorted by document and start.

With --mismatches, --edits or --degenerate a row has seven columns: document, start,
end, id, distance, strand and the matched text, which reads as the pattern does.

` + idHelp,
		Example: `  gidx-pipe locate genomes.gidx ACGTTGCA
  gidx-pipe locate genomes.gidx --both-strands -f primers.fa > hits.bed
  gidx-pipe locate genomes.gidx --both-strands --mismatches 2 --degenerate -f primer.bed
  gidx-pipe locate logs.gidx --limit 1 --hex 1b5b`,
		Args: indexArgs("PATTERN", 0, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("limit") && options.Limit == 0 {
				return usagef("--limit must be 1 or more; leave it out to get every hit")
			}
			options.Text = flags.inexact()
			return a.withSearch(cmd.Context(), args, &flags, func(s answer.Search, next answer.Patterns) error {
				return matched(s.Locate(cmd.Context(), next, options))
			})
		},
	}
	flags.add(cmd)
	flags.addFile(cmd)
	cmd.Flags().BoolVar(&options.Unsorted, "unsorted", false, "print each pattern's hits as they are found, in constant memory")
	cmd.Flags().Var(natural(&options.Limit), "limit", "stop each pattern's search after any N hits")
	return cmd
}
