package patterns

import (
	"bufio"
	"bytes"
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
	// data are the rows of the sample from firstLine on.
	data []row
}

// findShape works out the shape of the table that starts with head. It tries
// each separator, and keeps the one that divides the most rows so that a
// pattern stands in its column. With anyText the patterns need not be sequences.
func findShape(head []byte, anyText bool) (best shape, found bool) {
	if len(head) == source.HeadSize { // the last line may be cut short
		if end := bytes.LastIndexAny(head, "\r\n"); end > 0 {
			head = head[:end]
		}
	}
	most := 0
	for _, separator := range []rune{'\t', ',', ';', '|', blanks, undivided} {
		s, rows := shape{separator: separator}, sample(head, separator)
		if !s.findPatterns(rows, anyText) {
			continue
		}
		s.findHeader(rows)
		s.findName()
		if support := s.support(); support > most {
			best, most = s, support
		}
	}
	return best, most > 0
}

func sample(head []byte, separator rune) (rows []row) {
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

// findPatterns sets the columns of patterns, and reports whether there are any.
// Nucleotides are known by their letters, and other patterns by their title or
// else their place.
func (s *shape) findPatterns(rows []row, anyText bool) bool {
	s.patterns, s.sequences = nucleotideColumns(rows), true
	if len(s.patterns) > 0 {
		return true
	}
	s.sequences = !anyText
	for _, r := range rows[:min(len(rows), 10)] {
		column := slices.IndexFunc(r.cells, func(cell string) bool { return isTitle(cell) && patternTitle().MatchString(cell) })
		// A title above the table, such as "My patterns", has only one cell.
		if column >= 0 && (r.filled() > 1 && !r.comment || s.separator == undivided) && s.separator != blanks {
			s.patterns = []int{column}
			return true
		}
	}
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.comment })
	if len(rows) == 0 {
		return false
	}
	last := rows[len(rows)-1]
	switch {
	case anyText && s.separator == undivided:
		s.patterns = []int{0}
	case anyText && s.separator != blanks && last.filled() == 2:
		s.patterns = []int{1}
	case !anyText && !isBED(last):
		s.patterns = bestColumn(rows, peptide().MatchString)
	}
	return len(s.patterns) > 0
}

// nucleotideColumns returns the columns that hold mostly oligonucleotides, or
// else the one with the most of any shorter runs of bases.
func nucleotideColumns(rows []row) (columns []int) {
	// Shorter than this, a gene's name such as GATA or ACTA could pass for one.
	const oligonucleotide = 6
	var filled, long []int
	for _, r := range rows {
		for column := range r.cells {
			if column == len(filled) {
				filled, long = append(filled, 0), append(long, 0)
			}
			cell := bareSequence(r.cell(column))
			if r.comment || isPlaceholder(cell) || isTitle(r.cell(column)) {
				continue
			}
			filled[column]++
			if len(cell) >= oligonucleotide && resemblesNucleotides(cell) {
				long[column]++
			}
		}
	}
	for column := range filled {
		if 2*long[column] > filled[column] {
			columns = append(columns, column)
		}
	}
	if len(columns) > 0 {
		return columns
	}
	return bestColumn(rows, func(cell string) bool { return len(cell) >= 3 && isNucleotides(cell) })
}

// bestColumn returns the column with the most letters in cells that fit, if
// those are a third of the rows or more.
func bestColumn(rows []row, fits func(string) bool) []int {
	letters, cells, best, total := map[int]int{}, map[int]int{}, 0, 0
	for _, r := range rows {
		if r.comment {
			continue
		}
		total++
		for column := range r.cells {
			if cell := bareSequence(r.cell(column)); fits(cell) && !isTitle(cell) {
				letters[column] += len(cell)
				cells[column]++
			}
			if letters[column] > letters[best] {
				best = column
			}
		}
	}
	if cells[best] == 0 || 3*cells[best] < total {
		return nil
	}
	return []int{best}
}

// findHeader divides the sample into a preamble, which may end in a row of
// titles, and the data.
func (s *shape) findHeader(rows []row) {
	first := slices.IndexFunc(rows, s.isData)
	if first < 0 {
		first = len(rows)
	}
	// Once there are known titles, all that follows is data, however it looks.
	for above := first - 1; above >= 0; above-- {
		if r := rows[above]; isTitle(r.cell(s.patterns[0])) && (r.filled() > 1 || s.separator == undivided) && !r.comment {
			first = above + 1
			break
		}
	}
	if first > 0 && rows[first-1].cell(s.patterns[0]) != "" && (!rows[first-1].comment || isTitle(rows[first-1].cell(s.patterns[0]))) {
		s.header = rows[first-1]
	}
	if first > 0 {
		s.firstLine = rows[first-1].line + 1
	}
	s.data = slices.DeleteFunc(slices.Clone(rows[first:]), func(r row) bool { return r.comment })
}

// isData reports whether a row near the top can be the first with a pattern.
func (s *shape) isData(r row) bool {
	cell := r.cell(s.patterns[0])
	switch {
	case r.comment || cell == "" || isTitle(cell):
		return false
	case !s.sequences:
		return r.filled() > 1 || s.separator == undivided
	case resemblesNucleotides(bareSequence(cell)), isNucleotides(cell), peptide().MatchString(cell):
		return true
	}
	// Titles seldom hold digits and names often do, so a row such as "p1,TBD"
	// is data with a bad sequence, which gets a warning.
	return r.filled() > 1 && s.separator != blanks && !slices.ContainsFunc(r.cells, isNameTitle) &&
		slices.ContainsFunc(r.cells, func(other string) bool { return other != cell && strings.ContainsAny(other, "0123456789") })
}

// isBED reports whether a row has a start and an end in columns 2 and 3.
func isBED(r row) bool { return integer().MatchString(r.cell(1)) && integer().MatchString(r.cell(2)) }

// findName sets the column of names: by its title, by its place in BED, or else
// as the one with the most different words.
func (s *shape) findName() {
	s.name = -1
	width := len(s.header.cells)
	for _, r := range s.data {
		width = max(width, len(r.cells))
	}
	var best []int
	for column := range width {
		if slices.Contains(s.patterns, column) {
			continue
		}
		if merit := s.meritAsName(column); merit != nil && slices.Compare(merit, best) > 0 {
			s.name, best = column, merit
		}
	}
}

// meritAsName returns the reasons to take a column for the names, the weightiest
// first, or nil if it cannot be.
func (s *shape) meritAsName(column int) []int {
	words, numbers := map[string]bool{}, map[string]bool{}
	for _, r := range s.data {
		if cell := r.cell(column); strings.ContainsFunc(cell, unicode.IsLetter) {
			words[cell] = true
		} else if integer().MatchString(cell) {
			numbers[cell] = true
		}
	}
	rank := 0
	switch title := s.header.cell(column); {
	case nameTitle().MatchString(title):
		rank = 4
	case column == 3 && len(s.data) > 0 && isBED(s.data[0]) && s.patterns[0] > column:
		rank = 3
	case idTitle().MatchString(title):
		rank = 2
	case primerTitle().MatchString(title) && len(words) > 0:
		rank = 1
	case len(words) == 0 && (title != "" || len(numbers) < len(s.data)): // such as a strand, a pool or a temperature
		return nil
	}
	return []int{rank, len(words), len(numbers)}
}

// support says how well the shape fits its sample. It is 0 if it does not.
func (s *shape) support() int {
	divided, whole := 0, 0
	for _, r := range s.data {
		switch {
		case s.separator == blanks && !s.fitsBlanks(r):
			return 0
		case !slices.ContainsFunc(s.patterns, func(column int) bool { return r.cell(column) != "" }):
		case len(r.cells) > 1:
			divided++
		default:
			whole++
		}
	}
	if s.separator == undivided {
		// One column is the last resort, and no reading for lines with separators.
		if slices.ContainsFunc(s.data, func(r row) bool { return strings.Contains(r.cell(0), "\t") }) {
			return 0
		}
		return min(whole+len(s.header.cells), 1)
	}
	if divided < whole || divided == 0 && (len(s.data) > 0 || len(s.header.cells) < 2) {
		return 0
	}
	if s.separator == blanks { // they also divide the words of any other table
		return 2
	}
	return 3 + divided
}

// fitsBlanks reports whether blanks clearly separate a row's cells. They may
// also stand inside a name, or between the groups of letters of one sequence.
func (s *shape) fitsBlanks(r row) bool {
	groups := 0
	for _, cell := range r.cells {
		if len(cell) >= 3 && isNucleotides(bareSequence(cell)) {
			groups++
		}
	}
	return groups <= 1 && len(r.cells) == len(s.data[0].cells) && !isNucleotides(bareSequence(strings.Join(r.cells, "")))
}
