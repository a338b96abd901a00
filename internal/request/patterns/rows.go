package patterns

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// separators are the characters that may divide cells, in the order in which they are
// tried. A semicolon comes before a comma, which is then part of a number such as 60,5.
const separators = "\t;,|"

// Two more separators are no single character.
const (
	// blanks separates cells by any run of spaces and tabs.
	blanks = ' '
	// undivided makes each line one cell.
	undivided = 0x1f
)

// A row is a line of a table, or several if a quoted cell holds line ends.
type row struct {
	line    int64
	cells   []string
	comment bool // it starts with #
}

// cell returns a cell without the blanks around it, or "" if there is none.
func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return strings.TrimSpace(r.cells[column])
}

// filled returns the number of cells that are not empty.
func (r row) filled() int {
	return count(r.cells, func(cell string) bool { return strings.TrimSpace(cell) != "" })
}

// isBED reports whether a row has a start and an end in columns 2 and 3.
func isBED(r row) bool { return integer.MatchString(r.cell(1)) && integer.MatchString(r.cell(2)) }

func withoutComments(rows []row) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.comment })
}

// width returns the number of cells in the longest of some rows.
func width(rows []row) (cells int) {
	for _, r := range rows {
		cells = max(cells, len(r.cells))
	}
	return cells
}

// count returns the number of items that fit.
func count[T any](items []T, fits func(T) bool) (n int) {
	for _, item := range items {
		if fits(item) {
			n++
		}
	}
	return n
}

// A rowReader splits text into rows. It finds the lines itself, because
// encoding/csv neither ends a line at a lone CR nor limits its length.
type rowReader struct {
	text      *textfile.Scanner
	separator rune
	limit     int
}

func newRowReader(text *bufio.Reader, separator rune, limit int) *rowReader {
	return &rowReader{textfile.NewScanner(text), separator, limit}
}

// next returns the next row that has anything in it, or io.EOF.
func (r *rowReader) next() (row, error) {
	for {
		text, err := r.text.NextLine(nil, r.limit)
		if err != nil {
			return row{}, err
		}
		// Files that were joined keep their byte-order marks.
		line := strings.TrimPrefix(string(text), textfile.BOM)
		next := row{line: r.text.Line, comment: strings.HasPrefix(strings.TrimLeft(line, " \t"), "#")}
		if !next.comment && r.endsInsideQuotes(line) {
			if line, err = r.finishQuotes(line); err != nil {
				return row{}, fmt.Errorf("line %d: %w", next.line, err)
			}
		}
		next.cells = r.split(line)
		isRule := r.separator == '|' && strings.Trim(line, "|-: ") == "" // under the titles in Markdown
		if next.filled() > 0 && !isRule {
			return next, nil
		}
	}
}

func (r *rowReader) parse(line string, lazyQuotes bool) ([]string, error) {
	cells := csv.NewReader(strings.NewReader(line))
	cells.Comma, cells.LazyQuotes = r.separator, lazyQuotes
	cells.TrimLeadingSpace = r.separator != '\t' // it would swallow empty cells
	return cells.Read()
}

// endsInsideQuotes tells a cell that opens with a quote and has not closed from
// one with a stray quote in its middle, such as 5" gel.
func (r *rowReader) endsInsideQuotes(line string) bool {
	if strings.Count(line, `"`)%2 == 0 {
		return false
	}
	_, err := r.parse(line, false)
	return errors.Is(err, csv.ErrQuote)
}

// finishQuotes adds lines until the open quote is closed.
func (r *rowReader) finishQuotes(first string) (string, error) {
	unclosed := errors.New("a cell opens with a quote that is not closed")
	joined := []byte(first)
	for quotes := 1; quotes%2 == 1; {
		more, err := r.text.NextLine(nil, r.limit)
		if errors.Is(err, io.EOF) || len(joined)+len(more) > r.limit {
			return "", unclosed
		} else if err != nil {
			return "", err
		}
		quotes += strings.Count(string(more), `"`)
		joined = append(append(joined, '\n'), more...)
	}
	// If the quote that closed the cell in fact opens another, rows were swallowed.
	if _, err := r.parse(string(joined), false); err != nil {
		return "", unclosed
	}
	return string(joined), nil
}

func (r *rowReader) split(line string) []string {
	if r.separator == blanks {
		line = strings.TrimSpace(strings.ReplaceAll(line, "\t", " "))
	}
	if strings.Contains(line, `"`) {
		if cells, err := r.parse(line, true); err == nil {
			return cells
		}
	}
	if r.separator == blanks {
		return strings.Fields(line)
	}
	return strings.Split(line, string(r.separator))
}
