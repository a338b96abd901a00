package main

import (
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/cli/answer"
	"github.com/gidx-pipe/gidx/stages/query"
)

func (a *app) docsCommand() *cobra.Command {
	var flags searchFlags
	var listing answer.Listing
	cmd := &cobra.Command{
		Use:   "docs INDEX [PATTERN | -f FILE]",
		Short: "List the documents or sources, or those that hold a pattern",
		Long: `Print each document's name and length, or with a pattern the name and number of
hits of each document that holds it. With -f each row starts with its pattern's id.

Documents that share a name are shown as name#1, name#2 and so on, here and in
every other command. A document's source is the file or archive member that it
came from, such as the assembly of a contig.`,
		Example: `  gidx-pipe docs history.gidx --glob '*.go'
  gidx-pipe docs genomes.gidx --both-strands ACGTTGCA
  gidx-pipe docs assemblies.gidx --by-source --both-strands -f genes.fa
  gidx-pipe docs assemblies.gidx --by-source --without ACGTTGCA`,
		Args: indexArgs("PATTERN", 0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx := cmd.Context()
			listing.IDs = flags.file != ""
			if len(args) > 1 || listing.IDs {
				return a.withSearch(ctx, args, &flags, func(s answer.Search, next answer.Patterns) error {
					if listing.Without {
						listing.Selected = flags.selectedIn(s.Index)
					}
					return matched(s.Tally(ctx, next, listing))
				})
			}
			if listing.Without {
				return usagef("--without needs a PATTERN, or a file of them with -f")
			}
			return a.withIndex(ctx, args[0], &flags.indexFlags, func(index *query.Index) error {
				listing.Selected = flags.selectedIn(index)
				return a.newSearch(index, &flags).Lengths(ctx, listing)
			})
		},
	}
	flags.add(cmd)
	flags.addFile(cmd)
	cmd.Flags().BoolVar(&listing.BySource, "by-source", false, "print a row for each source, with the sum of its documents")
	cmd.Flags().BoolVar(&listing.Without, "without", false, "list those that have no hit")
	return cmd
}
