package main

import (
	"context"
	"fmt"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/pipeline"
)

func (a *app) appendCommand() *cobra.Command {
	var flags configFlags
	var all, replace, create, force, keep bool
	cmd := &cobra.Command{
		Use:   "append [flags] INDEX INPUT...",
		Short: "Add what is new to an index",
		Long: `Add what is new in the input. A file that
the index has is skipped, also if it was moved or compressed. A file that has grown,
or was rotated and has grown, takes the place of its shorter self. Everything else is
added, text from a pipe too, and nothing is dropped. Small segments are joined as they
pile up, so the index stays within 1.5 times the size of one build.

The stages, and the format, encoding and names with which files are read, are those
of the index's last segment unless a flag chooses others. The index is replaced
atomically, and a second writer waits for the first.`,
		Example: `  gidx-pipe append --create logs.gidx /var/log/app
  journalctl --since today | gidx-pipe append logs.gidx -
  gidx-pipe append --replace assemblies.gidx lab/sample7.fa`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usagef("name the index, and what to add to it")
			}
			if force && !replace {
				return usagef("--force needs --replace")
			}
			absent := indexExists(args[0]) != nil
			if err := changedIndexArgs(cmd, args); !absent && err != nil {
				return err
			} else if absent && !create {
				return usagef("%s: no such file; the first argument names an index, which --create makes if there is none", args[0])
			}
			config, err := flags.config(cmd, args[1:])
			if err == nil && !absent {
				config, err = pipeline.RecordedConfig(args[0], config)
			}
			if err != nil {
				return err
			}
			a.warnOfUnused(&flags, config, ignoredByAppend(args[0]))
			return a.runPlan(cmd.Context(), config, func(ctx context.Context, plan *pipeline.Plan) (*pipeline.Report, error) {
				plan.Output, plan.Create, plan.Force, plan.KeepSegments = args[0], create, force, keep
				update := plan.AppendNew
				if replace {
					update = plan.Replace
				} else if all {
					update = plan.Append
				}
				report, err := update(ctx, plan.Output, plan.Input)
				if err == nil {
					hclog.FromContext(ctx).Info(fmt.Sprintf("added %d, replaced %d and skipped %s",
						report.Added, report.Replaced, counted(report.Skipped, "document")))
				}
				return report, err
			})
		},
	}
	cmd.Flags().BoolVar(&create, "create", false, "make the index if there is none")
	cmd.Flags().Bool("new-only", false, "add only what is new, which is the default")
	cmd.Flags().BoolVar(&all, "all", false, "add everything, even what the index has already")
	cmd.Flags().BoolVar(&replace, "replace", false, "let each file take the place of all that came from its path")
	cmd.Flags().BoolVar(&force, "force", false, "with --replace, also take an empty file or an error page")
	cmd.Flags().BoolVar(&keep, "keep-segments", false, "never join the last segments, though the index then grows larger")
	cmd.MarkFlagsMutuallyExclusive("new-only", "all", "replace")
	addLayoutFlag(cmd)
	flags.addStageFlags(cmd)
	addInputFlags(cmd)
	return cmd
}
