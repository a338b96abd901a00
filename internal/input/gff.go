package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/system/spool"
)

func isGFF(s *sample) bool {
	name := strings.ToLower(document.TrimCompressor(s.name))
	return bytes.HasPrefix(s.start(), []byte("##gff-version")) || strings.HasSuffix(name, ".gff") || strings.HasSuffix(name, ".gff3")
}

// readGFF reads the sequences that follow the features, which then go into the first one's
// residue. Only the end of the features shows if there are any, so they wait in a temporary
// file. GFF without sequences is a plain document.
func readGFF(s *Stream, f *file, _ *sample) error {
	if _, err := s.decodeSequences(f); err != nil {
		return err
	}
	features := spool.Spool{Dir: s.config.spoolDir()}
	found, err := copyUpToHeader(&features, f.Reader.Reader)
	held, heldErr := features.Take()
	if err = errors.Join(err, heldErr); err != nil {
		return err
	}
	if !found {
		f.recorder.Text(held.Size())
		s.body, s.info = held, document.Info{Name: f.name, Source: f.source}
		return nil
	}
	if err := eachChunk(held, f.recorder.Literal); err != nil {
		return err
	}
	f.record.Samples = document.FileSample
	s.records = fastx.NewReader(f.Reader.Reader, fastx.Options{DropGaps: s.config.DropGaps, Residue: f.recorder, Advice: asText})
	return nil
}

// copyUpToHeader copies the lines before the first that starts with >, and reports whether there is one.
func copyUpToHeader(w io.Writer, text *bufio.Reader) (bool, error) {
	for previous := byte('\n'); ; {
		if _, err := text.Peek(1); errors.Is(err, io.EOF) {
			return false, nil
		} else if err != nil {
			return false, err
		}
		part, _ := text.Peek(text.Buffered()) // these bytes are buffered
		if part[0] == '>' && (previous == '\n' || previous == '\r') {
			return true, nil
		}
		if i := recordStart(part); i > 0 {
			part = part[:i]
		}
		if _, err := w.Write(part); err != nil {
			return false, err
		}
		previous = part[len(part)-1]
		_, _ = text.Discard(len(part))
	}
}

// eachChunk passes what r gives to use, in pieces that a residue's instruction can hold.
func eachChunk(r io.Reader, use func([]byte)) error {
	for buffer := make([]byte, 32<<10); ; {
		n, err := r.Read(buffer)
		if use(buffer[:n]); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}
