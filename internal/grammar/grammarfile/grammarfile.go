// Package grammarfile reads and writes grammars in the formats of outside
// compressors, and in a text format of our own. docs/stages.md describes
// them.
package grammarfile

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/stages"
)

// The formats.
const (
	Navarro   = "navarro"
	BigRePair = "bigrepair"
	Text      = "text"
)

// formats lists the formats.
var formats = []string{Navarro, BigRePair, Text}

// CheckFormat fails unless format is one of formats.
func CheckFormat(format string) error {
	if !slices.Contains(formats, format) {
		return fmt.Errorf("the grammar format is %q; the choices are %s", format, strings.Join(formats, ", "))
	}
	return nil
}

// Base returns the name of the grammar at path: for a format of two files,
// NAME, whether path is NAME, NAME.R or NAME.C.
func Base(path, format string) string {
	if format == Text {
		return path
	}
	for _, suffix := range []string{rulesSuffix, startSuffix} {
		if base, ok := strings.CutSuffix(path, suffix); ok {
			if _, err := os.Stat(path + rulesSuffix); err != nil {
				return base
			}
		}
	}
	return path
}

// Files returns the files that hold the grammar at path.
func Files(path, format string) []string {
	if format == Text {
		return []string{path}
	}
	base := Base(path, format)
	return []string{base + rulesSuffix, base + startSuffix}
}

// Read returns the grammar at path. Every symbol in it is defined, and each
// rule mentions only those before it.
func Read(ctx context.Context, path, format string) (*stages.Grammar, error) {
	if err := CheckFormat(format); err != nil {
		return nil, err
	}
	names := Files(path, format)
	data := make([][]byte, len(names))
	for i, name := range names {
		var err error
		if data[i], err = readRegular(name); err != nil {
			return nil, err
		}
	}
	if format == Text {
		return parseText(ctx, path, data[0])
	}
	return parsePairs(Base(path, format), format, data[0], data[1])
}

// maxFileBytes keeps the symbols of any file within 32 bits.
const maxFileBytes = 1 << 32

func readRegular(name string) ([]byte, error) {
	switch info, err := os.Stat(name); {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", name)
	case info.Size() > maxFileBytes:
		return nil, fmt.Errorf("%s has %d bytes, and a grammar file may have at most 4 GiB", name, info.Size())
	}
	return os.ReadFile(name)
}

// Format returns the contents of the [Files] of g, each of whose rules must
// mention only those before it and not be empty.
func Format(g *stages.Grammar, format string) [][]byte {
	if format == Text {
		return [][]byte{formatText(g)}
	}
	rules, start := formatPairs(g, format)
	return [][]byte{rules, start}
}
