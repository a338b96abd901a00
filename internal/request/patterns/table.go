package patterns

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strconv"
)

// isTable reports whether a file of sequences that starts with head is more than
// a plain list of them: it has columns, or the quotes of a spreadsheet.
func isTable(head []byte) bool {
	s, ambiguity := findShape(head, false) // which opening the table then reports
	return ambiguity != nil || s != nil && (s.separator != undivided || bytes.HasPrefix(head, []byte(`"`)))
}

// isWorkbook reports whether a file starts as those of Excel and LibreOffice do.
func isWorkbook(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0"))
}

// bareBED matches a first row of BED that ends by its sixth column, as those of
// older primer schemes do.
var bareBED = regexp.MustCompile(`\A(#.*\n)*[^\t\n]+\t\d+\t\d+(\t[^\t\n]*){0,3}(\n|\z)`)

const bareBEDAdvice = "the file is BED with positions but no sequences, which a primer scheme has in column 7; " +
	"gidx-pipe extract --bed gets them from an index of the reference"

// A tableReader gives the patterns of CSV, TSV or a primer scheme's BED.
type tableReader struct {
	*Reader
	shape
	rows *rowReader
	// waiting are the patterns of the last row that are not yet returned.
	waiting []Pattern

	warnedOfGap bool
}

func (r *Reader) openTable() (*tableReader, error) {
	head, err := r.file.Head()
	if err != nil {
		return nil, err
	}
	s, err := findShape(head, !r.options.Target.onlySequences())
	switch {
	case err != nil:
		return nil, err
	case s != nil:
	case bareBED.Match(head):
		return nil, errors.New(bareBEDAdvice)
	case len(bytes.TrimSpace(head)) > 0:
		return nil, errors.New(`cannot tell which column of the table holds the patterns: give it the title "sequence" or "pattern"`)
	default:
		s = &shape{separator: undivided}
	}
	return &tableReader{Reader: r, shape: *s, rows: newRowReader(r.file.Reader, s.separator, r.options.maxLength)}, nil
}

func (t *tableReader) nextPattern() (Pattern, error) {
	for len(t.waiting) == 0 {
		next, err := t.rows.next()
		if err != nil {
			return Pattern{}, err
		}
		// Tables that were joined repeat their titles.
		if next.line >= t.firstLine && !next.comment && !slices.Equal(next.cells, t.header.cells) {
			t.line = next.line
			t.waiting = t.patternsOf(next)
		}
	}
	p := t.waiting[0]
	t.waiting = t.waiting[1:]
	return p, nil
}

func (t *tableReader) patternsOf(r row) (found []Pattern) {
	if only := bareSequence(r.cell(0)); t.sequences && len(r.cells) == 1 && len(only) >= 3 && isNucleotides(only) {
		return []Pattern{{Text: []byte(only)}} // a sequence that was added without a name
	}
	name := r.cell(t.shape.name)
	for place, column := range t.patterns {
		text := r.cell(column)
		if t.sequences && (!t.options.Target.Oligos || t.options.Target.Proteins) {
			text = bareSequence(text)
		}
		if text == "" || len(t.patterns) > 1 && isPlaceholder(text) { // a row may lack one of its primers
			continue
		}
		id := name
		if t.options.Target.Assays && len(t.patterns) > 1 {
			id = cmp.Or(name, "line"+strconv.FormatInt(r.line, 10)) + t.roleEnd(place)
		} else if name != "" && len(t.patterns) > 1 {
			id += "_" + cmp.Or(t.header.cell(column), strconv.Itoa(column+1))
		}
		found = append(found, Pattern{id, []byte(text)})
	}
	if len(found) == 0 && !t.warnedOfGap {
		t.warnedOfGap = true
		t.options.Notify.Send("rows with nothing in the column of patterns are passed over; fill it in, or start such a row with #",
			"file", t.Reader.name, "line", r.line, "column", t.patterns[0]+1)
	}
	return found
}
