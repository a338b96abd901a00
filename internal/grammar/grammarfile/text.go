package grammarfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/gidx-pipe/gidx/internal/text/textfile"
	"github.com/gidx-pipe/gidx/stages"
)

const arrow = "->"

// parseText reads lines of the form NAME -> ITEM..., the last of which is the
// start rule.
func parseText(ctx context.Context, path string, data []byte) (*stages.Grammar, error) {
	data, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	g, symbols, number := new(stages.Grammar), map[string]uint32{}, 0
	for line := range strings.Lines(string(data)) {
		if number++; number%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if err := parseRule(g, symbols, strings.TrimSpace(line)); err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", path, number, err)
		}
	}
	if len(g.Ends) == 0 {
		return nil, fmt.Errorf("%s has no rule", path)
	}
	g.Start = []uint32{uint32(stages.Terminals + len(g.Ends) - 1)}
	return g, nil
}

func parseRule(g *stages.Grammar, symbols map[string]uint32, line string) error {
	if line == "" || line[0] == '#' {
		return nil
	}
	name, rest := cutName(line)
	rest, ok := strings.CutPrefix(strings.TrimSpace(rest), arrow)
	if name == "" || !ok {
		return fmt.Errorf("found %.40q where a rule such as `X -> Y \"text\"` belongs", line)
	}
	if _, defined := symbols[name]; defined {
		return fmt.Errorf("%.40q is defined twice", name)
	}
	for rest = strings.TrimSpace(rest); rest != "" && rest[0] != '#'; rest = strings.TrimSpace(rest) {
		var err error
		if rest, err = parseItem(g, symbols, rest); err != nil {
			return err
		}
	}
	symbols[name] = uint32(stages.Terminals + len(g.Ends))
	g.Ends = append(g.Ends, uint32(len(g.RHS)))
	return nil
}

// parseItem appends the name or string that s starts with, and returns the rest.
func parseItem(g *stages.Grammar, symbols map[string]uint32, s string) (rest string, err error) {
	if s[0] == '"' {
		quoted, err := strconv.QuotedPrefix(s)
		if err != nil {
			return "", fmt.Errorf("the string at %.40q has no closing quote, or a bad escape", s)
		}
		if strings.ContainsRune(quoted, unicode.ReplacementChar) {
			return "", errors.New(`a string has bytes that are not UTF-8, or U+FFFD; write them as \xNN`)
		}
		text, err := strconv.Unquote(quoted)
		for _, b := range []byte(text) {
			g.RHS = append(g.RHS, uint32(b))
		}
		return s[len(quoted):], err
	}
	name, rest := cutName(s)
	symbol, defined := symbols[name]
	switch {
	case name == "":
		return "", fmt.Errorf("found %.40q where a name or a string in double quotes belongs", s)
	case !defined:
		return "", fmt.Errorf("%.40q is not defined on an earlier line", name)
	}
	g.RHS = append(g.RHS, symbol)
	return rest, nil
}

func cutName(s string) (name, rest string) {
	rest = strings.TrimLeftFunc(s, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) })
	return s[:len(s)-len(rest)], rest
}

// formatText writes only printable ASCII, so the file is safe on a terminal.
func formatText(g *stages.Grammar) []byte {
	var out bytes.Buffer
	line := func(name string, symbols []uint32) {
		out.WriteString(name + " " + arrow)
		var letters []byte
		for i, symbol := range symbols {
			if symbol >= stages.Terminals {
				fmt.Fprintf(&out, " X%d", symbol-stages.Terminals+1)
			} else if letters = append(letters, byte(symbol)); i+1 == len(symbols) || symbols[i+1] >= stages.Terminals {
				fmt.Fprintf(&out, " %+q", letters)
				letters = letters[:0]
			}
		}
		out.WriteByte('\n')
	}
	for i := range g.Ends {
		line("X"+strconv.Itoa(i+1), g.Rule(uint32(stages.Terminals+i)))
	}
	line("S", g.Start)
	return out.Bytes()
}
