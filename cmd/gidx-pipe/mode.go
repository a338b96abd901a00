package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

// modeFlags say what it takes to match a pattern.
type modeFlags struct {
	mode    query.Mode
	reading request.Reading
	// flags are the command's, which know whether a number was given as 0 or not at all.
	flags *pflag.FlagSet
}

func (f *modeFlags) addMode(cmd *cobra.Command) {
	f.addStrands(cmd)
	cmd.Flags().BoolVar(&f.mode.Regex, "regex", false, "patterns are regular expressions, and hits are what grep -oE finds")
	cmd.Flags().BoolVarP(&f.mode.IgnoreCase, "ignore-case", "i", false, "match letters in any case, as in sequences")
	cmd.Flags().Var(natural(&f.mode.Mismatches), "mismatches", "allow up to N substitutions")
	cmd.Flags().Var(natural(&f.mode.Edits), "edits", "allow up to N substitutions, insertions and deletions")
	cmd.Flags().BoolVar(&f.mode.Degenerate, "degenerate", false, "read IUPAC codes as sets of bases in plain text too, and print what matched")
	cmd.MarkFlagsMutuallyExclusive("mismatches", "edits", "regex")
	cmd.MarkFlagsMutuallyExclusive("degenerate", "regex")
	cmd.MarkFlagsMutuallyExclusive("degenerate", "literal")
}

func (f *modeFlags) addStrands(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.reading.Forward, "forward", false, "search only the forward strand of nucleotides")
	cmd.Flags().BoolVar(&f.reading.Literal, "literal", false, "take every letter as it is: no IUPAC codes, no notation, and gaps and U are letters")
	cmd.Flags().BoolVar(&f.reading.KeepGaps, "keep-gaps", false, "take the gaps of an alignment as letters")
	cmd.Flags().BoolVar(&f.mode.BothStrands, "both-strands", false, "search for the reverse complement in plain text too")
	cmd.MarkFlagsMutuallyExclusive("forward", "both-strands")
	f.flags = cmd.Flags()
}

// withDefaults returns the mode that the flags ask for.
func (f *modeFlags) withDefaults() query.Mode {
	f.reading.Forward = f.reading.Forward || f.flags != nil && f.flags.Changed("both-strands") && !f.mode.BothStrands
	return f.reading.Apply(f.mode)
}

// inexact reports whether a flag of inexact search was given, even with 0 errors.
// The columns of a row then do not depend on that number.
func (f *modeFlags) inexact() bool {
	return f.mode.Degenerate || f.flags.Changed("mismatches") || f.flags.Changed("edits")
}
