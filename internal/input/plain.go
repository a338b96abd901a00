package input

import (
	"bytes"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/residue"
)

func readPlain(s *Stream, f *file, _ *sample) error { return s.enterPlain(f) }

// enterPlain makes a file the next document, in UTF-8 if its encoding is known.
func (s *Stream) enterPlain(f *file) error {
	head, err := f.Head()
	if err != nil {
		return err
	}
	s.body, s.info = f.Reader.Reader, document.Info{Name: f.name, Source: f.source}
	from := s.config.encodingOf(head)
	if from == nil || f.format == formatRaw && s.config.Encoding == "" {
		return nil
	}
	f.recorder = residue.NewRecorder(from.Name, s.config.spoolDir())
	if from.Mark != "" && bytes.HasPrefix(head, []byte(from.Mark)) {
		f.recorder.Replace(0, []byte(from.Mark))
		_, _ = f.Discard(len(from.Mark)) // these bytes are buffered
	}
	decoder := from.Decoder()
	if s.config.KeepUTF8 {
		decoder = from.MixedDecoder()
	}
	s.body = f.recorder.Decode(f.Reader.Reader, from, decoder)
	return nil
}
