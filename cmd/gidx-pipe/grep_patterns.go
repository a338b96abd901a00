package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

// grepPatternFlags say what grep searches for.
type grepPatternFlags struct {
	given, files []string
	mode         query.Mode
	fixed, hex   bool
}

func (f *grepPatternFlags) addPatterns(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVarP(&f.given, "regexp", "e", nil, "search for `PATTERN`; repeatable")
	flags.StringArrayVarP(&f.files, "file", "f", nil, "search for each line of `FILE`; - is standard input; repeatable")
	flags.BoolVarP(&f.mode.Regex, "extended-regexp", "E", false, "patterns are regular expressions")
	flags.BoolVarP(&f.fixed, "fixed-strings", "F", false, "patterns are fixed strings, which is the default")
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

func isEmptyPattern(p grepPattern) bool { return len(p.text) == 0 }

func (p grepPattern) blame(err error) error {
	if p.file != "" {
		return fmt.Errorf("%s:%d: %w", p.file, p.line, err)
	}
	return fmt.Errorf("pattern %#.60q: %w", p.text, err)
}

// grepPatterns returns the patterns of the arguments, of -e and of -f. Like
// grep, it takes each line as it stands.
func (a *app) grepPatterns(f *grepPatternFlags, args []string) (list []grepPattern, err error) {
	if f.fixed && f.mode.Regex {
		return nil, usagef("give -E or -F, not both")
	}
	var sources []grepPattern
	for _, arg := range slices.Concat(args, f.given) {
		sources = append(sources, grepPattern{text: []byte(arg)})
	}
	for _, path := range f.files {
		lines, err := a.readGrepPatterns(path)
		if err != nil {
			return nil, err
		}
		sources = append(sources, lines...)
	}
	for _, p := range sources {
		if f.hex && len(p.text) > 0 {
			decoded, err := patterns.FromArgs([]string{string(p.text)}, true)
			if err != nil {
				return nil, p.blame(errors.Unwrap(err))
			}
			p.text = decoded[0].Text
		}
		for line := range bytes.SplitSeq(p.text, []byte{'\n'}) {
			list = append(list, grepPattern{line, p.file, p.line})
		}
	}
	return list, nil
}

// maxPatternFile is more than the patterns of one search can take, even in
// hexadecimal. It keeps a file such as /dev/zero from filling the memory.
const maxPatternFile = 64 << 20

func (a *app) readGrepPatterns(path string) (list []grepPattern, err error) {
	in := a.stdin
	if path == "-" {
		path = "standard input"
	} else {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }() // it was only read
		in = file
	}
	text, err := io.ReadAll(io.LimitReader(in, maxPatternFile+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxPatternFile {
		return nil, fmt.Errorf("%s: a file of patterns may have %d MiB; search for some at a time", path, maxPatternFile>>20)
	}
	if bytes.Contains(text, []byte("\r\n")) {
		a.log.Warn("lines of the file end with CRLF, and as for grep the CR is part of the pattern", "file", path)
	}
	for line := range bytes.Lines(text) {
		list = append(list, grepPattern{bytes.TrimSuffix(line, []byte{'\n'}), path, len(list) + 1})
	}
	return list, nil
}

func compileGrepPatterns(list []grepPattern, mode query.Mode) (*query.Query, error) {
	// Only an expression may be empty, so beside an empty string all become one.
	quote := !mode.Regex && slices.ContainsFunc(list, isEmptyPattern)
	mode.Regex = mode.Regex || quote
	texts := make([][]byte, len(list))
	for i, p := range list {
		texts[i] = p.text
		if quote {
			texts[i] = []byte(regexp.QuoteMeta(string(p.text)))
		}
	}
	q, err := query.Compile(texts, mode)
	if bad, ok := errors.AsType[*query.PatternError](err); ok {
		return nil, list[bad.Pattern].blame(bad.Err)
	}
	return q, err
}

// mayBeExpressions reports whether patterns that were taken as strings, for want
// of -E or -F, look like expressions. A dot alone is too common to tell.
func (f *grepPatternFlags) mayBeExpressions(list []grepPattern) bool {
	return !f.mode.Regex && !f.fixed && !f.hex && slices.ContainsFunc(list, func(p grepPattern) bool {
		_, err := query.Compile([][]byte{p.text}, query.Mode{Regex: true})
		return bytes.ContainsAny(p.text, `*+?|[{^$\`) && err == nil
	})
}

// explainMiss gives the warnings of count about patterns that an index of
// sequences does not hold. In other text, grep is often asked for what is absent.
func (f *grepPatternFlags) explainMiss(ctx context.Context, index *query.Index, list []grepPattern) error {
	stats, err := index.Stats()
	target := patterns.Target{Index: index, Documents: stats.Documents, Sequences: stats.Sequences, Syntax: patterns.Syntax{Regex: f.mode.Regex}}
	if err != nil || !target.OnlySequences() {
		return err
	}
	given := make([]patterns.Pattern, len(list))
	for i, p := range list {
		given[i] = patterns.Pattern{ID: string(p.text), Text: p.text}
	}
	patterns.CheckArgs(ctx, given, target)
	return nil
}
