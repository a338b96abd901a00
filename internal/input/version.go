package input

// A version from git is read as a file is, with two differences. Nobody can repair one that
// was committed years ago, so if it cannot be read it is indexed as its bytes. And one that is
// compressed, or an archive, comes back as git has it.

import (
	"errors"
	"io"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/residue"
	"github.com/gidx-pipe/gidx/internal/input/source"
	"github.com/gidx-pipe/gidx/internal/system/spool"
)

// A packedVersion is one whose bytes all go into the residue of its first document.
type packedVersion struct {
	bytes  *io.SectionReader
	record document.File
}

// tryVersion decides how a version is read.
func (s *Stream) tryVersion(f *file) error {
	head, err := f.Head()
	if err != nil || f.format == formatRaw {
		return err
	}
	row := formatOf(&sample{name: f.name, head: head, wide: s.config.wideOf(head)}, f.format)
	packed := source.Compressor(head) != "" || row.unpack != nil
	if !packed && (row.name == formatPlain || row.warn != nil) {
		return nil
	}
	held, err := spool.Copy(s.config.spoolDir(), f.Reader)
	if err != nil {
		return err
	}
	f.Close()
	f.Reader = source.New(s.ctx, io.NewSectionReader(held, 0, held.Size()))
	switch documents, err := s.countDocuments(Unit{Name: f.name, Held: held, Size: held.Size()}); {
	case s.ctx.Err() != nil || err != nil && f.format != formatAuto:
		return errors.Join(s.ctx.Err(), err)
	case err != nil:
		f.warn("a version cannot be read as what it seems to be, and is indexed as its bytes", "error", err)
		f.format = formatRaw
	case documents == 0:
		f.format = formatRaw
	case packed:
		var hasher document.Hasher
		s.packed = &packedVersion{held, document.File{Path: f.name, First: s.documents, Samples: document.FileSample}}
		_, err = io.Copy(&hasher, io.NewSectionReader(held, 0, held.Size()))
		s.packed.record.Parts = []document.Digest{hasher.Digest()}
		return err
	}
	return nil
}

func (s *Stream) countDocuments(u Unit) (int, error) {
	c := s.config.Choosing([]Unit{u}, nil)
	c.KeepGoing = false
	trial, err := Open(hclog.WithContext(s.ctx, hclog.NewNullLogger()), c)
	if err != nil {
		return 0, err
	}
	defer trial.Close() //nolint:errcheck // it was only read
	for err == nil {
		err = trial.Next()
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return trial.documents, err
}

// residueOf returns that of a document of the version, which writes none of the text.
func (v *packedVersion) residueOf(number int, info *document.Info, dir string) (*io.SectionReader, error) {
	recorder := residue.NewRecorder("", dir)
	recorder.Replace(0, nil)
	if number == v.record.First {
		if err := eachChunk(v.bytes, func(chunk []byte) { recorder.Replace(0, chunk) }); err != nil {
			return nil, err
		}
	}
	return recorder.End(info)
}
