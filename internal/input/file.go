package input

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/residue"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/input/flatfile"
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
	// record describes the file for the index, and source is that of a plain document.
	record document.File
	source string
	// hasher is set once the file is known to be read as documents, whose residues come
	// from recorder or from flat.
	hasher   *document.Hasher
	recorder *residue.Recorder
	flat     *flatfile.Reader
	// members is set if the file is an archive.
	members archive
	// twin is as in Choice.
	twin func(record int) (int, bool)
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
	if !f.record.Mode.IsRegular() {
		s.begin(f)
		return nil
	}
	f.warnIfEmptyPipe()
	if len(s.open) == 1 && s.inGit() {
		if err := s.tryVersion(f); err != nil {
			return err
		}
	}
	row, start := formatNamed(formatRaw), new(sample)
	if f.records {
		row = &format{read: func(s *Stream, f *file, _ *sample) error { return s.enterFastx(f, fastx.FASTA) }}
	} else if f.format != formatRaw {
		head, err := s.decompress(f)
		if err != nil {
			return err
		}
		start.name, start.head, start.wide = f.name, head, s.config.wideOf(head)
		row = formatOf(start, f.format)
	}
	switch {
	case row.unpack != nil && f.depth >= source.MaxDepth:
		return source.ErrTooDeep
	case row.unpack != nil:
		var err error
		f.members, err = row.unpack(s, f)
		return source.Blame(row.name, err)
	case !s.begin(f):
		return nil
	case row.warn != nil && f.format == formatAuto:
		row.warn(f, start)
		return s.enterPlain(f)
	default:
		return row.read(s, f, start)
	}
}

// begin starts the record of a file that is no archive, and reports whether its bytes
// are to be read.
func (s *Stream) begin(f *file) bool {
	r := &f.record
	r.Path, r.First, r.Piped = f.name, s.documents, s.open[0].pipe
	if len(s.open) > 1 && !s.inGit() {
		r.Archive = s.open[0].name
	}
	var choice Choice
	if s.config.choose != nil {
		choice = s.config.choose(r)
	}
	switch {
	case choice.Skip:
		return false
	case !r.Mode.IsRegular():
		s.list(*r)
		return false
	}
	f.hasher, f.twin = cmp.Or(choice.Hasher, new(document.Hasher)), choice.Twin
	f.Stack(io.TeeReader(f.Reader.Reader, f.hasher))
	return true
}

// end completes the record of a file that was read.
func (s *Stream) end(f *file) {
	r := &f.record
	if r.Documents = s.documents - r.First; f.failed {
		r.Loss = document.Unread
	} else {
		r.Parts = []document.Digest{f.hasher.Digest()}
	}
	switch likeness := s.likeness.End(); {
	case s.records == nil || s.config.Samples == samplesFiles:
		r.Samples = document.FileSample
	case s.config.Samples == samplesRecords:
		r.Samples = document.RecordSamples
	case r.Samples == document.UnknownSamples:
		r.Samples = likeness
	}
	if s.records != nil {
		s.sequenceFiles++
	}
	if s.list(*r); r.Samples == document.RecordSamples {
		s.recordFiles, s.recordSamples = s.recordFiles+1, s.recordSamples+r.Documents
	}
}

// list adds a file, unless it is a member of a version that comes back as a whole.
func (s *Stream) list(f document.File) {
	if s.packed == nil {
		s.files = append(s.files, f)
	} else if s.packed.record.Samples != document.RecordSamples && len(s.open) == 1 {
		s.packed.record.Samples = f.Samples
	}
}

// inGit reports whether the current unit is a version from git.
func (s *Stream) inGit() bool { return s.units.all[s.units.opened-1].Blob != "" }

func (f *file) warnIfEmptyPipe() {
	if !f.pipe {
		return
	}
	if _, err := f.Peek(1); errors.Is(err, io.EOF) {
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
	f.depth, f.seekable, f.record.Compressed = f.depth+layers, nil, true
	f.warnIfEmptyPipe() // a compressor writes a whole stream even if the command before it failed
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
			if !m.Mode.IsDir() {
				s.notes.filter(place)
			}
			continue
		}
		if !m.Mode.IsRegular() {
			return &file{Reader: new(source.Reader), name: name, place: place, record: m.File}, nil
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
			Reader: source.New(s.ctx, r), name: name, source: name, place: place, format: f.format, depth: f.depth + 1,
			memberPrefix: name + "/", recordPrefix: f.recordPrefix, record: m.File,
		}
		member.OnClose(func() { _ = r.Close() })
		if formatNamed(f.format).unpack != nil {
			member.format = formatRaw
		}
		return member, nil
	}
}
