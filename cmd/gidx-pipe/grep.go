package main

import (
	"context"
	"errors"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gidx-pipe/gidx/internal/cli/grep"
	"github.com/gidx-pipe/gidx/stages/query"
)

type grepFlags struct {
	indexFlags
	grepPatternFlags
	options grep.Options
	// These are negative unless they were given.
	before, after, around, most int64
	color                       string
	onlyMatches, count, silent  bool
	names                       grep.Report // the last of -l and -L, or grep.Lines
}

func (a *app) grepCommand() *cobra.Command {
	f := grepFlags{before: -1, after: -1, around: -1, most: -1}
	cmd := &cobra.Command{
		Use:   "grep INDEX (PATTERN | -e PATTERN... | -f FILE...)",
		Short: "Print the lines that match a string or a regular expression",
		Long: `Print document:line number:line for each line that matches, as GNU grep does
with -a -n -H in a UTF-8 locale. A pattern is a fixed string, or with -E a regular
expression. If there are several, or one has several lines, any of them matches.`,
		Example: `  gidx-pipe grep logs.gidx -C 2 'connection refused'
  gidx-pipe grep logs.gidx -iE 'error|timed? ?out'
  gidx-pipe grep history.gidx -lw --glob '*.go' TODO
  gidx-pipe grep logs.gidx -e --verbose`,
		Args:              f.checkArgs,
		ValidArgsFunction: completeIndex,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.grep(cmd.Context(), args, &f) },
	}
	f.addPatterns(cmd)
	flags := cmd.Flags()
	flags.BoolVarP(&f.options.Invert, "invert-match", "v", false, "select the lines that do not match")
	flags.BoolVarP(&f.onlyMatches, "only-matching", "o", false, "print each match on a line of its own")
	flags.BoolVarP(&f.count, "count", "c", false, "print each document's number of matching lines")
	settingFlag(flags, &f.names, grep.Names, "files-with-matches", "l", "print only the names of documents that match")
	settingFlag(flags, &f.names, grep.MissingNames, "files-without-match", "L", "print only the names of documents that do not")
	flags.BoolVarP(&f.silent, "silent", "q", false, "print nothing, and stop at the first match")
	flags.VarP(natural(&f.most), "max-count", "m", "print at most N matching lines of each document")
	flags.VarP(natural(&f.after), "after-context", "A", "print N lines after each match")
	flags.VarP(natural(&f.before), "before-context", "B", "print N lines before each match")
	flags.VarP(natural(&f.around), "context", "C", "print N lines before and after each match")
	settingFlag(flags, &f.options.NoNames, true, "no-filename", "h", "leave out the documents' names")
	settingFlag(flags, &f.options.NoNames, false, "with-filename", "H", "print the documents' names, which is the default")
	flags.Bool("help", false, "help for grep; -h without a pattern prints it too")
	flags.BoolVar(&f.options.JSON, "json", false, "print JSON Lines")
	choiceFlag(cmd, flags, &f.color, "color", "highlight matches", "auto", "always", "never")
	flags.Lookup("color").NoOptDefVal = "auto"
	for _, habit := range [][2]string{{"line-number", "n"}, {"text", "a"}, {"recursive", "r"}} {
		flags.BoolP(habit[0], habit[1], false, "always on, and accepted for habit's sake")
	}
	f.addGlob(cmd)
	f.addThreads(cmd)
	f.addConfig(cmd, "") // -c is grep's
	return cmd
}

// A setting is a flag without a value that sets a variable. Of several for one
// variable, the last on the command line wins.
type setting[T any] struct {
	variable *T
	value    T
}

func settingFlag[T any](flags *pflag.FlagSet, variable *T, value T, name, shorthand, usage string) {
	flags.VarPF(setting[T]{variable, value}, name, shorthand, usage).NoOptDefVal = "true"
}

func (setting[T]) String() string   { return "false" }
func (setting[T]) Type() string     { return "bool" }
func (setting[T]) IsBoolFlag() bool { return true }

func (s setting[T]) Set(text string) error {
	on, err := strconv.ParseBool(text)
	if on {
		*s.variable = s.value
	}
	return err
}

func (f *grepFlags) checkArgs(cmd *cobra.Command, args []string) error {
	wanted := 1
	if f.hasPatternFlags() {
		wanted = 0
	}
	if f.options.NoNames && len(args) <= wanted {
		return pflag.ErrHelp
	}
	if len(args) == 2 && wanted == 1 && opensAsIndex(args[1]) && !opensAsIndex(args[0]) {
		return usagef("the index and the pattern are swapped: the index comes first, as in \"gidx-pipe grep %s PATTERN\"", args[1])
	}
	return indexArgs("PATTERN", wanted, wanted)(cmd, args)
}

func opensAsIndex(path string) bool {
	index, err := query.Open(path)
	return err == nil && index.Close() == nil
}

// report returns what is to be printed, by grep's order of precedence.
func (f *grepFlags) report() grep.Report {
	switch {
	case f.silent:
		return grep.Nothing
	case f.names != grep.Lines:
		return f.names
	case f.count:
		return grep.Counts
	case f.onlyMatches:
		return grep.Matches
	}
	return grep.Lines
}

func (a *app) grepOptions(f *grepFlags) grep.Options {
	options := f.options
	options.Report, options.Limit = f.report(), f.most
	options.Separate = max(f.before, f.after, f.around) >= 0
	options.Before, options.After = f.before, f.after
	if f.before < 0 {
		options.Before = f.around
	}
	if f.after < 0 {
		options.After = f.around
	}
	options.Terminal = a.terminal
	options.Color = f.color == "always" || f.color == "auto" && a.terminal && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	return options
}

func (a *app) grep(ctx context.Context, args []string, f *grepFlags) error {
	options := a.grepOptions(f)
	list, err := a.grepPatterns(&f.grepPatternFlags, args[1:])
	if err != nil {
		return err
	}
	if len(args) > 1 && slices.ContainsFunc(list, isEmptyPattern) && f.mode == (query.Mode{}) && !options.Invert {
		return errors.New("the pattern is empty or has an empty line, which would match every line: give it with -e if that is meant, and use locate for text that spans lines")
	}
	q, err := compileGrepPatterns(list, f.mode)
	if err != nil {
		return err
	}
	// Where grep sees that no line can be selected, it prints no counts either.
	onlyEmpty := len(list) > 0 && !slices.ContainsFunc(list, func(p grepPattern) bool { return !isEmptyPattern(p) })
	hopeless := f.most == 0 || len(list) == 0 && !options.Invert || onlyEmpty && options.Invert && !f.mode.Word && !f.mode.Line
	if hopeless {
		options.Invert = false
		if q, err = query.Compile(nil, query.Mode{}); err != nil {
			return err
		}
	}
	err = a.withIndex(ctx, args[0], &f.indexFlags, func(index *query.Index) error {
		if hopeless && options.Report != grep.MissingNames {
			return errNoMatch
		}
		if options.Report == grep.Counts || options.Report == grep.MissingNames {
			options.Searched = f.selectedIn(index)
		}
		found, err := grep.Run(ctx, a.stdout, index, q, options)
		if err == nil && !found && !hopeless && !f.silent && !options.Invert {
			err = f.explainMiss(ctx, index, list)
		}
		return matched(found, err)
	})
	if errors.Is(err, errNoMatch) && a.terminal && !hopeless && !f.silent && !options.Invert && f.mayBeExpressions(list) {
		a.log.Warn("no line holds the pattern as a fixed string; with -E it is a regular expression")
	}
	return err
}
