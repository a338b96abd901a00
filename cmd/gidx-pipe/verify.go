package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

func (a *app) verifyCommand() *cobra.Command {
	var flags indexFlags
	cmd := &cobra.Command{
		Use:   "verify INDEX",
		Short: "Check that an index is whole",
		Long: `Check every checksum of an index, the invariants of its structures, and that each
document comes out as it went in. Exit with status 2 if anything is wrong.`,
		Example:           "  gidx-pipe verify logs.gidx",
		Args:              indexArgs("", 0, 0),
		ValidArgsFunction: completeIndex,
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	flags.addThreads(cmd)
	flags.addConfig(cmd, "c")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return a.withIndex(cmd.Context(), args[0], &flags, func(index *request.Index) (err error) {
			if err := index.Verify(cmd.Context()); err != nil {
				return err
			}
			if *asJSON {
				_, err = fmt.Fprintf(a.stdout, "{%s,\"ok\":true}\n", safetext.AppendMember(nil, "index", args[0]))
			} else if !a.quiet {
				_, err = fmt.Fprintf(a.stdout, "%s: ok\n", safetext.Field(args[0]))
			}
			return err
		})
	}
	return cmd
}
