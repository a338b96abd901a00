package main

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

type removeFlags struct {
	indexFlags
	before                time.Time
	damaged, dryRun, json bool
	memory                string
}

func (a *app) removeCommand() *cobra.Command {
	var f removeFlags
	cmd := &cobra.Command{
		Use:   "remove [flags] INDEX [NAME...]",
		Short: "Delete documents from an index",
		Long: `Delete the documents that are named or match a glob. --source alone deletes all
that came from a file, and --before all from the files that were last changed before a
date. Beside names or globs, each of the two confines them. A name, glob or source
that fits nothing is an error, and nothing is deleted.

--damaged makes a damaged index whole again, and names the files that this costs.

Only the segments that hold the documents are written anew, from their grammars.
The original files are not needed, and nothing of a deleted document stays in the
index. It is replaced atomically, and a second writer waits for the first.`,
		Example: `  gidx-pipe remove assemblies.gidx --source sample7.fa
  gidx-pipe remove logs.gidx --before 2024-01-01 --dry-run
  gidx-pipe remove genomes.gidx MN908947.3 'c2#2'`,
		Args:              changedIndexArgs,
		ValidArgsFunction: completeDocuments,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.validate(args[1:]); err != nil {
				return err
			}
			return a.remove(cmd.Context(), &f, args[0], args[1:])
		},
	}
	f.addGlob(cmd)
	f.addThreads(cmd)
	f.addConfig(cmd, "c")
	flags := cmd.Flags()
	flags.Func("before", "only files that were last changed before `DATE`, such as 2024-01-31 or 2024-01-31T18:00:00Z", func(text string) (err error) {
		f.before, err = parseDate(text)
		return err
	})
	flags.BoolVar(&f.damaged, "damaged", false, "delete what damage has made unreadable")
	flags.StringVar(&f.memory, "memory", "", memoryHelp)
	flags.BoolVar(&f.dryRun, "dry-run", false, "print each document's name and length, and delete nothing")
	flags.BoolVar(&f.json, "json", false, "with --dry-run, print JSON Lines")
	return cmd
}

// parseDate reads a date, perhaps with a time. Without a zone it is local.
func parseDate(text string) (time.Time, error) {
	text = strings.Replace(strings.TrimSpace(text), " ", "T", 1)
	for _, layout := range []string{time.DateOnly, "2006-01-02T15:04", "2006-01-02T15:04:05", time.RFC3339} {
		if date, err := time.ParseInLocation(layout, text, time.Local); err == nil {
			return date, nil
		}
	}
	return time.Time{}, usagef("write it as YEAR-MONTH-DAY, such as 2024-01-31, and a time after it as 18:00 or 18:00:00Z")
}

func (f *removeFlags) validate(names []string) error {
	includes := func(glob string) bool { return !strings.HasPrefix(glob, "!") }
	switch globs, chooses := f.selection.Globs, len(names) > 0 || !f.selection.All() || !f.before.IsZero(); {
	case f.damaged && chooses:
		return usagef("--damaged chooses by itself; remove other documents after it")
	case !f.damaged && !chooses:
		return usagef("say what to remove: names, --glob, --source, --before or --damaged")
	case len(names) > 0 && len(globs) > 0 && !slices.ContainsFunc(globs, includes):
		return usagef("a glob that starts with ! would choose all other documents beside the names; give the names as globs too")
	case f.json && !f.dryRun:
		return usagef("--json needs --dry-run, which prints the documents")
	}
	return nil
}

func (a *app) remove(ctx context.Context, f *removeFlags, path string, names []string) error {
	choose := func(index *query.Index) ([]int, error) {
		documents, err := catalog.New(index).Named(ctx, names, f.selection)
		if err != nil || f.before.IsZero() && len(f.selection.Sources) == 0 {
			return documents, err
		}
		return f.ofChosenFiles(ctx, index, documents, len(names) == 0 && len(f.selection.Globs) == 0)
	}
	if f.dryRun {
		f.keepGoing, f.onlyReads = f.damaged, true // which names what is lost
		return a.withIndex(ctx, []string{path}, &f.indexFlags, func(index *request.Index) error {
			if f.damaged {
				return nil
			}
			documents, err := choose(index.Index)
			if err != nil {
				return err
			}
			return printLengths(a.output(&f.indexFlags, f.json), index, documents)
		})
	}
	config, err := f.writerConfig()
	if err != nil {
		return err
	}
	if f.memory != "" {
		config = config.With("memory", f.memory, "--memory")
	}
	return a.runPlan(ctx, config, func(ctx context.Context, plan *pipeline.Plan) (report *pipeline.Report, err error) {
		if plan.Output, plan.Patterns = path, nil; f.damaged {
			report, err = plan.RemoveDamaged(ctx, path)
		} else {
			report, err = plan.Remove(ctx, path, choose)
		}
		if err != nil {
			return nil, err
		}
		log := hclog.FromContext(ctx)
		for _, loss := range report.Incomplete {
			log.Warn("lost to damage", "what", loss)
		}
		report.Incomplete = nil // to give that up was asked for
		log.Info("removed " + counted(report.Removed, "document"))
		return report, nil
	})
}

// ofChosenFiles keeps those of some documents whose files were last changed before the date,
// if there is one. Where whole files are meant, a record stays that another file shares.
func (f *removeFlags) ofChosenFiles(ctx context.Context, index *query.Index, documents []int, wholeFiles bool) ([]int, error) {
	files, err := index.Files(ctx)
	stays, timeless := make([]bool, index.NumDocuments()), []string(nil)
	for _, file := range files {
		if file.Modified.IsZero() && file.Documents > 0 && !f.before.IsZero() {
			timeless = append(timeless, file.Path)
		}
		_, chosen := slices.BinarySearch(documents, file.First)
		isNew := !f.before.IsZero() && (file.Modified.IsZero() || !file.Modified.Before(f.before))
		for number, shared := range file.Records {
			stays[number] = stays[number] || isNew || wholeFiles && shared != nil && (!chosen || file.Documents == 0) && f.before.IsZero()
		}
	}
	if len(timeless) > 0 {
		hclog.FromContext(ctx).Warn("some files have no time and stay: those from a pipe, from git or from an index before format 3", "files", len(timeless), "first", timeless[0])
	}
	return slices.DeleteFunc(documents, func(number int) bool { return stays[number] }), err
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
