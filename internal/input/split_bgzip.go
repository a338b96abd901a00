package input

// A bgzip file is a series of gzip members, the blocks, each of which states
// its size and holds at most 64 KiB (the SAM specification, section 4.1). So a
// reader can begin at any block, and a cut costs the decoding of one record.

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"

	"github.com/gidx-pipe/gidx/internal/input/source"
)

const (
	bgzipHeader = 18
	bgzipBlock  = 64 << 10
	bgzipMagic  = "\x1f\x8b\x08\x04"
	// bgzipField is the only extra field, at byte 10. The block's size follows.
	bgzipField = "\x06\x00BC\x02\x00"
	// bgzipEnd is the empty block that ends a file.
	bgzipEnd = bgzipMagic + "\x00\x00\x00\x00\x00\xff" + bgzipField + "\x1b\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"
)

// blockSize returns the size of the block that begins data, or 0 if none does.
func blockSize(data []byte) int {
	if len(data) < bgzipHeader || string(data[:4]) != bgzipMagic || string(data[10:16]) != bgzipField {
		return 0
	}
	return int(binary.LittleEndian.Uint16(data[16:])) + 1
}

// blocks reads a bgzip file. What it cannot decode is only no place for a cut:
// the reader of the part that has it will report it.
type blocks struct {
	file *io.SectionReader
	raw  []byte
}

func (b *blocks) read(offset int64) []byte {
	n, _ := b.file.ReadAt(b.raw, offset)
	return b.raw[:n]
}

// decodeBlock returns the text and the size of the block that begins data, or 0.
func decodeBlock(data []byte) ([]byte, int) {
	size := blockSize(data)
	if size == 0 || size > len(data) {
		return nil, 0
	}
	r, err := gzip.NewReader(bytes.NewReader(data[:size]))
	if err != nil {
		return nil, 0
	}
	text, err := io.ReadAll(io.LimitReader(r, bgzipBlock+1))
	if err != nil || len(text) > bgzipBlock {
		return nil, 0
	}
	return text, size
}

// nextRecord finds a > that begins a line, in a block at or after from. It
// returns the block's offset and the place in its text, or the file's size.
//
// The first block is known by its header and checksum. Were that ever the inside
// of another, the part before would end in mid-block, which is an error.
func (b *blocks) nextRecord(ctx context.Context, from int64) (offset, skip int64) {
	data := b.read(from)
	for i := range min(len(data), bgzipBlock) {
		if _, size := decodeBlock(data[i:]); size > 0 {
			offset = from + int64(i)
			break
		}
	}
	for before := byte(0); offset > 0 && ctx.Err() == nil; {
		text, size := decodeBlock(b.read(offset))
		if size == 0 {
			break
		}
		text = append([]byte{before}, text...)
		if i := recordStart(text); i > 0 {
			return offset, int64(i - 1)
		}
		offset, before = offset+int64(size), text[len(text)-1]
	}
	return b.file.Size(), 0
}

// splitBgzip cuts a bgzip file between records, if it is read as FASTA.
func splitBgzip(ctx context.Context, file *io.SectionReader, u Unit, size int64, c Config) ([]Unit, error) {
	text, err := decompressed(ctx, io.NewSectionReader(file, 0, u.Size))
	if err != nil {
		return []Unit{u}, ctx.Err()
	}
	defer text.Close()
	head, err := text.Head()
	if err != nil || !isBareFASTA(head, u.Name, c) {
		return []Unit{u}, ctx.Err()
	}
	size = pastTitle(head, size)
	var parts []Unit
	b := &blocks{file, make([]byte, 2*bgzipBlock)}
	for u.Bgzip = true; u.Offset < u.Size; u.Offset, u.Skip = u.Offset+u.Length, u.Tail {
		var end int64
		end, u.Tail = b.nextRecord(ctx, u.Offset+size)
		u.Length = end - u.Offset
		parts = append(parts, u)
	}
	return parts, ctx.Err()
}

// decompressed removes one layer of compression.
func decompressed(ctx context.Context, r io.Reader) (*source.Reader, error) {
	text := source.New(ctx, r)
	if _, err := text.Decompress(1); err != nil {
		text.Close()
		return nil, err
	}
	return text, nil
}

// openBgzip returns the text of a part from splitBgzip.
func openBgzip(ctx context.Context, file io.ReaderAt, u Unit) (*source.Reader, error) {
	var own io.Reader = io.NewSectionReader(file, u.Offset, u.Length)
	var tail []byte
	if end := u.Offset + u.Length; end < u.Size {
		own = io.MultiReader(own, bytes.NewReader([]byte(bgzipEnd)))
		next := blocks{io.NewSectionReader(file, 0, u.Size), make([]byte, bgzipBlock)}
		if tail, _ = decodeBlock(next.read(end)); u.Tail < 0 || u.Tail >= int64(len(tail)) {
			return nil, errors.New("the block in which this part ends cannot be read")
		}
		tail = tail[:u.Tail]
	}
	text, err := decompressed(ctx, own)
	if err != nil {
		return nil, err
	}
	if _, err := text.Discard(int(u.Skip)); err != nil {
		text.Close()
		return nil, err
	}
	text.Stack(io.MultiReader(text.Reader, bytes.NewReader(tail)))
	return text, nil
}
