package input

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/input/source"
)

// A file is an open unit or archive member.
type file struct {
	*source.Reader
	// warn gives a warning about the file, unless another file has had the same.
	warn func(message string, args ...any)
	// name is for a plain document, and place for messages.
	name, place string
	// memberPrefix and recordPrefix go before the names of what it holds.
	memberPrefix, recordPrefix string
	format                     string
	// sift is as in Unit.
	sift bool
	// depth counts the compressors and archives around the bytes being read.
	depth int
	// seekable gives the same bytes as Reader, if they lie in a file as such.
	seekable *io.SectionReader
	// stored gives the bytes before any decompression, if they lie in a file.
	stored *io.SectionReader
	// records says that the file is a run of FASTA records from Split.
	records bool
	// members is set if the file is an archive.
	members archive
	gaps    gapCensus
	// pipe says that the file is standard input or a named pipe.
	pipe bool
	// failed says that the rest of the file is passed over, and memberFailure is
	// why that last happened to one of its members.
	failed        bool
	memberFailure string
}

// enter finds out what a file is, and prepares to read its members, its
// records, or itself as the next document.
func (s *Stream) enter(f *file) error {
	f.warn = func(message string, args ...any) { s.notes.once(message, append([]any{"first", f.place}, args...)...) }
	f.Salvage = s.config.KeepGoing
	s.noteEmptyPipe(f)
	if f.records {
		return s.enterFastx(f, fastx.FASTA)
	}
	if f.format == formatRaw {
		return s.enterPlain(f)
	}
	head, err := s.decompress(f)
	if err != nil {
		return err
	}
	sample := &sample{name: f.name, head: head}
	switch row := formatOf(sample, f.format); {
	case row.unpack != nil && f.depth >= source.MaxDepth:
		return source.ErrTooDeep
	case row.unpack != nil:
		f.members, err = row.unpack(s, f)
		return source.Blame(row.name, err)
	case row.warn != nil && f.format == formatAuto:
		row.warn(f, sample)
		return s.enterPlain(f)
	default:
		return row.read(s, f, sample)
	}
}

func (s *Stream) noteEmptyPipe(f *file) {
	if !f.pipe {
		return
	}
	if _, err := f.Peek(1); errors.Is(err, io.EOF) {
		s.emptyPipe = cmp.Or(s.emptyPipe, f.place)
		f.warn("a pipe gave no bytes; check the command that writes to it")
	}
}

// decompress removes any compression from f, and returns its head.
func (s *Stream) decompress(f *file) ([]byte, error) {
	head, err := f.Head()
	if err != nil || source.Compressor(head) == "" || isTarHeader(head) { // the name of a tar's first member may be any bytes
		return head, err
	}
	layers, err := f.Decompress(source.MaxDepth - f.depth)
	if err != nil {
		return nil, err
	}
	f.depth, f.seekable = f.depth+layers, nil
	s.noteEmptyPipe(f) // a compressor writes a whole stream even if the command before it failed
	return f.Head()
}

// nextMember opens the next file in an archive that is to be read.
func (s *Stream) nextMember(f *file) (*file, error) {
	for {
		if err := s.ctx.Err(); err != nil {
			return nil, err
		}
		m, err := f.members.next()
		if err != nil {
			return nil, err
		}
		name, place := f.memberPrefix+m.name, f.place+": "+m.name
		if s.config.excludes(m.name, name) || f.sift && !s.config.includes(m.name, name) {
			s.notes.filter(place)
			continue
		}
		r, err := m.open()
		if what, skipped := errors.AsType[noContents](err); skipped {
			s.notes.skip(place, string(what))
			continue
		} else if err != nil && s.config.KeepGoing && s.ctx.Err() == nil {
			s.noteFailure(fmt.Errorf("%s: %w", place, err))
			continue
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", m.name, err)
		}
		member := &file{
			Reader: source.New(s.ctx, r), name: name, place: place, format: f.format, depth: f.depth + 1,
			memberPrefix: name + "/", recordPrefix: f.recordPrefix,
		}
		member.OnClose(func() { _ = r.Close() })
		if formatNamed(f.format).unpack != nil {
			member.format = formatRaw
		}
		return member, nil
	}
}
