package main

import (
	"errors"
	"os"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/internal/text/address"
	"github.com/gidx-pipe/gidx/stages/query"
)

type grepFlags struct {
	indexFlags
	grepPatternFlags
	invert, noNames, numbers, json bool
	// These are negative unless they were given.
	before, after, around, most int64
	color                       string
	onlyMatches, count, silent  bool
	names                       request.GrepReport // the last of -l and -L, or request.GrepLines
}

func (a *app) grepCommand() *cobra.Command {
	f := grepFlags{before: -1, after: -1, around: -1, most: -1}
	cmd := &cobra.Command{
		Use:   "grep INDEX (PATTERN | -e PATTERN... | -f FILE...)",
		Short: "Print the lines that match a string or a regular expression",
		Long: `Print document:line number:line for each line that matches, as GNU grep does
with -a -n -H in a UTF-8 locale. A pattern is a basic regular expression, with -E an
extended one, and with -F a fixed string. If there are several, or one has several lines, any of them matches.`,
		Example: `  gidx-pipe grep logs.gidx -C 2 'connection refused'
  gidx-pipe grep logs.gidx -iE 'error|timed? ?out'
  gidx-pipe grep history.gidx -lw --glob '*.go' TODO
  gidx-pipe grep logs.gidx -e --verbose`,
		Args:              f.checkArgs,
		ValidArgsFunction: completeIndex,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.grep(cmd, args, &f) },
	}
	f.addPatterns(cmd)
	flags := cmd.Flags()
	flags.BoolVarP(&f.invert, "invert-match", "v", false, "select the lines that do not match")
	flags.BoolVarP(&f.onlyMatches, "only-matching", "o", false, "print each match on a line of its own")
	flags.BoolVarP(&f.count, "count", "c", false, "print each document's number of matching lines")
	settingFlag(flags, &f.names, request.GrepNames, "files-with-matches", "l", "print only the names of documents that match")
	settingFlag(flags, &f.names, request.GrepMissingNames, "files-without-match", "L", "print only the names of documents that do not")
	flags.BoolVarP(&f.silent, "silent", "q", false, "print nothing, and stop at the first match")
	flags.VarP(natural(&f.most), "max-count", "m", "print at most N matching lines of each document")
	flags.VarP(natural(&f.after), "after-context", "A", "print N lines after each match")
	flags.VarP(natural(&f.before), "before-context", "B", "print N lines before each match")
	flags.VarP(natural(&f.around), "context", "C", "print N lines before and after each match")
	settingFlag(flags, &f.noNames, true, "no-filename", "h", "print bare lines, without names or numbers")
	settingFlag(flags, &f.noNames, false, "with-filename", "H", "print the documents' names, which is the default")
	flags.Bool("help", false, "help for grep; -h without a pattern prints it too")
	flags.BoolVar(&f.json, "json", false, "print JSON Lines")
	choiceFlag(cmd, flags, &f.color, "color", "highlight matches", "auto", "always", "never")
	flags.Lookup("color").NoOptDefVal = "auto"
	flags.BoolVarP(&f.numbers, "line-number", "n", false, "print the lines' numbers even with -h")
	for _, habit := range [][2]string{{"text", "a"}, {"recursive", "r"}} {
		flags.BoolP(habit[0], habit[1], false, "always on, and accepted for habit's sake")
	}
	f.addGlob(cmd)
	f.addKeepGoing(cmd)
	addQueueFlags(cmd, &f.workers)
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
	if f.noNames && len(args) <= wanted {
		return pflag.ErrHelp
	}
	if len(args) == 2 && wanted == 1 && opensAsIndex(args[1]) && !opensAsIndex(args[0]) && !address.Is(args[0]) && !holdsIndexes(args[0]) {
		return usagef("the index and the pattern are swapped: the index comes first, as in \"gidx-pipe grep %s PATTERN\"", args[1])
	}
	return indexArgs("PATTERN", wanted, wanted)(cmd, args)
}

// report returns what is to be printed, by grep's order of precedence.
func (f *grepFlags) report() request.GrepReport {
	switch {
	case f.silent:
		return request.GrepNothing
	case f.names != request.GrepLines:
		return f.names
	case f.count:
		return request.GrepCounts
	case f.onlyMatches:
		return request.GrepMatches
	}
	return request.GrepLines
}

func (f *grepFlags) options() request.GrepOptions {
	options := request.GrepOptions{
		LineOptions: query.LineOptions{Invert: f.invert, Before: f.before, After: f.after},
		Report:      f.report(), Gaps: max(f.before, f.after, f.around) >= 0,
	}
	if f.before < 0 {
		options.Before = f.around
	}
	if f.after < 0 {
		options.After = f.around
	}
	if f.most > 0 {
		options.Limit = f.most
	} else if f.most == 0 {
		options.Limit = -1 // which selects no line
	}
	return options
}

func (a *app) grepOutput(f *grepFlags) request.Output {
	out := a.output(&f.indexFlags, f.json)
	out.Terminal, out.NoNames, out.NoNumbers = a.terminal, f.noNames, f.noNames && !f.numbers
	out.Color = f.color == "always" || f.color == "auto" && a.terminal && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	return out
}

func (a *app) grep(cmd *cobra.Command, args []string, f *grepFlags) error {
	ctx := cmd.Context()
	indexes, args := splitArgs(cmd, args)
	list, err := a.grepPatterns(ctx, &f.grepPatternFlags, args)
	if err != nil {
		return err
	}
	r := request.Request{Kind: request.Grep, Mode: f.mode, Grep: f.options()}
	for _, p := range list {
		if len(args) > 0 && len(p.text) == 0 && (f.mode == query.Mode{} || f.mode == query.Mode{Regex: true, Basic: true}) && !f.invert {
			return errors.New("the pattern is empty or has an empty line, which would match every line: give it with -e if that is meant, and use locate for text that spans lines")
		}
		r.Patterns = append(r.Patterns, patterns.Pattern{ID: string(p.text), Text: p.text})
	}
	return a.withSearch(ctx, indexes, &f.indexFlags, r, func(search *request.Search) error {
		found, err := search.Print(ctx, a.grepOutput(f), nil)
		if bad, ok := errors.AsType[*query.PatternError](err); ok {
			return list[bad.Pattern].blame(bad.Err)
		}
		return matched(found, err)
	})
}
