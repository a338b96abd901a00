package catalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gidx-pipe/gidx/internal/input/source"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// maxLine leaves room for the longest name with every byte escaped.
const maxLine = 16 << 20

// A bedReader reads the rows of a BED file as regions.
type bedReader struct {
	name      string
	file      *source.Reader
	text      *textfile.Scanner
	documents finder
	line      []byte
}

// OpenBED opens a BED file, which may be compressed, or stdin if path is "-". Next
// returns its regions, named as samtools would, and then io.EOF. It closes the file
// when it returns any error.
func (c *Catalog) OpenBED(ctx context.Context, path string, stdin io.Reader) (next func() (Region, error), _ error) {
	b, err := openBED(ctx, path, stdin, c)
	if err != nil {
		return nil, err
	}
	return func() (Region, error) {
		r, err := b.next()
		for c.passOver(r, err) {
			r, err = b.next()
		}
		if err == nil {
			r = c.named(r)
		}
		if err = cmp.Or(c.err, err); err != nil {
			b.file.Close()
		}
		return r, err
	}, nil
}

func openBED(ctx context.Context, path string, stdin io.Reader, c finder) (*bedReader, error) {
	file, err := patterns.OpenText(ctx, path, stdin)
	if err != nil {
		return nil, err
	}
	return &bedReader{name: source.Name(path), file: file, text: textfile.NewScanner(file.Reader), documents: c}, nil
}

// next returns the next row, or io.EOF. It passes over blank lines, comments,
// and track and browser lines.
func (b *bedReader) next() (Region, error) {
	for {
		var err error
		if b.line, err = b.text.NextLine(b.line, maxLine); errors.Is(err, io.EOF) {
			return Region{}, err
		} else if err != nil {
			return Region{}, fmt.Errorf("%s: %w", b.name, err)
		}
		line := strings.TrimPrefix(string(b.line), textfile.BOM)
		r, err := b.parseRow(splitRow(line))
		if err == nil { // even if it looks like a remark: a document has that name
			return r, nil
		}
		if !isRemark(line) {
			return Region{}, fmt.Errorf("%s: line %d: %w", b.name, b.text.Line, err)
		}
	}
}

// splitRow splits at tabs, so that names may hold spaces, or else at blanks.
func splitRow(line string) []string {
	if fields := strings.Split(strings.TrimRight(line, " \t"), "\t"); len(fields) >= 3 {
		return fields
	}
	return strings.Fields(line)
}

func isRemark(line string) bool {
	words := strings.Fields(line)
	if len(words) == 0 || words[0][0] == '#' {
		return true
	}
	// A document's name may start with these words too.
	if fields := splitRow(line); len(fields) > 1 {
		if _, isRow := parsePosition(bare(fields[1])); isRow {
			return false
		}
	}
	return words[0] == "track" || words[0] == "browser"
}

func (b *bedReader) parseRow(fields []string) (r Region, err error) {
	if len(fields) < 3 {
		return r, fmt.Errorf("found %d of the 3 columns that BED needs: document, start and end, separated by tabs", len(fields))
	}
	for i, position := range []*int64{&r.Start, &r.End} {
		var ok bool
		if *position, ok = parsePosition(bare(fields[1+i])); !ok {
			return r, fmt.Errorf("column %d is %.40q, not a position (a line of column titles must start with #)", 2+i, fields[1+i])
		}
	}
	if r.Doc, err = b.document(fields[0]); err != nil {
		return r, err
	}
	switch length := b.documents.Length(r.Doc); {
	case r.Start > r.End:
		return r, fmt.Errorf("the start %d is after the end %d", r.Start, r.End)
	case r.Start > length, r.Start == length && r.End > length:
		return r, fmt.Errorf("the start is %d, but %q has %d bytes", r.Start, fields[0], length)
	case r.End > length:
		r.End, r.Clipped = length, true
	}
	r.Reverse, err = isReverse(fields)
	return r, err
}

// isReverse reads the strand of a row. That is in column 6, or else in the last of four or
// five. Many files are BED in their first three columns only, so other text is data.
func isReverse(fields []string) (bool, error) {
	const strandColumn = 5
	column := min(len(fields)-1, strandColumn)
	if strand := bare(fields[column]); column > 2 && (strand == "+" || strand == "-" || strand == "." && column == strandColumn) {
		return strand == "-", nil
	}
	for column := 3; column < len(fields); column++ {
		// Column 4 names the row, and a primer may well be called "reverse". A -1 may be any measurement.
		if field := bare(fields[column]); field == "-" || column > 3 && meansReverse(field) && (field != "-1" || column == strandColumn) {
			return false, fmt.Errorf("column %d is %.40q, which may be a strand: write + or - in column 6", column+1, field)
		}
	}
	return false, nil
}

// meansReverse knows how other formats and word processors write the - strand.
func meansReverse(field string) bool {
	return slices.Contains([]string{"minus", "reverse", "-1", "(-)", "\u2212", "\u2013"}, strings.ToLower(field))
}

// bare strips the blanks and quotes that R and spreadsheets put around a field.
func bare(field string) string {
	field = strings.TrimSpace(field)
	if len(field) >= 2 && field[0] == '"' && field[len(field)-1] == '"' {
		return field[1 : len(field)-1]
	}
	return field
}

// parsePosition also takes a whole number as R (1e+05) or pandas (7.0) writes it.
func parsePosition(field string) (int64, bool) {
	if n, ok := parseNumber(field); ok {
		return n, true
	}
	const exact = 1 << 53
	f, err := strconv.ParseFloat(field, 64)
	// In 1.000 the point may well be a thousands separator.
	spelled := strings.ContainsAny(field, "eE") || strings.HasSuffix(field, ".0")
	return int64(f), err == nil && spelled && f >= 0 && f < exact && f == math.Trunc(f)
}

// document finds a name as it stands, or as locate prints it, or else bare.
func (b *bedReader) document(field string) (int, error) {
	doc, err := findDocument(field, b.documents)
	if !errors.Is(err, errUnknown) {
		return doc, err
	}
	return findDocument(safetext.ParseField(bare(field)), b.documents)
}
