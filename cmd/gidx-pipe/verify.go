package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/pipeline"
)

// A verdict is what verify --json prints.
type verdict struct {
	Index string `json:"index"`
	OK    bool   `json:"ok"`
	request.Fidelity
	Differences []pipeline.Difference `json:"differences,omitempty"`
}

func (a *app) verifyCommand() *cobra.Command {
	var flags indexFlags
	cmd := &cobra.Command{
		Use:   "verify INDEX [PATH...]",
		Short: "Check that an index gives every file back",
		Long: `Check every checksum of an index and the invariants of its structures, then restore
each file in memory and compare it with its hash. Exit with status 2 if anything is wrong.

With paths, also read those files and folders, and list the ones that the index lacks or
has otherwise. The status is then 0 only if there is none, so run it before you delete
the originals.`,
		Example: "  gidx-pipe verify logs.gidx\n  gidx-pipe verify logs.gidx old-logs && rm -r old-logs",
		Args:    indexArgs("", 0, -1),
	}
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	flags.addThreads(cmd)
	flags.addConfig(cmd, "c")
	addInputFlags(cmd, "include", "exclude", "format")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		indexes, paths := splitArgs(cmd, args)
		name := withoutSecrets(strings.Join(indexes, " "))
		ctx, v := cmd.Context(), verdict{Index: safetext.Field(name)}
		return a.withIndex(ctx, indexes, &flags, func(index *request.Index) (err error) {
			if err := index.Verify(ctx); err != nil {
				return err
			}
			if v.Fidelity, err = index.Fidelity(ctx); err == nil && len(paths) > 0 {
				v.Differences, err = a.compareWithDisk(ctx, cmd, index, paths)
			}
			if err != nil {
				return err
			}
			if v.OK = len(v.Differences) == 0; !v.OK {
				err = incomplete{fmt.Errorf("%s does not hold %s as on disk", name, counted(len(v.Differences), "file"))}
			}
			return verdictFirst(err, a.printVerdict(v, *asJSON))
		})
	}
	return cmd
}

// compareWithDisk reads the paths after the index as the index's own files were read.
func (a *app) compareWithDisk(ctx context.Context, cmd *cobra.Command, index *request.Index, paths []string) ([]pipeline.Difference, error) {
	first := index.Parts()[0].Name
	config, err := new(configFlags).config(cmd, paths)
	if err == nil {
		config, err = pipeline.RecordedConfigIn(ctx, first, config)
	}
	if err != nil {
		return nil, err
	}
	files, err := config.Input()
	if err != nil {
		return nil, err
	}
	files.Stdin = a.stdin
	return pipeline.Compare(ctx, index.Index, first, files)
}

func (a *app) printVerdict(v verdict, asJSON bool) (err error) {
	var rows []byte
	for i, d := range v.Differences {
		v.Differences[i].Path = safetext.Field(d.Path)
		rows = fmt.Appendf(rows, "%s\t%s\n", v.Differences[i].Path, d.Reason)
	}
	switch {
	case asJSON:
		return a.printJSON(v)
	case !v.OK:
		_, err = a.stdout.Write(rows)
	case !a.quiet:
		_, err = io.WriteString(a.stdout, v.Index+": ok\n"+inexactFiles(v.Fidelity))
	}
	return err
}

// inexactFiles has a line for each reason why files cannot be promised.
func inexactFiles(f request.Fidelity) (lines string) {
	for _, some := range f.Inexact {
		lines += fmt.Sprintf("%d of %s cannot be promised to come back exactly, such as %s: %s\n", some.Files, counted(f.Files, "file"), some.First, some.Reason)
	}
	return lines
}
