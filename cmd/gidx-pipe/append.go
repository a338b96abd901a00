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
	var newOnly, replace bool
	cmd := &cobra.Command{
		Use:   "append [flags] INDEX INPUT...",
		Short: "Add documents to an index",
		Long: `Add documents to an index as a new segment, without indexing the old ones again.
The stages are those of the index's last segment, unless a flag chooses others.
Files are read with the format, encoding and names that the index was built with.

With --new-only, what the index has already is skipped: the same bytes under the
same name, or a file that has only been renamed or compressed. A log that has grown
takes the place of its shorter self, and of a git history only the new versions are
read. With --replace, new documents take the place of all from the same file.

The index is replaced atomically, and a second writer waits for the first.
Segments share nothing with each other: "merge --rebuild" wins that space back.`,
		Example: `  gidx-pipe append genomes.gidx today.fa.gz
  journalctl --since today | gidx-pipe append logs.gidx -
  gidx-pipe append --new-only logs.gidx /var/log/app
  gidx-pipe append --replace assemblies.gidx lab/sample7.fa`,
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
				if !newOnly && !replace {
					return plan.Append(ctx, plan.Output, plan.Input)
				}
				update := plan.AppendNew
				if replace {
					update = plan.Replace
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
	cmd.Flags().BoolVar(&newOnly, "new-only", false, "skip what the index has already")
	cmd.Flags().BoolVar(&replace, "replace", false, "replace the documents that came from the same files")
	cmd.MarkFlagsMutuallyExclusive("new-only", "replace")
	addLayoutFlag(cmd)
	flags.addStageFlags(cmd)
	addInputFlags(cmd)
	return cmd
}
