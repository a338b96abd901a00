package residue

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/transform"

	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// decodedAtOnce is how many bytes of a file are decoded, and if need be recorded, together.
const decodedAtOnce = 4 << 10

// Decode returns the text of a file that is one plain document, in UTF-8. The decoder is
// one for the encoding, which is r's. Decoding may lose something, as of bytes that are
// not valid. So each stretch is encoded again, and recorded as it is if that differs.
func (r *Recorder) Decode(file *bufio.Reader, from *textfile.Encoding, decoder transform.Transformer) io.Reader {
	// A byte gives at most one character, of at most four bytes.
	return &decoding{recorder: r, file: file, from: from, decoder: decoder, buffer: make([]byte, 4*decodedAtOnce)}
}

type decoding struct {
	recorder *Recorder
	file     *bufio.Reader
	from     *textfile.Encoding
	decoder  transform.Transformer

	buffer, again []byte
	text          []byte // the part of buffer that has not been read
}

func (d *decoding) Read(p []byte) (int, error) {
	for len(d.text) == 0 {
		original, end := d.file.Peek(decodedAtOnce)
		if len(original) == 0 {
			return 0, end
		}
		size, used, err := d.decoder.Transform(d.buffer, original, end != nil)
		if err != nil && (used == 0 || !errors.Is(err, transform.ErrShortSrc) && !errors.Is(err, transform.ErrShortDst)) {
			return 0, err
		}
		d.text, original = d.buffer[:size], original[:used]
		d.again, _, err = transform.Append(d.from.Encoder(), d.again[:0], d.text)
		if err == nil && !d.from.HasState() && bytes.Equal(d.again, original) {
			d.recorder.Text(int64(size))
		} else {
			d.recorder.Replace(int64(size), original)
		}
		_, _ = d.file.Discard(used) // these bytes are buffered
	}
	n := copy(p, d.text)
	d.text = d.text[n:]
	return n, nil
}
