package input

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/input/source"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
	"github.com/gidx-pipe/gidx/stages"
)

// overlapSize is the compressed size from which a goroutine of its own pays.
const overlapSize = 64 << 10

// A file is an open unit or archive member.
type file struct {
	*source.Reader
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
}

// enter finds out what a file is, and prepares to read its members, its
// records, or itself as the next document.
func (s *Stream) enter(f *file) error {
	if f.records {
		return s.enterSequences(f, fastx.FASTA)
	}
	if f.format == formatRaw {
		return s.enterPlain(f)
	}
	head, err := s.decompress(f)
	if err != nil {
		return err
	}
	switch kind := archiveKind(head, f.name); {
	case f.format == formatTar || f.format == formatZip:
		return s.enterArchive(f, f.format)
	case kind != "":
		return s.enterArchive(f, kind)
	case f.format == formatPlain:
		return s.enterPlain(f)
	case f.format != formatAuto:
		return s.enterSequences(f, f.format)
	}
	switch kind, err := fastx.Detect(textfile.Sample(head), f.name); {
	case err != nil:
		return fmt.Errorf(`%w; set input.format to "fasta" or "fastq" for sequences, or to "plain" for text`, err)
	case kind == fastx.Lookalike:
		s.notes.once("a file that starts with > or @ does not hold sequences, and is indexed as plain text", "first", f.place)
	case kind != fastx.Other:
		return s.enterSequences(f, kind)
	default:
		s.warnIfNotText(f, head)
	}
	return s.enterPlain(f)
}

// warnIfNotText points out a plain document whose bytes are unlikely to be
// what the user wants to search.
func (s *Stream) warnIfNotText(f *file, head []byte) {
	switch packer := source.Unsupported(head); {
	case packer != "":
		s.notes.once("a file is packed with "+packer+", which is not read, and is indexed as plain bytes; unpack it first", "first", f.place)
	case indexfile.HasMagic(head):
		s.notes.once("an index is among the inputs, and is indexed as plain bytes; input.exclude can leave it out", "first", f.place)
	case fastx.NamedAsSequences(f.name):
		s.notes.once("a file that is named like sequences is empty or does not start with > or @, and is indexed as plain text", "first", f.place)
	}
}

// decompress removes any compression from f, and returns its head.
func (s *Stream) decompress(f *file) ([]byte, error) {
	head, err := f.Head()
	if err != nil || source.Compressor(head) == "" || archiveKind(head, f.name) == formatTar {
		return head, err
	}
	large := len(head) >= overlapSize
	layers, err := f.Decompress(source.MaxDepth - f.depth)
	if err != nil {
		return nil, err
	}
	if large && f.depth == 0 && stages.EnvOf(s.ctx).Threads > 1 {
		f.Overlap()
	}
	f.depth, f.seekable = f.depth+layers, nil
	return f.Head()
}

func (s *Stream) enterPlain(f *file) error {
	head, err := f.Head()
	if err != nil {
		return err
	}
	encoding := textfile.Wide(head)
	switch label := s.config.Encoding; {
	case label == "" && encoding != nil:
		s.notes.once(`a document is UTF-16 or UTF-32 and keeps its bytes, so patterns in UTF-8 will not match it; `+
			`set input.encoding to "utf-16" to convert such documents`, "first", f.place, "encoding", encoding.Name)
		encoding = nil
	case label == "", encoding != nil, strings.EqualFold(label, encodingWide):
	case !bytes.HasPrefix(head, []byte(textfile.BOM)):
		encoding = textfile.Lookup(label)
	}
	if encoding != nil {
		f.Stack(encoding.Reader(f.Reader.Reader))
	}
	s.body, s.info = f.Reader, document.Info{Name: f.name, Source: f.name}
	return nil
}

func (s *Stream) enterSequences(f *file, kind string) error {
	if err := f.DecodeText(); err != nil {
		return err
	}
	declared := f.format == kind
	options := fastx.Options{FASTQ: kind == fastx.FASTQ, AnySymbol: declared, InnerBlanks: declared}
	options.Advice = `set input.format to "plain" to index the file as text`
	if !declared {
		options.Advice += `, or to "` + kind + `" to allow any printable symbol and drop blanks`
	}
	if options.FASTQ {
		s.notes.once("FASTQ quality scores are not kept: only headers and sequences are indexed", "first", f.place)
	}
	s.records = fastx.NewReader(f.Reader.Reader, options)
	return nil
}

func (s *Stream) enterArchive(f *file, kind string) (err error) {
	switch {
	case f.depth >= source.MaxDepth:
		return source.ErrTooDeep
	case kind == formatTar:
		links := newHardLinks(s.ctx, f, cmp.Or(s.config.keptLimit, keptLimit))
		t := openTar(f.Reader.Reader)
		f.members, t.links = t, links
	default:
		f.members, err = openZip(f)
	}
	return source.Blame(kind, err)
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
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", m.name, err)
		}
		member := &file{
			Reader: source.New(s.ctx, r), name: name, place: place, format: f.format, depth: f.depth + 1,
			memberPrefix: name + "/", recordPrefix: f.recordPrefix,
		}
		member.OnClose(func() { _ = r.Close() })
		if f.format == formatTar || f.format == formatZip {
			member.format = formatRaw
		}
		return member, nil
	}
}
