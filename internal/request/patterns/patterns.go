// Package patterns reads the patterns of a query, one at a time, from files of
// lines, tables, FASTA, FASTQ or the format of the Pizza&Chili corpus.
package patterns

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/input/source"
	"github.com/gidx-pipe/gidx/internal/request/notice"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
	"github.com/gidx-pipe/gidx/stages/query"
)

// MaxLength is the length of the longest pattern in a file, in bytes. Any
// human chromosome fits.
const MaxLength = 256 << 20

const (
	auto       = "auto"
	lines      = "lines"
	pizzaChili = "pizzachili"
	table      = "table"
)

// Formats are the values of Options.Format.
var Formats = []string{auto, lines, fastx.FASTA, fastx.FASTQ, pizzaChili, table}

// Options say how to read a pattern file.
type Options struct {
	// Name, if it is set, is what messages call the file.
	Name string
	// Format is one of Formats. Empty means "auto": detect it.
	Format string
	// Hex says that each line spells a pattern in hexadecimal.
	Hex    bool
	Target Target
	// Notify hears of patterns that may not be what was meant.
	Notify notice.Func

	maxLength int // lowered by tests
}

// A Target is the search that patterns are meant for.
type Target struct {
	// Contents are those of its index. Among sequences, tables are detected. If there is no
	// text, lines are also trimmed and comments passed over.
	query.Contents
	// Regex says that patterns are regular expressions, and Oligos that the search reads the
	// notations of suppliers itself.
	Regex, Oligos bool
	// Parts says that any part of a pattern may match, as in a read, so that it may be empty.
	Parts bool
	// Assays says that the oligonucleotides in one row of a table are one assay.
	Assays bool
}

func (t Target) onlySequences() bool { return !t.Text && (t.Nucleotides || t.Proteins) }

// A Pattern is a string to search for, and what results call it.
type Pattern struct {
	ID   string
	Text []byte
}

// MarshalText implements encoding.TextMarshaler. It gives the id and the text as two
// cells of a row, since a string of JSON cannot hold every byte.
func (p Pattern) MarshalText() ([]byte, error) {
	return []byte(safetext.Field(p.ID) + "\t" + safetext.Field(string(p.Text))), nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Pattern) UnmarshalText(cells []byte) error {
	id, text, found := strings.Cut(string(cells), "\t")
	if !found {
		return fmt.Errorf("%.40q is not a pattern's id, a tab and its text", cells)
	}
	*p = Pattern{safetext.ParseField(id), []byte(safetext.ParseField(text))}
	return nil
}

// FromArgs returns the patterns of a command line, each its own id.
func FromArgs(args []string, inHex bool) ([]Pattern, error) {
	patterns := make([]Pattern, len(args))
	for i, arg := range args {
		text := []byte(arg)
		if inHex {
			var err error
			if text, err = DecodeHex(text); err != nil {
				return nil, fmt.Errorf("pattern %d: %w", i+1, err)
			}
		}
		if len(text) == 0 {
			return nil, fmt.Errorf("pattern %d is empty", i+1)
		}
		patterns[i] = Pattern{arg, text}
	}
	return patterns, nil
}

// DecodeHex returns the bytes that text spells in hexadecimal. It allows blanks
// between bytes, and 0x before any group of them.
func DecodeHex(text []byte) (decoded []byte, err error) {
	for group := range bytes.FieldsSeq(text) {
		digits := bytes.TrimPrefix(bytes.TrimPrefix(group, []byte("0x")), []byte("0X"))
		if decoded, err = hex.AppendDecode(decoded, digits); err != nil || len(digits) == 0 {
			return nil, fmt.Errorf("%.40q is not hexadecimal: --hex takes two digits for each byte", group)
		}
	}
	return decoded, nil
}

// A Reader gives the patterns of one file.
type Reader struct {
	name    string
	file    *source.Reader
	options Options
	// next returns a pattern whose ID is empty if the file gives it none.
	next  func() (Pattern, error)
	count int64
	line  int64 // of the last pattern

	warnedOfBytes, warnedOfBlanks bool
}

// Open opens a pattern file, which may be compressed, or stdin if path is "-".
func Open(ctx context.Context, path string, stdin io.Reader, options Options) (*Reader, error) {
	switch {
	case options.Format != "" && !slices.Contains(Formats, options.Format):
		return nil, fmt.Errorf("unknown pattern format %q: choose from %s", options.Format, strings.Join(Formats, ", "))
	case options.Format == "" || options.Format == auto:
		options.Format = auto
	case options.Hex && options.Format != lines:
		return nil, fmt.Errorf("--hex reads one pattern a line, not the format %s", options.Format)
	}
	if options.maxLength == 0 {
		options.maxLength = MaxLength
	}
	r := &Reader{name: cmp.Or(options.Name, source.Name(path)), options: options}
	var err error
	if r.file, err = OpenText(ctx, path, stdin); err != nil {
		return nil, err
	}
	if err := r.start(); err != nil {
		r.file.Close()
		return nil, fmt.Errorf("%s: %w", r.name, err)
	}
	return r, nil
}

// Next returns the next pattern, which the caller may keep, or io.EOF. Its id
// is the name of its record or row, or else its number from 1.
func (r *Reader) Next() (Pattern, error) {
	p, err := r.next()
	if errors.Is(err, io.EOF) {
		if r.count == 0 {
			r.options.Notify.Send("the file holds no patterns", "file", r.name)
		}
		return Pattern{}, err
	} else if err != nil {
		return Pattern{}, fmt.Errorf("%s: %w", r.name, err)
	}
	if r.count++; p.ID == "" {
		p.ID = strconv.FormatInt(r.count, 10)
	}
	return p, nil
}

// Close releases the file.
func (r *Reader) Close() error {
	r.file.Close()
	return nil
}

func (r *Reader) start() error {
	format := r.options.Format
	if format == auto {
		var err error
		if format, err = r.detect(); err != nil {
			return fmt.Errorf("%w; name the format with --pattern-format (%s)", err, strings.Join(Formats[1:], ", "))
		}
	}
	switch format {
	case lines:
		r.next = r.lines()
	case table:
		t, err := r.openTable()
		r.next = t.nextPattern
		return err
	case pizzaChili:
		p, err := openPizzaChili(r.file, r.options.maxLength)
		r.next = p.next
		return err
	default:
		r.next = r.records(format)
	}
	return nil
}

func (r *Reader) detect() (string, error) {
	head, err := r.file.Head()
	if err != nil || r.options.Hex {
		return lines, err
	}
	start := bytes.TrimLeft(head, " \t\r\n")
	if bytes.HasPrefix(start, []byte(pizzaChiliStart)) {
		return pizzaChili, nil
	}
	target := r.options.Target
	switch kind, err := fastx.Detect(head, r.name); {
	case kind == fastx.Lookalike && start[0] == '>':
		// Unlike a document, a pattern file is more often FASTA than a quote.
		return "", errors.New("it starts with >, but what follows is not sequences")
	case kind == fastx.FASTA, kind == fastx.FASTQ, err != nil:
		return kind, err
	case isWorkbook(head):
		return "", errors.New("it is a workbook or an archive: save its table as CSV")
	case target.Regex || !target.onlySequences() && (!target.Nucleotides || !runOfBases.Match(head)):
	case isTable(head) || bareBED.Match(head):
		return table, nil
	}
	return lines, nil
}

func (r *Reader) lines() func() (Pattern, error) {
	text, limit := textfile.NewScanner(r.file.Reader), r.options.maxLength
	if r.options.Hex {
		limit *= 3 // two digits and a blank
	}
	return func() (Pattern, error) {
		for {
			line, err := text.NextLine(nil, limit)
			if err != nil {
				return Pattern{}, err
			}
			r.line = text.Line
			if line, err = r.fromLine(line); err != nil {
				return Pattern{}, fmt.Errorf("line %d: %w", text.Line, err)
			} else if len(line) > 0 {
				return Pattern{Text: line}, nil
			}
		}
	}
}

// fromLine returns the pattern on a line, which is empty if there is none.
func (r *Reader) fromLine(line []byte) ([]byte, error) {
	switch {
	case r.options.Hex:
		pattern, err := DecodeHex(line)
		if err == nil && len(pattern) > r.options.maxLength {
			err = r.tooLong()
		}
		return pattern, err
	case r.options.Target.onlySequences():
		if line = bytes.Trim(line, " \t"); len(line) > 0 && fastx.IsComment(line[0]) {
			return nil, nil
		}
	case !r.warnedOfBytes && !utf8.Valid(line):
		r.warnedOfBytes = true
		r.options.Notify.Send("a pattern is not UTF-8: its bytes are searched for as they are", "file", r.name, "line", r.line)
	case !r.warnedOfBlanks && (line[len(line)-1] == ' ' || line[len(line)-1] == '\t'):
		r.warnedOfBlanks = true
		r.options.Notify.Send("a pattern ends with a blank, which is searched for too", "file", r.name, "line", r.line)
	}
	return line, nil
}

func (r *Reader) tooLong() error {
	return fmt.Errorf("the pattern is longer than the limit of %d bytes", r.options.maxLength)
}

func (r *Reader) records(format string) func() (Pattern, error) {
	records := fastx.NewReader(r.file.Reader, fastx.Options{
		FASTQ:     format == fastx.FASTQ,
		AnySymbol: r.options.Format != auto,
		Advice:    "for one pattern a line, use --pattern-format lines",
	})
	var buf bytes.Buffer
	return func() (Pattern, error) {
		if err := records.Next(); err != nil {
			return Pattern{}, err
		}
		r.line = records.Line()
		buf.Reset()
		switch n, err := buf.ReadFrom(io.LimitReader(records, int64(r.options.maxLength)+1)); {
		case err != nil:
			return Pattern{}, err
		case n == 0 && !r.options.Target.Parts:
			return Pattern{}, fmt.Errorf("line %d: the pattern %q is empty", records.Line(), records.Info().Name)
		case n > int64(r.options.maxLength):
			return Pattern{}, fmt.Errorf("line %d: %w", records.Line(), r.tooLong())
		}
		// Case matters in plain documents, so the pattern gets its own back.
		info, text := records.Info(), bytes.Clone(buf.Bytes())
		for _, run := range info.Lower {
			copy(text[run.Start:], bytes.ToLower(text[run.Start:run.End]))
		}
		return Pattern{info.Name, text}, nil
	}
}
