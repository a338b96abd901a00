package input

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/gidx-pipe/gidx/internal/input/source"
)

type zipArchive struct {
	reader *zip.Reader
	rest   []*zip.File
}

// The signatures of a member, of the end record, and of what precedes that in zip64.
const zipMember, zipEnd, zipLocator = "PK\x03\x04", "PK\x05\x06", "PK\x06\x07"

var errNoDirectory = fmt.Errorf("no directory at its end: %w", io.ErrUnexpectedEOF)

func isZip(head []byte) bool {
	return bytes.HasPrefix(head[splitMarker(head):], []byte(zipMember)) || bytes.HasPrefix(head, []byte(zipEnd))
}

// splitMarker returns the length of the marker that begins an archive which was
// written to be split into parts, even if one part was enough, or else 0.
func splitMarker(head []byte) int {
	if bytes.HasPrefix(head, []byte("PK\x07\x08")) || bytes.HasPrefix(head, []byte("PK00")) {
		return 4
	}
	return 0
}

func unpackZip(_ *Stream, f *file) (archive, error) {
	head, err := f.Head()
	if err != nil {
		return nil, err
	}
	bare, marker := isZip(head), splitMarker(head)
	if f.seekable == nil {
		if err := copyToTemporary(f); err != nil {
			return nil, fmt.Errorf("copying it to a temporary file: %w", err)
		}
	}
	z, err := zip.NewReader(f.seekable, f.seekable.Size())
	switch unfinished := errors.Is(err, zip.ErrFormat) || errors.Is(err, io.EOF); {
	case unfinished && marker > 0:
		return nil, fmt.Errorf("it is the first part of a split archive, which zip -s 0 joins: %w", errNoDirectory)
	case unfinished:
		return nil, errNoDirectory
	case err != nil && !errors.Is(err, zip.ErrInsecurePath):
		return nil, err
	}
	if err := checkZipEnd(f, bare, marker); err != nil {
		return nil, err
	}
	return &zipArchive{z, z.File}, nil
}

// checkZipEnd fails unless the end record describes the whole file, which is
// bare if no program comes before its members. Package zip takes the last record
// that it finds and ignores all else, so of joined archives it would read one,
// and of a truncated archive perhaps only another that is stored in it.
func checkZipEnd(f *file, bare bool, marker int) error {
	file := f.seekable
	const endSize, locatorSize, end64Size = 22, 20, 56
	const reach = 65 << 10 // as far back as package zip looks
	tail := make([]byte, min(file.Size(), reach+locatorSize))
	start := file.Size() - int64(len(tail))
	if _, err := io.ReadFull(io.NewSectionReader(file, start, int64(len(tail))), tail); err != nil {
		return fmt.Errorf("reading its end: %w", err)
	}
	at := bytes.LastIndex(tail[:max(0, len(tail)-endSize+len(zipEnd))], []byte(zipEnd))
	if at < 0 {
		return errNoDirectory
	}
	le, end := binary.LittleEndian, tail[at:]
	// The record's own place follows from the directory's size and offset.
	stated := uint64(le.Uint32(end[12:])) + uint64(le.Uint32(end[16:]))
	if locator := tail[max(0, at-locatorSize):at]; len(locator) == locatorSize && bytes.HasPrefix(locator, []byte(zipLocator)) {
		stated = le.Uint64(locator[8:]) + end64Size + locatorSize
	}
	afterComment := end[min(len(end), endSize+int(le.Uint16(end[20:]))):]
	// Offsets may count from before or after a split marker.
	uncovered := uint64(start) + uint64(at) - stated
	stray := len(bytes.Trim(afterComment, "\x00\r\n")) > 0
	if bare && uncovered != 0 && uncovered != uint64(marker) || stray && (!bare || bytes.Contains(afterComment, []byte("PK"))) {
		return fmt.Errorf("its directory covers only part of it, as when archives are joined: %w", io.ErrUnexpectedEOF)
	}
	if stray {
		f.warn(strayWarning(formatZip), "bytes", len(afterComment))
	}
	return nil
}

// copyToTemporary copies a stream to a temporary file: a zip's directory is at its end.
func copyToTemporary(f *file) error {
	temp, err := f.tempFile()
	if err != nil {
		return err
	}
	size, err := f.WriteTo(temp)
	f.seekable = io.NewSectionReader(temp, 0, size)
	return err
}

func (z *zipArchive) next() (m member, err error) {
	if len(z.rest) == 0 {
		return m, io.EOF
	}
	entry := z.rest[0]
	z.rest = z.rest[1:]
	m = member{name: zipName(entry), open: func() (io.ReadCloser, error) { return z.open(entry) }}
	m.Mode, m.Modified = keptOf(entry.Mode()), entry.Modified
	if creator := entry.CreatorVersion >> 8; creator != zipFromUnix && creator != zipFromMacOS {
		m.Mode &^= fs.ModePerm // which package zip makes up, and would let anyone write
	}
	switch mode := entry.Mode(); {
	case mode.IsDir():
	case mode&fs.ModeSymlink != 0:
		m.Link, err = readLink(m)
	case !mode.IsRegular() && entry.UncompressedSize64 == 0: // zip marks what it read from a pipe as one
		m.open = skippedSpecial.open
	}
	return m, err
}

// The systems whose archives record permissions.
const zipFromUnix, zipFromMacOS = 3, 19

// readLink returns the target of a link, which is its contents.
func readLink(m member) (string, error) {
	r, err := m.open()
	if err != nil {
		return "", fmt.Errorf("%s: %w", m.name, err)
	}
	target, err := io.ReadAll(io.LimitReader(r, maxName))
	return string(target), errors.Join(err, r.Close())
}

// zipName returns a member's name in UTF-8. The format's own encoding is code
// page 437, but many programs write UTF-8 without setting the flag that says so.
func zipName(entry *zip.File) string {
	const unicodePath, version, nameStart = 0x7075, 1, 5
	le := binary.LittleEndian
	// Each extra field has a tag and a size of two bytes each.
	for extra := entry.Extra; len(extra) >= 4; {
		tag, end := le.Uint16(extra), min(len(extra), 4+int(le.Uint16(extra[2:])))
		field := extra[4:end]
		extra = extra[end:]
		// The field has the checksum of the name that it stands for, and is stale
		// if a program that does not know it has renamed the member.
		if tag == unicodePath && len(field) > nameStart && field[0] == version &&
			le.Uint32(field[1:]) == crc32.ChecksumIEEE([]byte(entry.Name)) && utf8.Valid(field[nameStart:]) {
			return string(field[nameStart:])
		}
	}
	if utf8.ValidString(entry.Name) {
		return entry.Name
	}
	name, _ := charmap.CodePage437.NewDecoder().String(entry.Name) // every byte has a character
	return name
}

func (z *zipArchive) open(entry *zip.File) (io.ReadCloser, error) {
	if entry.Flags&1 != 0 {
		return nil, errors.New("it is encrypted; unpack the archive first")
	}
	z.reader.RegisterDecompressor(entry.Method, zipDecompressor(entry))
	r, err := entry.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, unreadZipMethod(entry.Method)
	} else if err != nil {
		return nil, &source.DataError{Format: formatZip, Err: err}
	}
	return struct {
		io.Reader
		io.Closer
	}{source.Blamed(formatZip, r), r}, nil
}
