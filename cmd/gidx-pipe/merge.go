package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/pipeline"
)

func (a *app) mergeCommand() *cobra.Command {
	var flags configFlags
	var rebuild bool
	cmd := &cobra.Command{
		Use:   "merge [flags] -o INDEX INDEX...",
		Short: "Join indexes, or rebuild one",
		Long: `Join indexes into one that has their documents in order. The output may be one of
the inputs, and is replaced atomically. An input may be a folder or an address.

Merge copies segments, which is quick and shares nothing between them. With
--rebuild it streams their text through the pipeline again, with no need of the
original files. The stages are then those of the first index's last segment,
unless a flag chooses others.`,
		Example: `  gidx-pipe merge -o year.gidx january.gidx february.gidx
  gidx-pipe merge --rebuild -o year.gidx year.gidx
  gidx-pipe merge --rebuild --layout compact -o small.gidx year.gidx`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usagef("name the indexes to merge")
			}
			for _, name := range []string{"config", "set", "layout"} {
				if !rebuild && cmd.Flags().Changed(name) {
					return usagef("--%s needs --rebuild: without it segments are copied as they are", name)
				}
			}
			config, err := flags.config(cmd, nil)
			if err == nil && rebuild {
				config, err = pipeline.RecordedConfigIn(cmd.Context(), args[0], config)
			}
			if err != nil {
				return err
			}
			a.warnOfUnused(&flags, config, ignoredByMerge)
			return a.runPlan(cmd.Context(), config, func(ctx context.Context, plan *pipeline.Plan) (*pipeline.Report, error) {
				if plan.Force = flags.force; rebuild {
					return plan.Build(ctx, plan.Output, pipeline.Indexes(args))
				}
				return plan.Merge(ctx, plan.Output, args...)
			})
		},
	}
	outputFlag(cmd, "index to write")
	_ = cmd.MarkFlagRequired("output") // the flag exists
	cmd.Flags().BoolVar(&rebuild, "rebuild", false, "index the text anew, to share what segments repeat or to change stages")
	flags.addForce(cmd)
	addLayoutFlag(cmd)
	flags.addStageFlags(cmd)
	addCacheFlag(cmd)
	return cmd
}
