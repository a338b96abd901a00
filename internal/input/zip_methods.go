package input

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"

	"github.com/gidx-pipe/gidx/internal/input/source"
)

// The numbers of compression methods that package zip does not know.
const zipBzip2, zipLZMA, zipXZ = 12, 14, 95

// unreadZipMethods names the other methods that archivers offer.
var unreadZipMethods = map[uint16]string{1: "Shrink", 6: "Implode", 9: "Deflate64", 96: "JPEG", 97: "WavPack", 98: "PPMd"}

func unreadZipMethod(method uint16) error {
	name, known := unreadZipMethods[method]
	if !known {
		name = fmt.Sprint("method ", method)
	}
	return fmt.Errorf("it is compressed with %s, which is not read; unpack the archive first, as with 7z x", name)
}

// zipDecompressor returns the decoder for a member, or nil if package zip is to choose.
func zipDecompressor(entry *zip.File) zip.Decompressor {
	switch entry.Method {
	case zip.Deflate:
		return flate.NewReader
	case zstd.ZipMethodWinZip:
		return zstd.ZipDecompressor()
	case zipBzip2:
		return func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) }
	case zipLZMA:
		return func(r io.Reader) io.ReadCloser { return decoderOr(newZipLZMA(r, entry.UncompressedSize64)) }
	case zipXZ:
		return func(r io.Reader) io.ReadCloser {
			return decoderOr(xz.ReaderConfig{DictCap: source.MaxDictionary}.NewReader(bufio.NewReader(r)))
		}
	}
	return nil
}

// newZipLZMA decodes a member of the given size. Its data starts with a version,
// the size of the properties and those five bytes. An .lzma file starts with the
// same five bytes and the size of the text.
func newZipLZMA(r io.Reader, size uint64) (io.Reader, error) {
	var head [9]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return nil, err
	}
	if size == 0 {
		return bytes.NewReader(nil), nil
	}
	header := binary.LittleEndian.AppendUint64(head[4:], min(size, math.MaxInt64))
	return lzma.ReaderConfig{DictCap: source.MaxDictionary}.NewReader(bufio.NewReader(io.MultiReader(bytes.NewReader(header), r)))
}

// decoderOr returns a decoder, or else what gives its error at the first read: a
// [zip.Decompressor] has no other way to fail.
func decoderOr(decoder io.Reader, err error) io.ReadCloser {
	if err != nil {
		r, w := io.Pipe()
		w.CloseWithError(fmt.Errorf("reading the member's header: %w", err))
		return r
	}
	return io.NopCloser(decoder)
}
