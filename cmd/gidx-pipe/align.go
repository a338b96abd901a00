package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

// addGenes adds the flags that align and pcr share.
func (f *searchFlags) addGenes(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.json, "json", false, "print JSON Lines")
	f.addFile(cmd)
	f.addGlob(cmd)
	f.addKeepGoing(cmd)
	addQueueFlags(cmd, &f.workers)
	f.addThreads(cmd)
	f.addConfig(cmd, "c")
	cmd.ValidArgsFunction = completeIndex
}

// reportFlags adds flags that exclude each other, and each choose a report.
func reportFlags[R ~string](cmd *cobra.Command, report *R, usages map[R]string) {
	var names []string
	for value, usage := range usages {
		names = append(names, strings.ReplaceAll(string(value), "_", "-"))
		cmd.Flags().BoolFunc(names[len(names)-1], usage, func(text string) error {
			chosen, err := strconv.ParseBool(text)
			if chosen {
				*report = value
			}
			return err
		})
	}
	slices.Sort(names)
	cmd.MarkFlagsMutuallyExclusive(names...)
}

func (a *app) alignCommand() *cobra.Command {
	var flags searchFlags
	var options request.AlignOptions
	cmd := &cobra.Command{
		Use:   "align INDEX (SEQUENCE... | -f FILE)",
		Short: "Find genes as BLAST does: which samples carry them, and which allele",
		Long: `Align nucleotide sequences with every sample, locally, with gaps and on both strands.
After a header, print a row for each piece of a hit: query, sample, identity, coverage,
allele, pieces, document, start, end and strand. Positions are those of BED.

A gene that runs off the ends of contigs is one hit of several pieces. An N lowers the
coverage, and not the identity. The allele is the same for the same matched text, and -
for a hit that is split or holds an N.`,
		Example: `  gidx-pipe align assemblies.gidx -f resistance.fa --best
  gidx-pipe align assemblies.gidx -f pbp2x.fa --by-allele
  gidx-pipe align assemblies.gidx -f genes.fa --matrix --min-identity 90`,
		Args: indexArgs("SEQUENCE", 0, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.search(cmd, args, &flags, request.Request{Kind: request.Align, Align: options})
		},
	}
	cmd.Flags().Float64Var(&options.MinIdentity, "min-identity", request.DefaultThreshold, "the least `PERCENT` of a hit's columns that match")
	cmd.Flags().Float64Var(&options.MinCoverage, "min-coverage", request.DefaultThreshold, "the least `PERCENT` of the query that a hit covers")
	cmd.Flags().BoolVar(&options.Best, "best", false, "keep only the best query at each place")
	reportFlags(cmd, &options.Report, map[request.AlignReport]string{
		request.AlignAlleles: "print each allele with its number of samples and its differences",
		request.AlignMatrix:  "print a row for each sample, with each query's identity or 0",
		request.AlignFASTA:   "print each allele's sequence",
		request.AlignBlast:   "print the twelve columns of BLAST's -outfmt 6",
	})
	flags.addGenes(cmd)
	return cmd
}

func (a *app) pcrCommand() *cobra.Command {
	var flags searchFlags
	options := request.PCROptions{PCROptions: query.PCROptions{Mismatches: request.DefaultMismatches, MaxLength: request.DefaultMaxLength}}
	cmd := &cobra.Command{
		Use:   "pcr INDEX (FORWARD REVERSE [PROBE] | -f FILE)",
		Short: "Say in which samples an assay fails, and why",
		Long: `After a header, print a row for each assay and sample: assay, sample, result, changes,
products, and the document, start, end and strand of the best product. The result is:

  exact        the primers face each other, any probe lies between them, and nothing differs
  changed      the same, with the mismatches that changes lists
  changed-end  the same, with one in the last five bases of a primer's 3' end
  no-data      there is no product, and a site holds N or lies past the end of a record
  absent       there is no product, although the sites were read, or the region is not there

FILE is a primer.bed, a table with a name, two primers and perhaps a probe, or a list
whose names end as in N1-F, N1-R and N1-P.`,
		Example: `  gidx-pipe pcr genomes.gidx -f primer.bed --summary
  gidx-pipe pcr genomes.gidx GACCCCAAAATCAGCGAAAT TCTGGTTACTGCCAGTTGAATCTG FAM-ACCCCGCATTACGTTTGGTGGACC-BHQ1`,
		Args: indexArgs("PRIMER", 0, 3),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.search(cmd, args, &flags, request.Request{Kind: request.PCR, PCR: options})
		},
	}
	cmd.Flags().Var(natural(&options.Mismatches), "mismatches", "allow up to N in each site")
	cmd.Flags().Var(natural(&options.MaxLength), "max-length", "allow products of up to N bases")
	reportFlags(cmd, &options.Report, map[request.PCRReport]string{
		request.PCRSummary: "print each assay's number of samples for each result",
		request.PCRFASTA:   "print each distinct product with its number of samples",
	})
	flags.addGenes(cmd)
	return cmd
}
