package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/cli/answer"
	"github.com/gidx-pipe/gidx/internal/cli/catalog"
	"github.com/gidx-pipe/gidx/stages/query"
)

func (a *app) logCommand() *cobra.Command {
	var flags searchFlags
	cmd := &cobra.Command{
		Use:   "log INDEX PATTERN",
		Short: "List the commits that changed the number of a pattern's hits",
		Long: `In an index that was built with --git, print a row for each commit and file in
which the number of hits changed, oldest first: commit, date, path, hits before
and hits after. A deleted file has 0 hits after.

That is what "git log --all -S" finds. Unlike git, log takes a renamed file for a
deleted and a new one, counts hits that overlap, and lists a merge if that alone
brought the pattern into a file or took it out.`,
		Example: `  gidx-pipe log history.gidx 'debug = true'
  gidx-pipe log history.gidx --glob '*.go' 'os.Exit('`,
		Args: indexArgs("PATTERN", 1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.withSearch(cmd.Context(), args, &flags, func(s answer.Search, next answer.Patterns) error {
				if err := checkWholePaths(s.Index, flags.selected); err != nil {
					return err
				}
				return matched(s.Log(cmd.Context(), next))
			})
		},
	}
	flags.add(cmd)
	return cmd
}

// checkWholePaths fails if some versions of a file are selected and others are not.
// Those would count as having no hit, and give changes that never were.
func checkWholePaths(index *query.Index, selected []int) error {
	c, chosen := catalog.New(index), map[string]bool{}
	for _, number := range selected {
		chosen[c.Source(number)] = true
	}
	for number := 0; number < index.NumDocuments() && len(selected) > 0 && c.Err() == nil; number++ {
		_, isSelected := slices.BinarySearch(selected, number)
		if path := c.Source(number); !isSelected && path != "" && chosen[path] {
			return usagef("the globs choose only some versions of %q, and log compares all; choose by path alone", path)
		}
	}
	return c.Err()
}
