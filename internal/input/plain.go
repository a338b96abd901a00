package input

import (
	"bytes"
	"io"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

func readPlain(s *Stream, f *file, _ *sample) error { return s.enterPlain(f) }

// enterPlain makes a file the next document, in UTF-8 if that was asked for. It
// warns where text is left, or put, in a form that patterns will not match.
func (s *Stream) enterPlain(f *file) error {
	head, err := f.Head()
	if err != nil {
		return err
	}
	var text io.Reader = f.Reader.Reader
	switch label, wide := s.config.Encoding, textfile.Wide(head); {
	case wide != nil && label == "":
		f.warn(`a document is UTF-16 or UTF-32 and keeps its bytes, so patterns in UTF-8 will not match it; `+
			`set input.encoding to "utf-16" to convert such documents`, "encoding", wide.Name)
	case wide != nil:
		text = wide.Reader(watchWide(f, text))
	case label == "", strings.EqualFold(label, encodingWide), bytes.HasPrefix(head, []byte(textfile.BOM)):
		if f.format != formatRaw {
			text = textfile.WatchForLegacy(text, head, func() {
				f.warn("a document is text but not UTF-8, so patterns with letters beyond ASCII will not match it; " +
					"--encoding NAME converts it, and --keep-utf8 spares what is UTF-8 already")
			})
		}
		text = watchNarrow(f, text)
	default:
		text = s.convert(f, head, textfile.Lookup(label))
	}
	s.body, s.info = text, document.Info{Name: f.name, Source: f.name}
	return nil
}

// convert returns the text of a document that does not state its own encoding.
func (s *Stream) convert(f *file, head []byte, from *textfile.Encoding) io.Reader {
	garbled := func() {
		f.warn("text that is valid UTF-8 is converted from " + from.Name + " too, which garbles it; " +
			"--keep-utf8 converts only what is not valid UTF-8")
	}
	if !from.IsWide() {
		return from.MixedReader(watchNarrow(f, f.Reader.Reader), s.config.KeepUTF8, garbled)
	}
	if textfile.IsUTF8(head) {
		if s.config.KeepUTF8 {
			return watchNarrow(f, f.Reader.Reader)
		}
		garbled()
	}
	return from.Reader(f.Reader.Reader)
}

// Programs that add to one log need not agree on its encoding.
const cutAtOffset = `cut the file at the offset, and read both parts with --encoding utf-16`

func watchNarrow(f *file, text io.Reader) io.Reader {
	return textfile.WatchForUTF16(text, func(offset int64) {
		f.warn("a document goes on in UTF-16, where patterns will not match; "+cutAtOffset, "offset", offset)
	})
}

func watchWide(f *file, text io.Reader) io.Reader {
	return textfile.WatchForASCII(text, func(offset int64) {
		f.warn("a document in UTF-16 or UTF-32 goes on in ASCII, which the conversion garbles; "+cutAtOffset, "offset", offset)
	})
}
