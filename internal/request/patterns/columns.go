package patterns

// A table's patterns are in every column that is mostly oligonucleotides, or else in the
// one column that stands out by its bases, its title or its peptides; if two do, that is
// an error. Its separator is the first that divides most rows and leaves such a column.

import (
	"bufio"
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/gidx-pipe/gidx/internal/input/source"
)

// sampleRows is how many rows decide what the columns of a table hold.
const sampleRows = 200

// A shape says where the patterns and their names are in a table.
type shape struct {
	separator rune
	// patterns are the columns of patterns. A table of primer pairs has several.
	patterns []int
	// name is the column of names, or -1.
	name int
	// sequences says that the patterns are sequences, and not any text.
	sequences bool
	// header has the titles of the columns, if there are any. Like all rows
	// before firstLine, it holds no pattern.
	header    row
	firstLine int64
}

// findShape returns the shape of the table that starts with head, or nil if no column
// holds patterns. With anyText the patterns need not be sequences.
func findShape(head []byte, anyText bool) (*shape, error) {
	for _, separator := range separators + string([]rune{blanks, undivided}) {
		s, rows := &shape{separator: separator}, sample(head, separator)
		ambiguity := s.findPatterns(withoutComments(rows), anyText)
		if s.patterns == nil {
			continue
		}
		if data := s.findHeader(rows); s.divides(data) {
			s.findName(data)
			return s, ambiguity
		}
	}
	return nil, nil
}

func sample(head []byte, separator rune) (rows []row) {
	if end := bytes.LastIndexAny(head, "\r\n"); len(head) == source.HeadSize && end > 0 {
		head = head[:end] // the last line may be cut short
	}
	reader := newRowReader(bufio.NewReader(bytes.NewReader(head)), separator, len(head))
	for len(rows) < sampleRows {
		next, err := reader.next()
		if err != nil {
			break // reading the table itself will report it
		}
		// Excel takes a first line such as sep=; as the separator's name.
		if len(rows) > 0 || !strings.HasPrefix(next.cell(0), "sep=") {
			rows = append(rows, next)
		}
	}
	return rows
}

// isOutside reports whether a row is a comment, or a caption in a single cell.
func (s *shape) isOutside(r row) bool { return r.comment || r.filled() < 2 && s.separator != undivided }

// findPatterns sets the columns of patterns. If it returns an error, they are the rivals.
func (s *shape) findPatterns(rows []row, anyText bool) error {
	if s.patterns, s.sequences = oligoColumns(rows), true; s.patterns != nil {
		return nil
	}
	bases, titled := richestColumns(rows, isBases), s.titledColumns(rows)
	var others []int
	if anyText && bases == nil && titled == nil {
		others = s.lastOfTwo(rows)
	} else if !anyText && !slices.ContainsFunc(rows, isBED) { // whose names, such as RIGHT, pass for peptides
		others = richestColumns(rows, peptide.MatchString)
	}
	s.sequences = !anyText || len(bases) == 1
	for _, columns := range [][]int{bases, titled, others} {
		if len(columns) == 1 {
			s.patterns = columns
			return nil
		}
	}
	if s.patterns = slices.Concat(bases, titled, others); s.patterns == nil {
		return nil
	}
	return fmt.Errorf(`columns %d and %d could both hold the patterns: give only one of them the title "sequence" or "pattern"`,
		s.patterns[0]+1, s.patterns[1]+1)
}

// valuesOf returns a column's cells as bare sequences, less titles and placeholders.
func valuesOf(rows []row, column int) (values []string) {
	for _, r := range rows {
		if bare := basesOf(r.cell(column)); !isPlaceholder(bare) && !isTitle(r.cell(column)) {
			values = append(values, bare)
		}
	}
	return values
}

func oligoColumns(rows []row) (columns []int) {
	for column := range width(rows) {
		if values := valuesOf(rows, column); 2*count(values, isOligo) > len(values) {
			columns = append(columns, column)
		}
	}
	return columns
}

// richestColumns returns the column with the most letters in values that fit, and any
// that has over three quarters as many. A third of the rows must have such a value.
func richestColumns(rows []row, fits func(string) bool) (columns []int) {
	letters := make([]int, width(rows))
	for column := range letters {
		if values := slices.DeleteFunc(valuesOf(rows, column), func(v string) bool { return !fits(v) }); 3*len(values) >= len(rows) {
			letters[column] = len(strings.Join(values, ""))
		}
	}
	for column, n := range letters {
		if 4*n > 3*slices.Max(letters) {
			columns = append(columns, column)
		}
	}
	return columns
}

// titledColumns returns the columns that a row near the top calls patterns. Between
// blanks, a title cannot be told from a word of a caption.
func (s *shape) titledColumns(rows []row) (columns []int) {
	for i := 0; i < min(len(rows), 10) && columns == nil && s.separator != blanks; i++ {
		for column, cell := range rows[i].cells {
			if !s.isOutside(rows[i]) && isTitle(cell) && patternTitle.MatchString(cell) {
				columns = append(columns, column)
			}
		}
	}
	return columns
}

// lastOfTwo is for text without a title. It returns the second column if most rows are a
// name and a pattern, and the first if most have no separator at all.
func (s *shape) lastOfTwo(rows []row) []int {
	cells := 2
	if s.separator == undivided {
		cells = 1
	}
	fitting := count(rows, func(r row) bool { return r.filled() == cells && !strings.ContainsAny(r.cell(0), separators) })
	if s.separator == blanks || 2*fitting <= len(rows) {
		return nil
	}
	return []int{cells - 1}
}

// findHeader returns the rows of data. They start below the title of the patterns'
// column, or else at the first that has a pattern.
func (s *shape) findHeader(rows []row) (data []row) {
	column := s.patterns[0]
	first := slices.IndexFunc(rows, func(r row) bool {
		cell := r.cell(column)
		if s.sequences {
			return !r.comment && !isTitle(cell) && isSequence(cell)
		}
		return !s.isOutside(r) && !isTitle(cell) && cell != ""
	})
	if first < 0 {
		first = len(rows)
	}
	start := slices.IndexFunc(rows[:first], s.lacksOnlySequence)
	if start < 0 {
		start = first
	}
	for i, r := range rows[:first] {
		if !s.isOutside(r) && isTitle(r.cell(column)) {
			start = i + 1
		}
	}
	if start > 0 {
		above := rows[start-1]
		if title := above.cell(column); title != "" && (!above.comment || isTitle(title)) {
			s.header = above
		}
		s.firstLine = above.line + 1
	}
	return withoutComments(rows[start:])
}

// lacksOnlySequence tells a row such as "p1,TBD", which must not be dropped unnoticed,
// from titles in unknown words. Titles seldom hold digits, and names often do.
func (s *shape) lacksOnlySequence(r row) bool {
	pattern := r.cell(s.patterns[0])
	return !s.isOutside(r) && s.separator != blanks && pattern != "" && !slices.ContainsFunc(r.cells, isNameTitle) &&
		slices.ContainsFunc(r.cells, func(cell string) bool { return cell != pattern && strings.ContainsAny(cell, "0123456789") })
}

// divides reports whether the separator is the one that divides the rows of data.
func (s *shape) divides(data []row) bool {
	switch {
	case len(data) == 0:
		return s.header.cells != nil && !s.isOutside(s.header)
	case s.separator == undivided:
		return !slices.ContainsFunc(data, func(r row) bool { return strings.Contains(r.cell(0), "\t") })
	case s.separator == blanks && slices.ContainsFunc(data, func(r row) bool {
		// Blanks also stand in names, and between the groups of bases of one sequence.
		return len(r.cells) != len(data[0].cells) || count(r.cells, isBases) > 1 || isBases(strings.Join(r.cells, ""))
	}):
		return false
	}
	return 2*count(data, func(r row) bool { return len(r.cells) > 1 }) >= len(data)
}

// findName sets the column of names. It goes by the title or the place in BED, and
// then by the number of different words, or of different whole numbers.
func (s *shape) findName(data []row) {
	s.name = -1
	var best []int
	for column := range width(data) {
		words, numbers := map[string]bool{}, map[string]bool{}
		for _, r := range data {
			if cell := r.cell(column); strings.ContainsFunc(cell, unicode.IsLetter) {
				words[cell] = true
			} else if integer.MatchString(cell) {
				numbers[cell] = true
			}
		}
		rank := 0
		switch title := s.header.cell(column); {
		case slices.Contains(s.patterns, column):
			continue
		case nameTitle.MatchString(title):
			rank = 4
		case column == 3 && isBED(data[0]) && s.patterns[0] > column:
			rank = 3
		case idTitle.MatchString(title):
			rank = 2
		case primerTitle.MatchString(title) && len(words) > 0:
			rank = 1
		case len(words) == 0 && (title != "" || len(numbers) < len(data)): // such as a strand, a pool or a temperature
			continue
		}
		if merit := []int{rank, len(words), len(numbers)}; slices.Compare(merit, best) > 0 {
			s.name, best = column, merit
		}
	}
}
