package extract

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/input/source"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// maxLine leaves room for the longest name with every byte escaped.
const maxLine = 16 << 20

// ReadList returns the regions in a file, which may be compressed, or in stdin if
// path is "-". Each line that is not empty has a name or a region. What follows a
// tab is ignored, so the rows that docs prints make a list.
func ReadList(ctx context.Context, path string, stdin io.Reader, c catalog.Part) ([]catalog.Region, error) {
	file, err := source.Open(ctx, path, stdin)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Name(path), err)
	}
	defer file.Close()
	if err := file.DecodeText(); err != nil {
		return nil, fmt.Errorf("%s: %w", source.Name(path), err)
	}
	var list []catalog.Region
	var line []byte
	for lines := textfile.NewScanner(file.Reader); ; {
		line, err = lines.NextLine(line, maxLine)
		if errors.Is(err, io.EOF) {
			return list, nil
		}
		var r catalog.Region
		if err == nil {
			text, _, _ := bytes.Cut(line, []byte("\t"))
			r, err = parse(c, string(text))
		}
		if err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", source.Name(path), lines.Line, err)
		}
		list = append(list, r)
	}
}
