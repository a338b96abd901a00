package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/pipeline"
)

func (a *app) appendCommand() *cobra.Command {
	var flags configFlags
	cmd := &cobra.Command{
		Use:   "append [flags] INDEX INPUT...",
		Short: "Add documents to an index",
		Long: `Add documents to an index as a new segment, without indexing the old ones again.
The stages are those of the index's last segment, unless a flag chooses others.
Files are read with the format, encoding and names that the index was built with.

The index is replaced atomically, and a second writer waits for the first.
Segments share nothing with each other: "merge --rebuild" wins that space back.`,
		Example: `  gidx-pipe append genomes.gidx today.fa.gz
  journalctl --since today | gidx-pipe append logs.gidx -`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usagef("name the index, and what to add to it")
			}
			if err := indexExists(args[0]); err != nil {
				return err
			}
			config, err := flags.config(cmd, args[1:])
			if err == nil {
				config, err = pipeline.RecordedConfig(args[0], config)
			}
			if err != nil {
				return err
			}
			a.warnOfUnused(&flags, config, ignoredByAppend(args[0]))
			return a.runPlan(cmd.Context(), config, func(ctx context.Context, plan *pipeline.Plan) (*pipeline.Report, error) {
				plan.Output = args[0]
				return plan.Append(ctx, plan.Output, plan.Input)
			})
		},
	}
	addLayoutFlag(cmd)
	flags.addStageFlags(cmd)
	addInputFlags(cmd)
	return cmd
}
