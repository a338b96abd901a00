package input

import (
	"archive/tar"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"
	"strings"

	"github.com/gidx-pipe/gidx/internal/input/source"
)

const (
	tarBlock = 512

	// GNU tar's types for a directory of an incremental backup, for a label, and
	// for the rest of a file that began in another volume.
	tarDumpDir, tarLabel, tarContinued = 'D', 'V', 'M'
)

func isTar(s *sample) bool {
	return isTarHeader(s.head) || isEmptyTar(s.head) && (strings.Contains(s.name, ".tar") || strings.HasSuffix(s.name, ".tgz"))
}

// isTarHeader goes by the header's checksum, since old archives have no magic.
func isTarHeader(head []byte) bool {
	const sumStart, sumEnd = 148, 156
	if len(head) < tarBlock || bytes.IndexByte(head[:tarBlock], 0) < 0 {
		return false
	}
	want, err := strconv.ParseInt(strings.Trim(string(head[sumStart:sumEnd]), " \x00"), 8, 32)
	if err != nil {
		return false
	}
	var unsigned, signed int64
	for i, b := range head[:tarBlock] {
		if sumStart <= i && i < sumEnd {
			b = ' '
		}
		unsigned, signed = unsigned+int64(b), signed+int64(int8(b))
	}
	return want == unsigned || want == signed
}

// isEmptyTar reports whether head is nothing but an end-of-archive marker.
// Only a name tells that from a file of zeros.
func isEmptyTar(head []byte) bool {
	return len(head) >= 2*tarBlock && len(head) < source.HeadSize && len(head)%tarBlock == 0 &&
		len(bytes.TrimLeft(head, "\x00")) == 0
}

type tarArchive struct {
	r       *source.Reader
	warn    func(message string, args ...any)
	input   *endWatcher
	entries *tar.Reader
	links   *hardLinks
	// wrapped says that the archive lies in a compressor or another archive, which
	// would report a cut.
	wrapped bool
}

func unpackTar(s *Stream, f *file) (archive, error) {
	t := openTar(f, f.Reader)
	t.links = newHardLinks(s.ctx, f, cmp.Or(s.config.keptLimit, keptLimit))
	return t, nil
}

// openTar reads the archive f from r.
func openTar(f *file, r *source.Reader) *tarArchive {
	input := &endWatcher{r: r}
	return &tarArchive{r: r, warn: f.warn, input: input, entries: tar.NewReader(input), wrapped: f.depth > 0}
}

// An endWatcher notes the end of its stream. A tar archive says itself where it
// ends, but package tar also accepts one that stops between members.
type endWatcher struct {
	r     io.Reader
	ended bool
}

func (e *endWatcher) Read(p []byte) (int, error) {
	n, err := e.r.Read(p)
	e.ended = n == 0 && errors.Is(err, io.EOF)
	return n, err
}

var errNoEndMarker = fmt.Errorf("it stops after a whole member, with no end marker: %w", io.ErrUnexpectedEOF)

// header moves to the next entry of any type.
func (t *tarArchive) header() (*tar.Header, error) {
	for {
		h, err := t.entries.Next()
		switch {
		case err == nil, errors.Is(err, tar.ErrInsecurePath): // names are only names here
			return h, nil
		case !errors.Is(err, io.EOF):
			return nil, source.Blame(formatTar, err)
		case t.input.ended && !t.wrapped:
			return nil, source.Blame(formatTar, errNoEndMarker)
		case t.input.ended:
			t.warn("a tar archive has no end marker; check that the program that wrote it finished, or files may be missing")
			return nil, io.EOF
		}
		// Reading on verifies a compressor's checksum, and finds any
		// archive that was joined to this one.
		if err := source.SkipZeros(t.r.Reader); err != nil {
			return nil, err
		}
		if next, _ := t.r.Peek(tarBlock); !isTarHeader(next) { // the copy meets any error again
			stray, err := io.Copy(io.Discard, t.r)
			if err != nil {
				return nil, err
			}
			t.warn(strayWarning(formatTar), "bytes", stray)
			return nil, io.EOF
		}
		t.entries = tar.NewReader(t.input)
	}
}

// hasContents reports whether an entry is a file. POSIX has a reader take a type
// that it does not know for one, and old archives mark a directory only by the
// slash that ends its name.
func hasContents(h *tar.Header) bool {
	switch h.Typeflag {
	case tar.TypeReg, tar.TypeCont, tar.TypeGNUSparse:
		return !isDirectory(h)
	case tar.TypeLink, tar.TypeSymlink, tar.TypeChar, tar.TypeBlock, tar.TypeDir, tar.TypeFifo, tar.TypeXGlobalHeader,
		tarDumpDir, tarLabel, tarContinued:
		return false
	}
	return h.Size > 0
}

func isDirectory(h *tar.Header) bool {
	return h.Typeflag == tar.TypeDir || h.Typeflag == tarDumpDir ||
		h.Typeflag == tar.TypeReg && h.Size == 0 && strings.HasSuffix(h.Name, "/")
}

func (t *tarArchive) next() (member, error) {
	for {
		h, err := t.header()
		if err != nil {
			return member{}, err
		}
		m := member{name: h.Name, open: skippedSpecial.open}
		m.Mode, m.Modified = fs.FileMode(h.Mode)&fs.ModePerm, h.ModTime
		switch {
		case h.Typeflag == tar.TypeXGlobalHeader, h.Typeflag == tarLabel:
			continue
		case isDirectory(h):
			m.Mode |= fs.ModeDir
		case hasContents(h):
			m.open = t.open
		case h.Typeflag == tar.TypeLink:
			m.open = t.links.next(h)
		case h.Typeflag == tar.TypeSymlink:
			m.Mode, m.Link = m.Mode|fs.ModeSymlink, h.Linkname
		case h.Typeflag == tarContinued:
			m.open = skippedRest.open
		}
		return m, nil
	}
}

func (t *tarArchive) open() (io.ReadCloser, error) {
	return io.NopCloser(source.Blamed(formatTar, t.entries)), nil
}
