package grammarfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/stages"
)

func expand(g *stages.Grammar, symbols []uint32) string {
	var text strings.Builder
	for _, symbol := range symbols {
		if symbol < stages.Terminals {
			text.WriteByte(byte(symbol))
		} else {
			text.WriteString(expand(g, g.Rule(symbol)))
		}
	}
	return text.String()
}

const (
	// "ab", then that twice; the start rule is the latter, "b" and the former.
	navarroRules   = "\x02\x00\x00\x00ba" + "\x01\x00\x00\x00\x00\x00\x00\x00" + "\x02\x00\x00\x00\x02\x00\x00\x00"
	navarroStart   = "\x03\x00\x00\x00\x00\x00\x00\x00\x02\x00\x00\x00"
	bigrepairRules = "\x00\x01\x00\x00" + "a\x00\x00\x00b\x00\x00\x00" + "\x00\x01\x00\x00\x00\x01\x00\x00"
	bigrepairStart = "\x01\x01\x00\x00b\x00\x00\x00\x00\x01\x00\x00"
	textRules      = "\xef\xbb\xbf# a comment\r\n\r\nA->\"a\\x62\"\r\n  twice_2 -> A A # more\r\nnone ->\r\nS -> twice_2\"b\" none A"
)

func read(t *testing.T, format, as string, contents ...string) (*stages.Grammar, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "g")
	for i, name := range Files(path, format) {
		if err := os.WriteFile(name, []byte(contents[i]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Read(t.Context(), path+as, format)
}

func TestRead(t *testing.T) {
	for _, c := range [][]string{
		{Navarro, "", navarroRules, navarroStart}, {Navarro, ".R", navarroRules, navarroStart},
		{BigRePair, ".C", bigrepairRules, bigrepairStart}, {Text, "", textRules},
	} {
		if g, err := read(t, c[0], c[1], c[2:]...); err != nil || expand(g, g.Start) != "ababbab" {
			t.Errorf("%s%s: %v, %v", c[0], c[1], g, err)
		}
	}
}

func TestErrorsGiveThePlace(t *testing.T) {
	for want, c := range map[string][]string{
		"g.R, byte 0: its alphabet has 2 letters":        {BigRePair, navarroRules, navarroStart},
		"g.R, byte 20: the file ends inside its alph":    {Navarro, bigrepairRules, bigrepairStart},
		"g.R, byte 6: its alphabet has byte 0 twice":     {Navarro, bigrepairRules + strings.Repeat("\x00", 256), ""},
		"g.R, byte 21: the file ends inside a pair":      {Navarro, navarroRules[:21], navarroStart},
		"g.R, byte 0: the file ends before":              {Navarro, "", ""},
		"g.C, byte 0: symbol 3 is used where only 3 are": {Navarro, navarroRules[:14], navarroStart},
		"g.C, byte 3: the file ends inside a symbol":     {Navarro, navarroRules, "abc"},
		"g.R, byte 4: symbol 256 is used":                {BigRePair, "\x00\x01\x00\x00" + bigrepairRules[12:], ""},
		`g, line 2: "S" is not defined`:                  {Text, "A -> \"a\"\nS -> A S"},
		`g, line 2: "A" is defined twice`:                {Text, "A ->\nA ->"},
		"g, line 1: the string at":                       {Text, "A -> \"a"},
		"g, line 1: a string has bytes":                  {Text, "A -> \"\xe9\""},
		`g, line 1: found "'a'"`:                         {Text, "A -> 'a'"},
		`g, line 1: found "A = B"`:                       {Text, "A = B"},
		"g has no rule":                                  {Text, "# nothing\n"},
	} {
		if _, err := read(t, c[0], "", c[1:]...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFormatsRoundTrip(t *testing.T) {
	g := &stages.Grammar{Start: []uint32{stages.Terminals + 1, '"', stages.Terminals, 0xef, 0xbf, 0xbd}}
	for b := range uint32(stages.Terminals) {
		g.RHS = append(g.RHS, 255-b)
	}
	g.RHS, g.Ends = append(g.RHS, stages.Terminals, 0, stages.Terminals), []uint32{stages.Terminals, stages.Terminals + 3}
	for _, g := range []*stages.Grammar{g, {}} {
		for _, format := range formats {
			var contents []string
			for _, data := range Format(g, format) {
				contents = append(contents, string(data))
			}
			if back, err := read(t, format, "", contents...); err != nil || expand(back, back.Start) != expand(g, g.Start) {
				t.Errorf("%s: another text, or %v", format, err)
			}
		}
	}
}

func FuzzGrammarFiles(f *testing.F) {
	f.Add([]byte(navarroRules), []byte(navarroStart))
	f.Add([]byte(bigrepairRules), []byte(bigrepairStart))
	f.Add([]byte(textRules), []byte{})
	f.Fuzz(func(t *testing.T, rules, start []byte) {
		for _, format := range formats {
			g, err := parsePairs("g", format, rules, start)
			if format == Text {
				g, err = parseText(t.Context(), "g", rules)
			}
			if err != nil {
				continue
			}
			for i := range len(g.Ends) + 1 {
				symbols := g.Start
				if i < len(g.Ends) {
					symbols = g.Rule(uint32(stages.Terminals + i))
				}
				for _, symbol := range symbols {
					if int(symbol) >= stages.Terminals+i {
						t.Fatalf("%s: rule %d mentions symbol %d", format, i, symbol)
					}
				}
			}
		}
	})
}
