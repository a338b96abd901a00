package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/input/source"
)

// Split cuts a FASTA file, uncompressed or in bgzip, or an uncompressed tar
// archive into units that give the same documents, each ending with the first
// record or member after size bytes. It reads only around the cuts, and an
// archive's headers. Any other unit comes back whole.
func Split(ctx context.Context, c Config, u Unit, size int64) ([]Unit, error) {
	if !u.Mode.IsRegular() || u.Pipe || u.Blob != "" || u.Length > 0 || u.Size <= size || size <= 0 {
		return []Unit{u}, nil
	}
	parts, err := split(ctx, c, u, size)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", u.Name, source.Cause(err))
	}
	return parts, nil
}

func split(ctx context.Context, c Config, u Unit, size int64) ([]Unit, error) {
	handle, err := openListed(nil, u, true)
	if err != nil {
		return nil, err
	}
	defer handle.Close() //nolint:errcheck // it was only read
	buf := make([]byte, source.HeadSize)
	n, err := handle.ReadAt(buf, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if isTarHeader(buf[:n]) && c.format() != formatRaw && c.format() != formatZip {
		return splitTar(ctx, io.NewSectionReader(handle, 0, u.Size), u, size)
	}
	if blockSize(buf[:n]) > 0 {
		return splitBgzip(ctx, io.NewSectionReader(handle, 0, u.Size), u, size, c)
	}
	if !isBareFASTA(buf[:n], u.Name, c) {
		return []Unit{u}, nil
	}
	size = pastTitle(buf[:n], size)
	var parts []Unit
	for part := u; part.Offset < u.Size; part.Offset += part.Length {
		end, err := nextRecord(ctx, io.NewSectionReader(handle, 0, u.Size), part.Offset+size, buf)
		if err != nil {
			return nil, err
		}
		part.Length = end - part.Offset
		parts = append(parts, part)
	}
	return parts, nil
}

// pastTitle returns a size of parts with which the first has a record, and not
// only the title or the comments that may stand in head.
func pastTitle(head []byte, size int64) int64 {
	if fastx.TitleLines(head, fastx.FASTA) > 0 {
		return max(size, 2*source.HeadSize)
	} else if !bytes.HasPrefix(head, []byte(">")) {
		return max(size, int64(recordStart(head))+1)
	}
	return size
}

// isBareFASTA reports whether a file is read as FASTA with no decoder between.
func isBareFASTA(head []byte, name string, c Config) bool {
	return source.Compressor(head) == "" && c.wideOf(head) == nil && formatOf(&sample{name: name, head: head}, c.format()).name == fastx.FASTA
}

// nextRecord returns the offset of the first > that begins a line at or after
// from, which is positive, or else the file's size.
func nextRecord(ctx context.Context, file *io.SectionReader, from int64, buf []byte) (int64, error) {
	// Blocks overlap by a byte, so each > is seen with what precedes it.
	for at := from - 1; at+1 < file.Size(); at += int64(len(buf) - 1) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		n, err := file.ReadAt(buf, at)
		if err != nil && !errors.Is(err, io.EOF) {
			return 0, err
		}
		if i := recordStart(buf[:n]); i > 0 {
			return at + int64(i), nil
		}
	}
	return file.Size(), nil
}

// recordStart returns the place of the first > that follows a line end, or 0.
func recordStart(text []byte) int {
	for i := 1; i < len(text); i++ {
		k := bytes.IndexByte(text[i:], '>')
		if k < 0 {
			break
		}
		if i += k; text[i-1] == '\n' || text[i-1] == '\r' {
			return i
		}
	}
	return 0
}
