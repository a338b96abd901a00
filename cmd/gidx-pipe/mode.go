package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gidx-pipe/gidx/stages/query"
)

// modeFlags say what it takes to match a pattern.
type modeFlags struct {
	mode query.Mode
	// flags are the command's, which know whether a number was given as 0 or not at all.
	flags *pflag.FlagSet
}

func (f *modeFlags) addMode(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.mode.BothStrands, "both-strands", false, "also search for the reverse complement")
	cmd.Flags().BoolVar(&f.mode.Regex, "regex", false, "patterns are regular expressions, and hits are what grep -oE finds")
	cmd.Flags().BoolVarP(&f.mode.IgnoreCase, "ignore-case", "i", false, "match letters in any case, as in sequences")
	cmd.Flags().Var(natural(&f.mode.Mismatches), "mismatches", "allow up to N substitutions")
	cmd.Flags().Var(natural(&f.mode.Edits), "edits", "allow up to N substitutions, insertions and deletions")
	cmd.Flags().BoolVar(&f.mode.Degenerate, "degenerate", false, "read IUPAC codes, such as R for A or G, as sets of bases")
	cmd.MarkFlagsMutuallyExclusive("mismatches", "edits", "regex")
	cmd.MarkFlagsMutuallyExclusive("degenerate", "regex")
	f.flags = cmd.Flags()
}

// inexact reports whether a flag of inexact search was given, even with 0 errors.
// The columns of a row then do not depend on that number.
func (f *modeFlags) inexact() bool {
	return f.mode.Degenerate || f.flags.Changed("mismatches") || f.flags.Changed("edits")
}
