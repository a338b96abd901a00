package source

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"io"
)

// errAfterStream is how package bzip2 says that a whole stream, with a good
// checksum, is followed by two bytes that do not begin another.
const errAfterStream = bzip2.StructuralError("bad magic value in continuation file")

// bzip2Streams reads joined bzip2 streams, and allows other bytes after them.
type bzip2Streams struct {
	source  *Reader
	input   *paddedBytes
	decoder io.Reader
}

func newBzip2(s *Reader) io.Reader {
	input := &paddedBytes{Reader: s.Reader}
	return &bzip2Streams{source: s, input: input, decoder: bzip2.NewReader(input)}
}

func (b *bzip2Streams) Read(p []byte) (int, error) {
	n, err := b.decoder.Read(p)
	switch ended := errors.Is(err, errAfterStream); {
	case err == nil:
		return n, nil
	case !ended && b.input.padding > 0, ended && b.input.padding == 1 && b.input.last == 'B':
		return n, io.ErrUnexpectedEOF
	case !ended:
		return n, unexpected(err)
	case b.input.padding == 2:
		return n, io.EOF
	}
	return n, b.source.Stray("bzip2", b.input.Reader, int64(2-b.input.padding))
}

// paddedBytes gives two zeros after the end of its stream. The decoder then ends
// every whole stream with errAfterStream. Otherwise it would report a single stray
// byte just as it reports a truncated stream.
type paddedBytes struct {
	*bufio.Reader
	padding int  // zeros given
	last    byte // before them
}

func (p *paddedBytes) ReadByte() (byte, error) {
	b, err := p.Reader.ReadByte()
	if err == nil {
		p.last = b
	} else if errors.Is(err, io.EOF) && p.padding < 2 {
		p.padding++
		return 0, nil
	}
	return b, err
}
