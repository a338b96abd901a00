package source

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/bits"
	"strings"

	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// MaxDictionary bounds the memory that the header of an xz or lzma stream can claim.
const MaxDictionary = 128 << 20

// A filterError names an xz filter other than LZMA2, which the decoder lacks.
type filterError string

func (e filterError) Error() string { return "it uses the " + string(e) + " filter" }

var xzFilters = map[uint64]string{
	3: "delta", 4: "x86 BCJ", 5: "PowerPC BCJ", 6: "IA-64 BCJ", 7: "ARM BCJ", 8: "ARM-Thumb BCJ",
	9: "SPARC BCJ", 10: "ARM64 BCJ", 11: "RISC-V BCJ",
}

// firstFilter names the first filter of an xz stream's first block, or returns ""
// if that is LZMA2 or unknown.
func firstFilter(head []byte) string {
	// After the stream's header come the size of the block's header, and its flags.
	const sizeAt, flagsAt = 12, 13
	if len(head) <= flagsAt || head[sizeAt] == 0 {
		return ""
	}
	// Each of the top two flags announces a number before the filter's id.
	fields := bytes.NewReader(head[flagsAt+1:])
	var id uint64
	for range 1 + bits.OnesCount8(head[flagsAt]>>6) {
		id, _ = binary.ReadUvarint(fields) // the decoder reports a damaged header
	}
	return xzFilters[id]
}

const xzMagic = "\xfd7zXZ\x00"

// xzStreams reads joined xz streams one at a time, to allow other bytes after
// them. It checks that the last ends with its footer, because the decoder takes a
// cut at some boundaries for the end.
type xzStreams struct {
	source  *Reader
	r       *bufio.Reader
	decoder io.Reader
	filter  string  // of the stream's first block
	last    [2]byte // the last bytes that the decoder has read
}

func (x *xzStreams) open() (err error) {
	head, _ := x.r.Peek(64) // the decoder meets any error again
	x.filter = firstFilter(head)
	x.decoder, err = xz.ReaderConfig{DictCap: MaxDictionary, SingleStream: true}.NewReader(readerFunc(x.feed))
	return unexpected(err)
}

func (x *xzStreams) feed(p []byte) (int, error) {
	n, err := x.r.Read(p)
	for _, b := range p[max(0, n-2):n] {
		x.last = [2]byte{x.last[1], b}
	}
	return n, err
}

// next opens the stream after the current one, or returns io.EOF.
func (x *xzStreams) next() error {
	_ = x.r.UnreadByte() // the decoder read one to see that there is more, or met an error that comes again
	if err := SkipZeros(x.r); err != nil {
		return err
	}
	if mayBegin(x.r, xzMagic) {
		return x.open()
	}
	return x.source.Stray("xz", x.r, 0)
}

func (x *xzStreams) Read(p []byte) (int, error) {
	for {
		// The decoder's errors have no types.
		n, err := x.decoder.Read(p)
		switch {
		case err == nil:
			return n, nil
		case strings.Contains(err.Error(), "unsupported filter count"):
			return n, filterError(cmp.Or(x.filter, "BCJ or delta"))
		case strings.Contains(err.Error(), "unexpected data after stream"):
			err = x.next()
		case string(x.last[:]) != "YZ":
			err = unexpected(err)
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// isLZMA recognises the format that preceded xz. It has no signature, so its
// header must have the values that compressors write: a byte of properties, the
// dictionary's size, the text's size, and the zero that begins the coded data.
func isLZMA(head []byte) bool {
	const usualProperties, maxProperties, unknownSize, maxSize = 0x5d, 224, math.MaxUint64, 1 << 38
	if len(head) <= lzma.HeaderLen || head[0] > maxProperties || head[lzma.HeaderLen] != 0 {
		return false
	}
	dictionary, size := binary.LittleEndian.Uint32(head[1:]), binary.LittleEndian.Uint64(head[5:])
	// A dictionary has 2^n or 3 * 2^n bytes.
	if dictionary < lzma.MinDictCap || dictionary>>bits.TrailingZeros32(dictionary) > 3 {
		return false
	}
	return size == unknownSize || head[0] == usualProperties && 0 < size && size < maxSize
}

func newLZMA(s *Reader) (io.Reader, error) {
	r := s.Reader
	decoder, err := lzma.ReaderConfig{DictCap: MaxDictionary}.NewReader(r)
	return readerFunc(func(p []byte) (int, error) {
		n, err := decoder.Read(p)
		if errors.Is(err, io.EOF) {
			if err = SkipZeros(r); err == nil {
				err = s.Stray("lzma", r, 0)
			}
		}
		return n, err
	}), err
}
