package input

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/residue"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/input/flatfile"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

func readFASTA(s *Stream, f *file, sample *sample) error {
	if f.format == formatAuto && fastx.Doubtful(sample.text, f.name) {
		f.warn("a file that is named like text is read as FASTA, though its sequences could be words; " +
			"--format plain keeps it as text, and --format fasta confirms the guess")
	}
	return s.enterFastx(f, fastx.FASTA)
}

func readFASTQ(s *Stream, f *file, _ *sample) error { return s.enterFastx(f, fastx.FASTQ) }

// readFlatFile reads GenBank or EMBL by way of FASTA.
func readFlatFile(kind string) func(*Stream, *file, *sample) error {
	return func(s *Stream, f *file, _ *sample) error {
		if _, err := s.decodeSequences(f); err != nil {
			return err
		}
		f.flat = flatfile.NewReader(f.Reader.Reader, kind, fastx.Options{DropGaps: s.config.DropGaps, Residue: f.recorder}, f.warn)
		f.Stack(f.flat)
		s.records = fastx.NewReader(f.Reader.Reader, fastx.Options{DropGaps: s.config.DropGaps})
		return nil
	}
}

// enterFastx prepares to read the records of a FASTA or FASTQ file.
func (s *Stream) enterFastx(f *file, kind string) error {
	head, err := s.decodeSequences(f)
	if err != nil {
		return err
	}
	if kind == fastx.FASTQ && s.config.DropQualities {
		f.recorder, f.record.Loss = nil, document.NoQualities
	}
	options := fastxOptions(f, head, kind)
	options.DropGaps, options.Residue = s.config.DropGaps, f.recorder
	s.records = fastx.NewReader(f.Reader.Reader, options)
	return nil
}

// decodeSequences makes f give UTF-8 and starts its recorder. It returns the head of the text.
func (s *Stream) decodeSequences(f *file) ([]byte, error) {
	head, err := f.Head()
	if err != nil {
		return nil, err
	}
	encoding := ""
	if wide := s.config.wideOf(head); wide != nil {
		encoding = wide.Name
		f.Stack(wide.Reader(f.Reader.Reader))
	}
	f.recorder = residue.NewRecorder(encoding, s.config.spoolDir())
	head, err = f.Head()
	return textfile.Sample(head, nil), err
}

// fastxOptions returns what is allowed in a file. The surer it is that the file
// holds sequences, the less of what else it has can be a sign of a wrong guess.
func fastxOptions(f *file, head []byte, kind string) fastx.Options {
	options := fastx.Options{FASTQ: kind == fastx.FASTQ, Advice: `set input.format to "plain" to index the file as text`}
	if f.format == kind {
		options.AnySymbol, options.InnerBlanks = true, true
		options.Title = fastx.TitleLines(head, kind)
		// Digits are residues too, unless they are seen to number the lines.
		options.Numbers = !options.FASTQ && fastx.Survey(head).Printed
		return options
	}
	options.Advice += `, or to "` + kind + `" to allow any printable symbol and drop blanks`
	if fastx.NamedAsSequences(f.name) && !options.FASTQ {
		options.InnerBlanks, options.Numbers, options.Nucleotides = true, true, fastx.Survey(head).Nucleotides
	}
	return options
}

func (s *Stream) nextRecord(f *file) error {
	err := s.records.Next()
	if errors.Is(err, io.EOF) && f.record.First == s.documents && f.hasher.Digest().Size > 0 {
		// A file with bytes and no record gets an empty document, to carry those bytes.
		s.body, s.info, s.records = strings.NewReader(""), document.Info{Name: f.name, Source: f.name}, nil
		return nil
	}
	if err != nil {
		s.noteGaps(f)
		return err
	}
	s.body, s.info = s.records, s.records.Info()
	s.info.Name, s.info.Source = recordName(s.config.Names, f, s.info), f.name
	return nil
}

// endRecord completes the Info of a record that was read to its end.
func (s *Stream) endRecord(f *file) {
	begun := s.info
	s.info = s.records.Info()
	s.info.Name, s.info.Source, s.info.Archive = begun.Name, begun.Source, begun.Archive
	if f.flat != nil {
		s.info.Residue = f.flat.NextResidue()
	}
	if !s.config.DropGaps {
		f.gaps.add(s.info, s.records.Gaps() > 0)
	}
}

// A gapCensus counts the records of a file that have gaps.
type gapCensus struct {
	records, gapped int
	first           string // the first that has some
	length          int64  // of the last record
	uneven          bool
}

func (c *gapCensus) add(record document.Info, gapped bool) {
	c.uneven = c.uneven || c.records > 0 && record.Length != c.length
	c.records, c.length = c.records+1, record.Length
	if gapped {
		c.gapped++
		c.first = cmp.Or(c.first, record.Name)
	}
}

// noteGaps warns of an alignment: records of one length, or many with gaps. Public
// collections often have a few records with gaps, which are only mentioned.
func (s *Stream) noteGaps(f *file) {
	const message = "sequences have gaps, and no pattern matches across one; --drop-gaps leaves them out"
	c, level := f.gaps, hclog.Info
	if !c.uneven || 10*c.gapped >= c.records {
		level = hclog.Warn
	}
	if c.gapped > 0 {
		s.notes.onceAt(level, message, "first", f.place, "record", c.first, "records", c.gapped)
	}
}
