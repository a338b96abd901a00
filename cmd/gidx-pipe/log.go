package main

import (
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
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
			return a.search(cmd, args, &flags, request.Request{Kind: request.Log})
		},
	}
	flags.add(cmd)
	return cmd
}
