package main

// The leading arguments of a command that reads name its indexes.

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/text/address"
)

const indexHelp = `INDEX may be several: files whose names end in .gidx, folders of them, and https:// or s3://
addresses. They are read as if they were merged. -- ends the list.`

// splitArgs returns the indexes and the other arguments. The first is always an index, and so is each next that looks
// like one, up to --. A last one that the command needs as its pattern stays that, unless it is a file of an index.
func splitArgs(cmd *cobra.Command, args []string) (indexes, rest []string) {
	end, dash := len(args), cmd.ArgsLenAtDash()
	if dash >= 0 {
		end = dash
	}
	n := min(len(args), 1)
	for n < end && (looksLikeIndex(args[n], args[n-1]) || dash > 0 && opensAsIndex(args[n]) || cmd.Name() != "verify" && holdsIndexes(args[n])) {
		if n == len(args)-1 && needsPattern(cmd) && !opensAsIndex(args[n]) {
			break
		}
		n++
	}
	return args[:n], args[n:]
}

// looksLikeIndex goes by the name. A web address may well be a pattern, and to ask its server would tell of the search.
func looksLikeIndex(name, previous string) bool {
	return strings.HasSuffix(address.Show(name), indexfile.Suffix) || address.Is(name) && (address.Is(previous) || strings.HasPrefix(name, "s3:"))
}

// holdsIndexes gives up on a large folder, since a pattern such as / names one by chance.
func holdsIndexes(path string) (holds bool) {
	entries := 0
	_ = filepath.WalkDir(path+string(filepath.Separator), func(below string, _ fs.DirEntry, err error) error { // what cannot be read holds none
		if entries, holds = entries+1, err == nil && strings.HasSuffix(below, indexfile.Suffix); holds || entries > 1000 || path == "" {
			return fs.SkipAll
		}
		return nil
	})
	return holds
}

func needsPattern(cmd *cobra.Command) bool {
	// The usage has square brackets around what may be left out.
	_, after, _ := strings.Cut(cmd.Use, "INDEX ")
	return after != "" && after[0] != '[' && after[0] != '-' && !cmd.Flags().Changed("file") && !cmd.Flags().Changed("regexp")
}

func opensAsIndex(path string) bool {
	file, err := indexfile.Open(path)
	return err == nil && file.Close() == nil
}

// indexArgs wants indexes, and after them from least to most arguments, of which
// what is the name. A negative most sets no limit.
func indexArgs(what string, least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		indexes, rest := splitArgs(cmd, args)
		switch {
		case len(indexes) == 0:
			return usagef("name an INDEX")
		case len(rest) < least:
			return usagef("give a %s after the index", what)
		case most >= 0 && len(rest) > most:
			return usagef("unexpected argument %q", rest[most])
		}
		for _, name := range indexes[1:] {
			if indexExists(name) != nil {
				return usagef("%s: no such file; if it is a pattern, put -- before it", name)
			}
		}
		return indexExists(args[0])
	}
}

// indexExists is mostly for those who put the pattern first, as grep has it.
func indexExists(name string) error {
	if _, err := os.Stat(name); errors.Is(err, fs.ErrNotExist) && !address.Is(name) {
		return usagef("%s: no such file; the first argument names an index, which \"gidx-pipe build\" makes", name)
	}
	return nil
}

// changedIndexArgs is for a command that changes its first argument.
func changedIndexArgs(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return usagef("name an INDEX")
	} else if info, err := os.Stat(args[0]); address.Is(args[0]) || err == nil && info.IsDir() {
		return usagef("%s is no file, and this command changes one index on disk", args[0])
	}
	return indexExists(args[0])
}

// withoutSecrets returns a message in which the addresses of the command line are fit to be shown.
func withoutSecrets(message string) string {
	for _, arg := range os.Args {
		if address.Is(arg) {
			message = strings.NewReplacer(arg, address.Show(arg), filepath.Clean(arg), address.Show(arg)).Replace(message)
		}
	}
	return message
}

// completeIndex offers files for the first argument, and nothing after it.
func completeIndex(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	return nil, cobra.ShellCompDirectiveNoFileComp
}
