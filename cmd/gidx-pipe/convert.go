package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/registry"
)

func (a *app) convertCommand() *cobra.Command {
	var flags configFlags
	cmd := &cobra.Command{
		Use:   "convert INDEX -o OUT --layout NAME",
		Short: "Change the layout or the grid of an index",
		Long: `Write an index with the same documents and answers in another layout, or with
another grid. It is made from the stored grammar, so neither the original files
nor the text are needed. The output may be the input, and is replaced atomically.

What is not chosen is as in the index's last segment, except that another layout
brings its own default grid. "stats" estimates the size of each layout.`,
		Example: `  gidx-pipe convert logs.gidx -o logs.gidx --layout archive
  gidx-pipe convert old.gidx -o quick.gidx --layout fast
  gidx-pipe convert genomes.gidx -o small.gidx --layout compact --grid bose`,
		Args:              indexArgs("", 0, 0),
		ValidArgsFunction: completeIndex,
		RunE: func(cmd *cobra.Command, args []string) error {
			if !slices.ContainsFunc([]string{"layout", "grid", "set", "config"}, cmd.Flags().Changed) {
				return usagef("say what to convert to, with --layout or --grid")
			}
			config, err := flags.config(cmd, nil)
			if err != nil {
				return err
			}
			// The recorded stages before the layout do not run again, and may need a
			// plugin or a command that is no longer at hand. Built-ins stand in.
			standIns := pipeline.Config{}.With("builder.use", "chunked-repair", "").With("preprocess.use", "normalize", "")
			if cmd.Flags().Lookup("layout").Value.String() != "auto" { // which an order would turn into fast
				standIns = standIns.With("order.use", "grammar", "")
			}
			config, err = pipeline.RecordedConfigIn(cmd.Context(), args[0], standIns.Merge(config))
			if err != nil {
				return err
			}
			a.warnOfUnused(&flags, config, ignoredByConvert)
			return a.runPlan(cmd.Context(), config, func(ctx context.Context, plan *pipeline.Plan) (*pipeline.Report, error) {
				plan.Force = flags.force
				return plan.Convert(ctx, plan.Output, args...)
			})
		},
	}
	outputFlag(cmd, "index to write")
	_ = cmd.MarkFlagRequired("output") // the flag exists
	flags.addForce(cmd)
	addLayoutFlag(cmd)
	stageFlag(cmd, "grid", "grid.use", "the grid `NAME`", builtinStages.Grids.Names(), ", or a plugin's")
	flags.addStageFlags(cmd)
	return readingIndexes(cmd)[0]
}

func addLayoutFlag(cmd *cobra.Command) {
	stageFlag(cmd, "layout", "structures.use", "the layout `NAME`", builtinStages.Layouts.Names(), "")
}

// builtinStages gives the flags their choices. Every run needs them, so it is made once.
var builtinStages = registry.Builtin()

// stageFlag adds a flag that chooses a stage. The configuration checks its value.
func stageFlag(cmd *cobra.Command, flag, key, what string, builtIn []string, others string) {
	cmd.Flags().String(flag, "", what+": "+strings.Join(builtIn, ", ")+others)
	standsFor(cmd, flag, key)
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(builtIn, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}
