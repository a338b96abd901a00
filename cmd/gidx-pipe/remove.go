package main

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

func (a *app) removeCommand() *cobra.Command {
	var flags indexFlags
	var dryRun, json bool
	var memory string
	cmd := &cobra.Command{
		Use:   "remove [flags] INDEX [NAME...]",
		Short: "Delete documents from an index",
		Long: `Delete the documents that are named or match a glob. --source alone deletes all
that came from a file; beside names or globs it confines them to that file. A
name, glob or source that fits nothing is an error, and nothing is deleted.

Only the segments that hold the documents are written anew, from their grammars.
The original files are not needed, and nothing of a deleted document stays in the
index. It is replaced atomically, and a second writer waits for the first.`,
		Example: `  gidx-pipe remove assemblies.gidx --source sample7.fa
  gidx-pipe remove logs.gidx -g 'logs/2019-*' --dry-run
  gidx-pipe remove genomes.gidx MN908947.3 'c2#2'`,
		Args:              indexArgs("NAME", 0, -1),
		ValidArgsFunction: completeDocuments,
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, path, names := cmd.Context(), args[0], args[1:]
			includes := func(glob string) bool { return !strings.HasPrefix(glob, "!") }
			switch globs := flags.selection.Globs; {
			case len(names) == 0 && flags.selection.All():
				return usagef("say what to remove: names, --glob or --source")
			case len(names) > 0 && len(globs) > 0 && !slices.ContainsFunc(globs, includes):
				return usagef("a glob that starts with ! would choose all other documents beside the names; give the names as globs too")
			case json && !dryRun:
				return usagef("--json needs --dry-run, which prints the documents")
			}
			choose := func(index *query.Index) ([]int, error) {
				return catalog.New(index).Named(ctx, names, flags.selection)
			}
			if dryRun {
				return a.withIndex(ctx, path, &flags, func(index *request.Index) error {
					documents, err := choose(index.Index)
					if err != nil {
						return err
					}
					return printLengths(a.output(&flags, json), index, documents)
				})
			}
			config, err := flags.writerConfig()
			if err != nil {
				return err
			}
			if cmd.Flags().Changed("memory") {
				config = config.With("memory", memory, "--memory")
			}
			return a.runPlan(ctx, config, func(ctx context.Context, plan *pipeline.Plan) (*pipeline.Report, error) {
				plan.Output, plan.Patterns = path, nil
				report, err := plan.Remove(ctx, path, choose)
				if err == nil {
					hclog.FromContext(ctx).Info("removed " + counted(report.Removed, "document"))
				}
				return report, err
			})
		},
	}
	flags.addGlob(cmd)
	flags.addThreads(cmd)
	flags.addConfig(cmd, "c")
	cmd.Flags().StringVar(&memory, "memory", "", memoryHelp)
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "print each document's name and length, and delete nothing")
	cmd.Flags().BoolVar(&json, "json", false, "with --dry-run, print JSON Lines")
	return cmd
}

func printLengths(out request.Output, index *request.Index, documents []int) error {
	rows, err := index.Lengths(documents)
	if err != nil {
		return err
	}
	e := request.NewEncoder(out.Writer, out.Style, index.Catalog())
	return cmp.Or(e.Encode(rows), e.Flush())
}

// writerConfig returns the configuration for the plugins and threads of the flags.
func (f *indexFlags) writerConfig() (config pipeline.Config, err error) {
	if f.config != "" {
		config, err = pipeline.LoadConfig(f.config)
	}
	if f.threads > 0 {
		config = config.With("threads", f.threads, "--threads")
	}
	return config, err
}
