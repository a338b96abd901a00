package catalog

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/input/source"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// ReadList returns the regions in a file, which may be compressed, or in stdin if
// path is "-". Each line that is not empty has a name or a region. What follows a
// tab is ignored, so the rows that docs prints make a list.
func (p Part) ReadList(ctx context.Context, path string, stdin io.Reader) ([]Region, error) {
	file, err := patterns.OpenText(ctx, path, stdin)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var list []Region
	var line []byte
	for lines := textfile.NewScanner(file.Reader); ; {
		line, err = lines.NextLine(line, maxLine)
		if errors.Is(err, io.EOF) {
			return list, nil
		}
		var r Region
		if err == nil {
			text, _, _ := bytes.Cut(line, []byte("\t"))
			r, err = p.region(string(text))
		}
		if p.passOver(r, err) {
			continue
		} else if err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", source.Name(path), lines.Line, err)
		}
		list = append(list, r)
	}
}
