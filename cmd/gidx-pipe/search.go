package main

import (
	"sync"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

const idHelp = `A pattern's id is the pattern itself on the command line, its name in a table or
a FASTA or FASTQ file, and otherwise its number in the file, from 1.

Nucleotides are searched on both strands and across the gaps of an alignment, with IUPAC
codes as sets of bases, U as T, and an oligonucleotide as suppliers write it. Search ignores
case in all sequences, and is exact in other documents.`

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
	f.addKeepGoing(cmd)
	f.addThreads(cmd)
	f.addConfig(cmd, "c")
	f.addMode(cmd)
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON Lines")
	cmd.ValidArgsFunction = completeIndex
}

// search prints the answer to a request, which it completes from the flags and from
// args, the index and the patterns.
func (a *app) search(cmd *cobra.Command, args []string, f *searchFlags, r request.Request) (err error) {
	ctx := cmd.Context()
	indexes, args := splitArgs(cmd, args)
	f.reading.Literal = f.reading.Literal || f.hex
	r.Mode = f.withDefaults()
	if f.onlyReads = r.Kind == request.Lengths || r.Kind == request.Files; !f.onlyReads {
		if r.Patterns, err = f.fromArgs(args); err != nil {
			return err
		}
	}
	if r.Patterns, err = r.NameArguments(); err != nil {
		return usageError{err}
	}
	return a.withSearch(ctx, indexes, &f.indexFlags, r, func(search *request.Search) error {
		stream, err := a.openPatterns(ctx, &f.patternFlags, search.Target())
		if err != nil {
			return err
		}
		if r.Kind == request.Mem || r.Kind == request.Align || r.Kind == request.PCR {
			var done, total atomic.Int64
			size := sync.OnceValue(func() (bytes int64) { // of the patterns, which have been read by then
				for _, p := range search.Patterns() {
					bytes += int64(len(p.Text))
				}
				return bytes
			})
			search.Progress = func(share float64) { total.Store(size()); done.Store(int64(share * float64(size()))) }
			search.Advance = func(bytes int) { done.Add(int64(bytes)) }
			defer a.showLongWork("queries", &done, &total)()
		}
		found, err := search.Print(ctx, a.output(&f.indexFlags, f.json), stream)
		// Counts and lengths are answers even if there are none.
		return matched(found || r.Kind == request.Count || r.Kind == request.Variants || f.onlyReads, err)
	})
}

func (a *app) countCommand() *cobra.Command {
	var flags searchFlags
	var byMatch, bySample bool
	cmd := &cobra.Command{
		Use:   "count INDEX (PATTERN... | -f FILE)",
		Short: "Count the occurrences of patterns",
		Long: `Print each pattern's id and its number of occurrences, overlapping ones included.
With --by-match, print a row for each distinct text that matches, the most frequent
first: the id, the text, its distance from the pattern and its occurrences.

` + idHelp,
		Example: `  gidx-pipe count logs.gidx 'connection refused' timeout
  gidx-pipe count genomes.gidx -f primers.fa
  gidx-pipe count genomes.gidx --mismatches 2 --by-match -f primer.bed`,
		Args: indexArgs("PATTERN", 0, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if byMatch {
				return a.search(cmd, args, &flags, request.Request{Kind: request.Variants, Docs: request.DocsOptions{BySample: bySample}})
			} else if bySample {
				return usagef("--by-sample needs --by-match; docs --by-sample gives the hits in each sample")
			}
			return a.search(cmd, args, &flags, request.Request{Kind: request.Count})
		},
	}
	cmd.Flags().BoolVar(&byMatch, "by-match", false, "count each distinct matched text")
	cmd.Flags().BoolVar(&bySample, "by-sample", false, "with --by-match, add the number of samples that have each text")
	flags.add(cmd)
	flags.addFile(cmd)
	addQueueFlags(cmd, &flags.workers)
	return cmd
}

func (a *app) locateCommand() *cobra.Command {
	var flags searchFlags
	var options query.MatchOptions
	cmd := &cobra.Command{
		Use:   "locate INDEX (PATTERN... | -f FILE)",
		Short: "Print where patterns occur, as BED",
		Long: `Print a row for each hit: document, start, end and the pattern's id, and for
nucleotides a score of 0 and the strand. Positions count from 0 and the end
is excluded. Each pattern's rows are sorted by document and start.

With --mismatches, --edits or --degenerate a row has seven columns: document, start,
end, id, distance, strand and the matched text, which reads as the pattern does.

` + idHelp,
		Example: `  gidx-pipe locate genomes.gidx ACGTTGCA
  gidx-pipe locate genomes.gidx -f primers.fa > hits.bed
  gidx-pipe locate genomes.gidx --mismatches 2 -f primer.bed
  gidx-pipe locate logs.gidx --limit 1 --hex 1b5b`,
		Args: indexArgs("PATTERN", 0, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("limit") && options.Limit == 0 {
				return usagef("--limit must be 1 or more; leave it out to get every hit")
			}
			options.Text = flags.inexact()
			return a.search(cmd, args, &flags, request.Request{Kind: request.Locate, Locate: options})
		},
	}
	flags.add(cmd)
	flags.addFile(cmd)
	addQueueFlags(cmd, &flags.workers)
	cmd.Flags().BoolVar(&options.Unsorted, "unsorted", false, "print each pattern's hits as they are found, in constant memory")
	cmd.Flags().Var(natural(&options.Limit), "limit", "stop each pattern's search after any N hits")
	return cmd
}
