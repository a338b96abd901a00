package input

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/residue"
	"github.com/gidx-pipe/gidx/internal/input/fastx"
	"github.com/gidx-pipe/gidx/internal/input/flatfile"
	"github.com/gidx-pipe/gidx/internal/input/source"
	"github.com/gidx-pipe/gidx/internal/text/textfile"
)

// What Config.Samples may be.
const samplesAuto, samplesFiles, samplesRecords = "auto", "files", "records"

const asText = `set input.format to "plain" to index the file as text`

func readFASTA(s *Stream, f *file, _ *sample) error { return s.enterFastx(f, fastx.FASTA) }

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
	if kind == fastx.FASTQ {
		f.record.Samples = document.FileSample
	}
	if kind == fastx.FASTQ && s.config.DropQualities && s.packed == nil {
		f.recorder, f.record.Loss = nil, document.NoQualities
	}
	options := fastxOptions(f.name, f.format, head, kind)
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
func fastxOptions(name, format string, head []byte, kind string) fastx.Options {
	options := fastx.Options{FASTQ: kind == fastx.FASTQ, Advice: asText, Title: fastx.TitleLines(head, kind)}
	if format == kind {
		options.AnySymbol, options.InnerBlanks = true, true
		// Digits are residues too, unless they are seen to number the lines.
		options.Numbers = !options.FASTQ && fastx.Survey(head).Printed
		return options
	}
	options.Advice += `, or to "` + kind + `" to allow any printable symbol and drop blanks`
	if (fastx.NamedAsSequences(name) || options.Title > 0 && fastx.Survey(head).Printed) && !options.FASTQ {
		options.InnerBlanks, options.Numbers, options.Nucleotides = true, true, fastx.Survey(head).Nucleotides
	}
	return options
}

func (s *Stream) nextRecord(f *file) error {
	err := s.records.Next()
	if errors.Is(err, io.EOF) && f.record.First == s.documents && len(f.record.Shared) == 0 && f.hasher.Digest().Size > 0 {
		// A file with bytes and no record gets an empty document, to carry those bytes.
		s.body, s.info, s.records = strings.NewReader(""), document.Info{Name: f.name, Source: f.name}, nil
		return nil
	}
	if err != nil {
		return err
	}
	s.body, s.info = s.records, s.records.Info()
	s.info.Name, s.info.Source = recordName(s.config.Names, f, s.info), f.name
	if s.census = (document.Census{}); f.record.Samples == document.UnknownSamples {
		s.likeness.Next()
	}
	if own := s.documents - f.record.First; f.twin != nil {
		if number, ok := f.twin(own + len(f.record.Shared)); ok {
			return s.shareRecord(f, document.Shared{After: own, Document: number})
		}
	}
	return nil
}

// shareRecord reads a record that is no new document, and keeps its layout.
func (s *Stream) shareRecord(f *file, shared document.Shared) error {
	_, err := io.Copy(io.Discard, s)
	var residue strings.Builder
	if err == nil && s.info.Residue != nil {
		_, err = io.Copy(&residue, s.info.Residue)
	}
	shared.LineWidth, shared.CRLF, shared.BlankAfter, shared.Residue = s.info.LineWidth, s.info.CRLF, s.info.BlankAfter, residue.String()
	f.record.Shared = append(f.record.Shared, shared)
	return err
}

// weigh takes some bytes of the current record.
func (s *Stream) weigh(text []byte) {
	if s.census.Add(text); s.top().record.Samples == document.UnknownSamples {
		s.likeness.Add(text)
	}
}

// tellSamples says what was taken for a sample.
func (s *Stream) tellSamples() {
	if files := s.sequenceFiles - s.recordFiles; files > 0 {
		s.notes.log.Info("each file of sequences is one sample; --samples records makes each record one", "samples", files)
	}
	if s.recordFiles > 0 {
		s.notes.log.Info("each record is a sample; --samples files makes each file one", "samples", s.recordSamples, "files", s.recordFiles)
	}
}

// endRecord completes the Info of a record that was read to its end.
func (s *Stream) endRecord(f *file) {
	begun := s.info
	s.info = s.records.Info()
	s.info.Name, s.info.Source, s.info.Archive = begun.Name, begun.Source, begun.Archive
	if f.flat != nil {
		s.info.Residue = f.flat.NextResidue()
	}
	if s.info.Letters = s.census.Letters(); s.config.KeepGaps {
		s.info.Letters &^= document.Gaps
	}
}

// isTitled recognises sequences below a title. If more than that is amiss in the head, the
// file is a text that quotes them.
func isTitled(kind string) func(*sample) bool {
	return func(s *sample) bool {
		if found, _ := fastx.Titled(s.text); found != kind {
			return false
		}
		whole := s.text
		if len(s.head) == source.HeadSize { // the last record is cut short
			whole = whole[:bytes.LastIndexAny(whole, "\r\n")+1]
		}
		text := bufio.NewReader(bytes.NewReader(whole))
		records, err := fastx.NewReader(text, fastxOptions(s.name, formatAuto, s.text, kind)), error(nil)
		for err == nil {
			err = records.Next()
		}
		return errors.Is(err, io.EOF) || kind == fastx.FASTQ
	}
}
