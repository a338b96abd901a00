package source

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
)

// The flags of a gzip header that announce a field, and those that must be clear.
const (
	gzipHeaderCRC = 1 << (iota + 1)
	gzipExtra
	gzipName
	gzipComment
	gzipReserved = 0xe0
)

// A gzipMember reads one member of a gzip file, as RFC 1952 has it. Package gzip
// cannot, because it refuses a name or a comment of 512 bytes or more.
type gzipMember struct {
	r       *bufio.Reader
	inflate io.ReadCloser
	extra   []byte // the header's extra field
	crc     uint32 // of the header, and then of the data, so far
	size    uint32
	err     error
}

// open reads the header of the member that r begins with.
func (m *gzipMember) open(r *bufio.Reader) error {
	*m = gzipMember{r: r, inflate: m.inflate}
	if m.err = unexpected(m.readHeader()); m.err != nil {
		return m.err
	}
	m.crc = 0
	if m.inflate == nil {
		m.inflate = flate.NewReader(r)
		return nil
	}
	return m.inflate.(flate.Resetter).Reset(r, nil)
}

func (m *gzipMember) readHeader() error {
	fixed, err := m.readField(10)
	if err != nil {
		return err
	}
	flags := fixed[3]
	if Compressor(fixed) != "gzip" || flags&gzipReserved != 0 {
		return gzip.ErrHeader
	}
	if flags&gzipExtra != 0 {
		size, err := m.readField(2)
		if err != nil {
			return err
		}
		if m.extra, err = m.readField(int(binary.LittleEndian.Uint16(size))); err != nil {
			return err
		}
	}
	for _, field := range []byte{gzipName, gzipComment} {
		if flags&field != 0 && err == nil {
			err = m.skipString()
		}
	}
	if flags&gzipHeaderCRC == 0 || err != nil {
		return err
	}
	want := uint16(m.crc)
	stored, err := m.readField(2)
	if err == nil && binary.LittleEndian.Uint16(stored) != want {
		return gzip.ErrHeader
	}
	return err
}

func (m *gzipMember) readField(size int) ([]byte, error) {
	field := make([]byte, size)
	_, err := io.ReadFull(m.r, field)
	m.crc = crc32.Update(m.crc, crc32.IEEETable, field)
	return field, err
}

// skipString passes over a string of any length, and the zero that ends it.
func (m *gzipMember) skipString() error {
	for {
		part, err := m.r.ReadSlice(0)
		m.crc = crc32.Update(m.crc, crc32.IEEETable, part)
		if !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
}

// Read returns io.EOF once the data has matched the member's trailer.
func (m *gzipMember) Read(p []byte) (n int, err error) {
	if m.err != nil {
		return 0, m.err
	}
	n, m.err = m.inflate.Read(p)
	m.crc = crc32.Update(m.crc, crc32.IEEETable, p[:n])
	m.size += uint32(n)
	if errors.Is(m.err, io.EOF) {
		var trailer [8]byte
		if _, err := io.ReadFull(m.r, trailer[:]); err != nil {
			m.err = unexpected(err)
		} else if binary.LittleEndian.Uint32(trailer[:]) != m.crc || binary.LittleEndian.Uint32(trailer[4:]) != m.size {
			m.err = gzip.ErrChecksum
		}
	}
	return n, m.err
}
