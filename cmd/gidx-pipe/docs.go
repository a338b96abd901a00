package main

import (
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
)

func (a *app) docsCommand() *cobra.Command {
	var flags searchFlags
	var options request.DocsOptions
	var files bool
	cmd := &cobra.Command{
		Use:   "docs INDEX [PATTERN | -f FILE]",
		Short: "List the documents or sources, or those that hold a pattern",
		Long: `Print each document's name and length, or with a pattern the name and number of
hits of each document that holds it. With -f each row starts with its pattern's id.

A sample is a genome of a file of genomes, or else a file, such as an assembly. A source
is always a file. A contig whose id other samples use is shown as SAMPLE#ID, here and in
every other command, and other documents that share a name as name#1, name#2 and so on.`,
		Example: `  gidx-pipe docs history.gidx --glob '*.go'
  gidx-pipe docs genomes.gidx ACGTTGCA
  gidx-pipe docs assemblies.gidx --by-sample -f primers.fa
  gidx-pipe docs assemblies.gidx --by-sample --without ACGTTGCA`,
		Args: indexArgs("PATTERN", 0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			options.IDs = flags.file != ""
			_, rest := splitArgs(cmd, args)
			if files && len(rest) > 0 {
				return usagef("--files lists the files and takes no pattern; --by-source gives the hits in each")
			} else if files {
				return a.search(cmd, args, &flags, request.Request{Kind: request.Files})
			}
			if len(rest) == 0 && flags.file == "" {
				return a.search(cmd, args, &flags, request.Request{Kind: request.Lengths, Docs: options})
			}
			return a.search(cmd, args, &flags, request.Request{Kind: request.Docs, Docs: options})
		},
	}
	flags.add(cmd)
	flags.addFile(cmd)
	addQueueFlags(cmd, &flags.workers)
	cmd.Flags().BoolVar(&options.BySource, "by-source", false, "print a row for each source, with the sum of its documents")
	cmd.Flags().BoolVar(&options.BySample, "by-sample", false, "print a row for each sample, with the sum of its documents")
	cmd.Flags().BoolVar(&options.Without, "without", false, "list those that have no hit")
	cmd.Flags().BoolVar(&files, "files", false, "list the files as extract --to restores them: path, size, mode, time and a note")
	for _, other := range []string{"by-source", "by-sample", "without", "file"} {
		cmd.MarkFlagsMutuallyExclusive("files", other)
	}
	return cmd
}
