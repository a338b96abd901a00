package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/input/source"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

// grepPatternFlags say what grep searches for.
type grepPatternFlags struct {
	given, files      []string
	mode              query.Mode
	fixed, basic, hex bool
}

func (f *grepPatternFlags) addPatterns(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVarP(&f.given, "regexp", "e", nil, "search for `PATTERN`; repeatable")
	flags.StringArrayVarP(&f.files, "file", "f", nil, "search for each line of `FILE`; - is standard input; repeatable")
	flags.BoolVarP(&f.mode.Regex, "extended-regexp", "E", false, "patterns are extended regular expressions")
	flags.BoolVarP(&f.basic, "basic-regexp", "G", false, "patterns are basic regular expressions, which is the default")
	flags.BoolVarP(&f.fixed, "fixed-strings", "F", false, "patterns are fixed strings")
	flags.BoolVarP(&f.mode.IgnoreCase, "ignore-case", "i", false, "match letters in any case")
	flags.BoolVarP(&f.mode.Word, "word-regexp", "w", false, "match only whole words")
	flags.BoolVarP(&f.mode.Line, "line-regexp", "x", false, "match only whole lines")
	flags.BoolVar(&f.hex, "hex", false, "patterns are in hexadecimal")
}

func (f *grepPatternFlags) hasPatternFlags() bool { return len(f.given)+len(f.files) > 0 }

// A grepPattern is one line of an argument or a file.
type grepPattern struct {
	text []byte
	file string // or ""
	line int
}

func (p grepPattern) blame(err error) error {
	if p.file != "" {
		return fmt.Errorf("%s:%d: %w", p.file, p.line, err)
	}
	return fmt.Errorf("pattern %#.60q: %w", p.text, err)
}

// grepPatterns returns the patterns of the arguments, of -e and of -f. Like
// grep, it takes each line as it stands.
func (a *app) grepPatterns(ctx context.Context, f *grepPatternFlags, args []string) (list []grepPattern, err error) {
	if f.fixed && f.mode.Regex || f.basic && (f.fixed || f.mode.Regex) {
		return nil, usagef("give one of -E, -F and -G")
	}
	if !f.fixed && !f.mode.Regex && (!f.hex || f.basic) {
		f.mode.Regex, f.mode.Basic = true, true
	}
	var given []grepPattern
	for _, arg := range slices.Concat(args, f.given) {
		given = append(given, grepPattern{text: []byte(arg)})
	}
	for _, path := range f.files {
		lines, err := patterns.ReadLines(ctx, path, a.stdin)
		if err != nil {
			return nil, err
		}
		for i, line := range lines {
			given = append(given, grepPattern{line, source.Name(path), i + 1})
		}
	}
	for _, p := range given {
		if f.hex && len(p.text) > 0 {
			decoded, err := patterns.DecodeHex(p.text)
			if err == nil && len(decoded) == 0 {
				err = errors.New("it has only blanks, where --hex takes two digits for each byte")
			}
			if err != nil {
				return nil, p.blame(err)
			}
			p.text = decoded
		}
		for line := range bytes.SplitSeq(p.text, []byte{'\n'}) {
			list = append(list, grepPattern{line, p.file, p.line})
		}
	}
	return list, nil
}
