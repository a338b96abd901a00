package server

import (
	"bytes"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/stages/query"
)

const (
	// maxShownLine is how much of a matching line is given, of which up to
	// shownLead comes before its first match.
	maxShownLine, shownLead = 1000, 200
	// maxShownNeighbour is how much of a line of context is given, and
	// contextReach how far from the matching line such lines are looked for.
	maxShownNeighbour, contextReach = 300, 8 << 10
)

// An excerpter reads short parts of one document, whose lines may have any length.
type excerpter struct {
	document query.Document
	err      error // the first
}

func (e *excerpter) read(start, end int64) []byte {
	text := make([]byte, max(min(end, e.document.Length)-start, 0))
	if len(text) > 0 && e.err == nil {
		if n, err := e.document.ReadAt(text, start); n < len(text) {
			e.err = err
		}
	}
	return text
}

// marked returns the range of a line that is shown, and its text in parts. Those at
// odd places are the matches.
func (e *excerpter) marked(line query.Line, spans []query.Span) (start, end int64, parts []string) {
	start = line.Start
	if len(spans) > 0 && spans[0].End > start+maxShownLine {
		start = max(start, spans[0].Start-shownLead)
	}
	text := e.read(start, min(line.End, start+maxShownLine+1))
	for i := 1; i < utf8.UTFMax && start > line.Start && len(text) > 0 && !utf8.RuneStart(text[0]); i++ {
		start, text = start+1, text[1:]
	}
	if start+int64(len(text)) < line.End {
		text = cutAtLetter(text, len(text)-1)
	}
	end = start + int64(len(text))
	at := start
	for _, span := range spans {
		if span.Start >= end {
			break
		}
		from, to := max(span.Start, at), min(span.End, end)
		parts = append(parts, string(text[at-start:from-start]), string(text[from-start:to-start]))
		at = to
	}
	return start, end, append(parts, string(text[at-start:]))
}

// cutAtLetter returns up to so many bytes of a longer text, without splitting a letter.
func cutAtLetter(text []byte, size int) []byte {
	for i := 1; i < utf8.UTFMax && size > 0 && !utf8.RuneStart(text[size]); i++ {
		size--
	}
	return text[:size]
}

// before returns up to so many lines before the one that starts at an offset.
func (e *excerpter) before(start int64, count int) []string {
	if count == 0 || start == 0 {
		return []string{}
	}
	from := max(start-contextReach, 0)
	lines := bytes.Split(e.read(from, start-1), []byte{'\n'})
	if from > 0 { // the first may have begun earlier
		lines = lines[1:]
	}
	return neighbours(lines[max(len(lines)-count, 0):])
}

// after returns up to so many lines after the one that ends at an offset.
func (e *excerpter) after(end int64, count int) []string {
	if count == 0 || end+1 >= e.document.Length {
		return []string{}
	}
	text := e.read(end+1, end+1+contextReach)
	lines := bytes.SplitN(bytes.TrimSuffix(text, []byte{'\n'}), []byte{'\n'}, count+1)
	if last := len(lines) - 1; end+1+contextReach < e.document.Length && len(lines[last]) <= maxShownNeighbour {
		lines = lines[:last] // it may go on, and would be taken for whole
	}
	return neighbours(lines[:min(count, len(lines))])
}

func neighbours(lines [][]byte) []string {
	texts := make([]string, len(lines))
	for i, line := range lines {
		texts[i] = string(line)
		if len(line) > maxShownNeighbour {
			texts[i] = string(cutAtLetter(line, maxShownNeighbour)) + "…"
		}
	}
	return texts
}
