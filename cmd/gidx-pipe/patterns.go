package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
)

// patternFlags say where patterns come from.
type patternFlags struct {
	file, format string
	hex          bool
}

func (f *patternFlags) addHex(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.hex, "hex", false, "patterns are in hexadecimal")
}

func (f *patternFlags) addFile(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.file, "file", "f", "", "read patterns from `FILE`; - is standard input")
	choiceFlag(cmd, cmd.Flags(), &f.format, "pattern-format", "format of the file", patterns.Formats...)
}

// fromArgs returns the patterns of the arguments, which are none if there is a file.
func (f *patternFlags) fromArgs(args []string) ([]patterns.Pattern, error) {
	switch {
	case f.file == "" && len(args) == 0:
		return nil, usagef("give patterns after the index, or a file of them with -f")
	case f.file != "" && len(args) > 0:
		return nil, usagef("give patterns or -f, not both")
	}
	return patterns.FromArgs(args, f.hex)
}

// openPatterns returns the patterns of the file, or nil if there is none. The file is
// closed at its end by the goroutine that reads, which may outlast a failed command.
func (a *app) openPatterns(ctx context.Context, f *patternFlags, target patterns.Target) (request.Stream[patterns.Pattern], error) {
	if f.file == "" {
		return nil, nil
	}
	reader, err := patterns.Open(ctx, f.file, a.stdin, patterns.Options{Format: f.format, Hex: f.hex, Target: target, Notify: a.notify})
	if err != nil {
		return nil, err
	}
	return func() (patterns.Pattern, error) {
		p, err := reader.Next()
		if err != nil {
			_ = reader.Close() // it was only read
		}
		return p, err
	}, nil
}
