package input

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zstd"

	"github.com/gidx-pipe/gidx/internal/source"
)

// An archive gives its members other than directories, and then io.EOF.
type archive interface {
	next() (member, error)
}

type member struct {
	name string
	// skip says what the member is, if it has no contents to read.
	skip string
	open func() (io.ReadCloser, error)
}

const (
	skippedLink    = "a symbolic link in an archive"
	skippedSpecial = "a device or other special file in an archive"

	tarBlock = 512
)

// archiveKind returns the format of an archive that begins with head, or "".
func archiveKind(head []byte, name string) string {
	switch {
	case isTarHeader(head), isEmptyTar(head) && (strings.Contains(name, ".tar") || strings.HasSuffix(name, ".tgz")):
		return formatTar
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		return formatZip
	}
	return ""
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
	r       *bufio.Reader
	entries *tar.Reader
	links   hardLinks
}

func openTar(r *bufio.Reader) *tarArchive {
	return &tarArchive{r: r, entries: tar.NewReader(endless{r})}
}

// endless takes the end of its stream for an error. A tar archive says itself
// where it ends, and package tar would accept one that is cut between members.
type endless struct{ r io.Reader }

func (e endless) Read(p []byte) (int, error) {
	n, err := e.r.Read(p)
	if errors.Is(err, io.EOF) {
		if err = nil; n == 0 {
			err = io.ErrUnexpectedEOF
		}
	}
	return n, err
}

// header moves to the next entry of any type.
func (t *tarArchive) header() (*tar.Header, error) {
	for {
		h, err := t.entries.Next()
		switch {
		case err == nil, errors.Is(err, tar.ErrInsecurePath): // names are only names here
			return h, nil
		case !errors.Is(err, io.EOF):
			return nil, source.Blame(formatTar, err)
		}
		// Reading on verifies a compressor's checksum, and finds any
		// archive that was joined to this one.
		if err := source.SkipZeros(t.r); err != nil {
			return nil, err
		}
		t.entries = tar.NewReader(endless{t.r})
	}
}

func hasContents(h *tar.Header) bool {
	return h.Typeflag == tar.TypeReg || h.Typeflag == tar.TypeCont || h.Typeflag == tar.TypeGNUSparse
}

func (t *tarArchive) next() (member, error) {
	for {
		h, err := t.header()
		switch {
		case err != nil:
			return member{}, err
		case h.Typeflag == tar.TypeDir, h.Typeflag == tar.TypeXGlobalHeader:
		case hasContents(h):
			return member{name: h.Name, open: t.open}, nil
		case h.Typeflag == tar.TypeLink:
			return t.links.next(h)
		case h.Typeflag == tar.TypeSymlink:
			return member{name: h.Name, skip: skippedLink}, nil
		default:
			return member{name: h.Name, skip: skippedSpecial}, nil
		}
	}
}

func (t *tarArchive) open() (io.ReadCloser, error) {
	return io.NopCloser(source.Blamed(formatTar, t.entries)), nil
}

type zipArchive struct{ rest []*zip.File }

// zipBzip2 is the number of a compression method.
const zipBzip2 = 12

func openZip(f *file) (archive, error) {
	if f.seekable == nil {
		if err := spool(f); err != nil {
			return nil, fmt.Errorf("copying it to a temporary file: %w", err)
		}
	}
	z, err := zip.NewReader(f.seekable, f.seekable.Size())
	if errors.Is(err, zip.ErrFormat) || errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("no directory at its end: %w", io.ErrUnexpectedEOF)
	} else if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	z.RegisterDecompressor(zip.Deflate, flate.NewReader)
	z.RegisterDecompressor(zstd.ZipMethodWinZip, zstd.ZipDecompressor())
	z.RegisterDecompressor(zipBzip2, func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) })
	return &zipArchive{z.File}, nil
}

// spool copies a stream to a temporary file: a zip's directory is at its end.
func spool(f *file) error {
	temp, err := f.tempFile()
	if err != nil {
		return err
	}
	size, err := f.WriteTo(temp)
	f.seekable = io.NewSectionReader(temp, 0, size)
	return err
}

// tempFile returns an empty file that lasts until f is closed.
func (f *file) tempFile() (*os.File, error) {
	temp, err := os.CreateTemp("", "gidx-archive-")
	if err != nil {
		return nil, err
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	removed := os.Remove(temp.Name()) == nil
	f.OnClose(func() {
		_ = temp.Close()
		if !removed {
			_ = os.Remove(temp.Name())
		}
	})
	return temp, nil
}

func (z *zipArchive) next() (member, error) {
	for len(z.rest) > 0 {
		entry := z.rest[0]
		z.rest = z.rest[1:]
		m := member{name: entry.Name, open: func() (io.ReadCloser, error) { return openZipMember(entry) }}
		switch mode := entry.Mode(); {
		case mode.IsDir():
			continue
		case mode&fs.ModeSymlink != 0:
			m.skip = skippedLink
		case !mode.IsRegular() && entry.UncompressedSize64 == 0: // zip marks what it read from a pipe as one
			m.skip = skippedSpecial
		}
		return m, nil
	}
	return member{}, io.EOF
}

func openZipMember(entry *zip.File) (io.ReadCloser, error) {
	if entry.Flags&1 != 0 {
		return nil, errors.New("it is encrypted; unpack the archive first")
	}
	r, err := entry.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fmt.Errorf("compression method %d is not supported; unpack the archive first", entry.Method)
	} else if err != nil {
		return nil, &source.DataError{Format: formatZip, Err: err}
	}
	return struct {
		io.Reader
		io.Closer
	}{source.Blamed(formatZip, r), r}, nil
}
