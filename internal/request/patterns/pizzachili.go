package patterns

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/input/source"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// A Pizza&Chili file has the line "# number=N length=M ...", and then N
// patterns of M bytes end to end, which may hold any byte.
const pizzaChiliStart = "# number="

type pizzaChiliReader struct {
	text           *textfile.Scanner
	number, length int64
	done           int64
	// converted says that the header ends in CR or CRLF, so that line ends
	// inside patterns have probably been rewritten too.
	converted bool
}

func openPizzaChili(file *source.Reader, maxLength int) (*pizzaChiliReader, error) {
	head, err := file.Head()
	if err != nil {
		return nil, err
	}
	p := &pizzaChiliReader{text: textfile.NewScanner(file.Reader)}
	header, err := p.text.NextLine(nil, source.HeadSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	_, err = fmt.Sscanf(string(bytes.TrimSpace(header)), pizzaChiliStart+"%d length=%d", &p.number, &p.length)
	switch {
	case err != nil || p.number < 0 || p.length < 0:
		return nil, fmt.Errorf("line %d: found %.40q, not a Pizza&Chili header such as \"# number=10 length=8\"; "+
			"for one pattern a line, use --pattern-format lines", p.text.Line, header)
	case p.length == 0 && p.number > 0:
		return nil, fmt.Errorf("line %d: the patterns are empty: the header says length=0", p.text.Line)
	case p.length > int64(maxLength):
		return nil, fmt.Errorf("line %d: length=%d is above the limit of %d bytes", p.text.Line, p.length, maxLength)
	}
	p.converted = p.text.EndLine() != "\n"
	if len(head) < source.HeadSize && p.length > 0 && p.text.More() {
		// The whole file is at hand, so a wrong size need not wait for the end.
		body := p.text.Window
		if have := int64(len(body)) / p.length; have < p.number {
			return nil, p.tooFew(have)
		} else if len(bytes.TrimSpace(body[p.number*p.length:])) > 0 {
			return nil, p.tooMany()
		}
	}
	return p, nil
}

func (p *pizzaChiliReader) next() (Pattern, error) {
	if p.done == p.number {
		for ; p.text.More(); p.text.Window = nil {
			if len(bytes.TrimSpace(p.text.Window)) > 0 {
				return Pattern{}, p.tooMany()
			}
		}
		return Pattern{}, p.text.Err()
	}
	var text []byte // grows with the data, not with what the header claims
	for int64(len(text)) < p.length {
		if !p.text.More() {
			if p.text.Failed() {
				return Pattern{}, p.text.Err()
			}
			return Pattern{}, p.tooFew(p.done)
		}
		n := min(len(p.text.Window), int(p.length)-len(text))
		text, p.text.Window = append(text, p.text.Window[:n]...), p.text.Window[n:]
	}
	p.done++
	if p.converted && bytes.ContainsAny(text, "\r\n") {
		return Pattern{}, fmt.Errorf("pattern %d holds a line end, and the header's CR shows that the file's line ends were converted; "+
			"use the original file", p.done)
	}
	return Pattern{Text: text}, nil
}

func (p *pizzaChiliReader) tooFew(have int64) error {
	return fmt.Errorf("the Pizza&Chili header promises %d patterns of %d bytes, but the file ends after %d", p.number, p.length, have)
}

func (p *pizzaChiliReader) tooMany() error {
	return fmt.Errorf("there is more than the %d patterns of %d bytes that the Pizza&Chili header promises; "+
		"they must stand end to end, with no line ends added or converted", p.number, p.length)
}
