package oracle

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
)

// Expression returns a random regular expression over some atoms, which can be
// repeated, and some anchors, which are not.
func Expression(rng *rand.Rand, atoms, anchors []string) string {
	var part func(depth int) string
	part = func(depth int) string {
		var out strings.Builder
		for range 1 + rng.IntN(2+depth) {
			switch choice := rng.IntN(10); {
			case choice == 0 && len(anchors) > 0:
				out.WriteString(anchors[rng.IntN(len(anchors))])
				continue
			case choice <= 2 && depth > 0:
				out.WriteString("(" + part(depth-1) + "|" + part(depth-1) + ")")
			default:
				out.WriteString(atoms[rng.IntN(len(atoms))])
			}
			least := rng.IntN(3)
			if repeats := []string{"*", "+", "?", fmt.Sprintf("{%d,%d}", least, least+rng.IntN(3)), fmt.Sprintf("{%d,}", least)}; rng.IntN(3) == 0 {
				out.WriteString(repeats[rng.IntN(len(repeats))])
			}
		}
		return out.String()
	}
	return part(rng.IntN(3))
}

// A Line is a line of a text, with what an expression finds in it.
type Line struct {
	Start, End int64
	Matches    bool
	// Spans has the start and end in the text of each match that grep -o prints.
	Spans [][2]int64
}

// Lines runs an expression in Go's syntax on each line of a text.
func Lines(expression string, text []byte) []Line {
	re := regexp.MustCompile(expression)
	re.Longest()
	var lines []Line
	var start int64
	for whole := range bytes.Lines(text) {
		content := bytes.TrimSuffix(whole, []byte{'\n'})
		line := Line{Start: start, End: start + int64(len(content))}
		for _, span := range re.FindAllIndex(content, -1) {
			line.Matches = true
			if span[0] < span[1] {
				line.Spans = append(line.Spans, [2]int64{start + int64(span[0]), start + int64(span[1])})
			}
		}
		lines = append(lines, line)
		start += int64(len(whole))
	}
	return lines
}

// Phrases returns a repetitive text of about size bytes, made of some words.
func Phrases(rng *rand.Rand, words []string, size int) []byte {
	var text []string
	for length := 0; length < size; {
		added := []string{words[rng.IntN(len(words))]}
		if len(text) > 0 && rng.IntN(6) == 0 {
			from := rng.IntN(len(text))
			added = text[from:min(len(text), from+1+rng.IntN(30))]
		}
		text = append(text, added...)
		length += len(strings.Join(added, ""))
	}
	return []byte(strings.Join(text, ""))
}
