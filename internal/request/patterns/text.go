package patterns

import (
	"context"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/input/source"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// OpenText opens a file that a user wrote, or stdin if path is "-". It gives UTF-8,
// whatever the file's compression and byte-order mark. Its errors name the file.
func OpenText(ctx context.Context, path string, stdin io.Reader) (*source.Reader, error) {
	file, err := source.Open(ctx, path, stdin)
	if err == nil {
		if err = file.DecodeText(); err == nil {
			return file, nil
		}
		file.Close()
	}
	return nil, fmt.Errorf("%s: %w", source.Name(path), err)
}

// maxLinesBytes is more than the patterns of one search can take, even in
// hexadecimal. It keeps a file such as /dev/zero from filling the memory.
const maxLinesBytes = 64 << 20

// ReadLines returns every line of a pattern file as grep takes it: with its blanks,
// and even if it is empty. The file is opened, and its lines end, as for [Open].
func ReadLines(ctx context.Context, path string, stdin io.Reader) (lines [][]byte, _ error) {
	file, err := OpenText(ctx, path, stdin)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text := textfile.NewScanner(file.Reader)
	for size := 0; text.More(); size += len(text.EndLine()) {
		line, err := text.Rest(nil, maxLinesBytes)
		if size += len(line); err == nil && size > maxLinesBytes {
			err = fmt.Errorf("a file of patterns may have %d MiB; search for some at a time", maxLinesBytes>>20)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", source.Name(path), err)
		}
		lines = append(lines, line)
	}
	if text.Failed() {
		return nil, fmt.Errorf("%s: %w", source.Name(path), text.Err())
	}
	return lines, nil
}
