package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/cli/answer"
	"github.com/gidx-pipe/gidx/internal/cli/catalog"
	"github.com/gidx-pipe/gidx/internal/cli/grep"
	"github.com/gidx-pipe/gidx/internal/cli/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

type grepFlags struct {
	indexFlags
	patternFlags
	grep.Options
	around    int64
	color     string
	namesOnly bool
}

func (a *app) grepCommand() *cobra.Command {
	f := grepFlags{Options: grep.Options{Before: -1, After: -1, Max: -1}, around: -1}
	cmd := &cobra.Command{
		Use:   "grep INDEX PATTERN",
		Short: "Print the lines that hold a pattern",
		Long: `Print document:line number:line for each line that holds the pattern, as
grep -F -n -H does. The pattern is a fixed string, not a regular expression. If
it has several lines, any of them matches.`,
		Example: `  gidx-pipe grep logs.gidx -C 2 'connection refused'
  gidx-pipe grep history.gidx -l --glob '*.go' TODO
  gidx-pipe grep logs.gidx -- --verbose`,
		Args:              indexArgs("PATTERN", 1, 1),
		ValidArgsFunction: completeIndex,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.grep(cmd.Context(), args, &f) },
	}
	flags := cmd.Flags()
	flags.BoolVarP(&f.Count, "count", "c", false, "print each document's number of matching lines")
	flags.BoolVarP(&f.namesOnly, "files-with-matches", "l", false, "print only the names of documents that match")
	flags.VarP(natural(&f.Max), "max-count", "m", "print at most N matching lines of each document")
	flags.VarP(natural(&f.After), "after-context", "A", "print N lines after each match")
	flags.VarP(natural(&f.Before), "before-context", "B", "print N lines before each match")
	flags.VarP(natural(&f.around), "context", "C", "print N lines before and after each match")
	flags.BoolVar(&f.JSON, "json", false, "print JSON Lines")
	choiceFlag(cmd, flags, &f.color, "color", "highlight matches", "auto", "always", "never")
	flags.Lookup("color").NoOptDefVal = "auto"
	for _, habit := range [][2]string{{"fixed-strings", "F"}, {"line-number", "n"}, {"with-filename", "H"}} {
		flags.BoolP(habit[0], habit[1], false, "always on, and accepted for habit's sake")
	}
	f.addHex(cmd)
	f.addGlob(cmd)
	f.addThreads(cmd)
	f.addConfig(cmd, "") // -c is grep's
	return cmd
}

func (a *app) grep(ctx context.Context, args []string, f *grepFlags) error {
	list, err := patterns.FromArgs(args[1:], f.Hex)
	if err != nil {
		return err
	}
	f.Separate = max(f.Before, f.After, f.around) >= 0
	if f.Before < 0 {
		f.Before = f.around
	}
	if f.After < 0 {
		f.After = f.around
	}
	f.Terminal = a.terminal
	f.Color = f.color == "always" || f.color == "auto" && a.terminal && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	return a.withIndex(ctx, args[0], &f.indexFlags, func(index *query.Index) (err error) {
		search := answer.Search{Index: index, Out: a.stdout}
		if f.namesOnly {
			return matched(search.GrepNames(ctx, list[0].Text, f.Options))
		}
		var documents []int
		if f.Count {
			if documents, err = catalog.New(index).Select(ctx, f.globs); err != nil {
				return err
			}
		}
		return matched(search.Grep(ctx, list[0].Text, documents, f.Options))
	})
}
