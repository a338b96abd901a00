package input

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"
)

// storedZip is like zipped, with no compression and with a comment.
func storedZip(t *testing.T, comment string, pairs ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for ; len(pairs) > 0; pairs = pairs[2:] {
		member, err := w.CreateHeader(&zip.FileHeader{Name: pairs[0]})
		check(t, err)
		_, err = io.WriteString(member, pairs[1])
		check(t, err)
	}
	check(t, errors.Join(w.SetComment(comment), w.Close()))
	return out.String()
}

// asZip64 moves the figures of the end record of an archive of one member, with
// no comment, to a zip64 record.
func asZip64(t *testing.T, archive string) string {
	le, at := binary.LittleEndian, len(archive)-22
	size, offset := le.Uint32([]byte(archive[at+12:])), le.Uint32([]byte(archive[at+16:]))
	out := bytes.NewBufferString(archive[:at])
	for _, field := range []any{
		[]byte("PK\x06\x06"), uint64(44), []uint16{45, 45}, []uint32{0, 0}, []uint64{1, 1, uint64(size), uint64(offset)},
		[]byte("PK\x06\x07"), uint32(0), uint64(at), uint32(1),
		[]byte("PK\x05\x06"), uint32(0), bytes.Repeat([]byte{0xff}, 12), uint16(0),
	} {
		check(t, binary.Write(out, le, field))
	}
	return out.String()
}

func TestZipIsReadWholeOrNotAtAll(t *testing.T) {
	one := zipped(t, "a", "one")
	for _, whole := range []string{
		one + strings.Repeat("\x00", 10000), one + "\r\n", asZip64(t, one), storedZip(t, strings.Repeat("c", 1<<16-1), "a", "one"),
	} {
		readBoth(t, whole, Config{}).expect(t, "a=one|")
	}
	for _, joined := range []string{
		one + zipped(t, "b", "two"), one + zipped(t, "longer", "two"), one + one[:40], asZip64(t, one) + asZip64(t, one),
	} {
		readBoth(t, joined, Config{}).expectError(t, "zip", "covers only part")
	}
	outer := storedZip(t, "", "x", "first", "lib.jar", one, "y", "last")
	readBoth(t, outer, Config{}).expect(t, "x=first|lib.jar/a=one|y=last|")
	for size := len(zipMember); size < len(outer); size++ {
		read(t, Config{Dir: tree(t, "z", outer[:size]), Paths: []string{"z"}}).expectError(t, "z: ", "truncated")
	}
}

// zipOf returns an archive whose one member has the given text, packed by a method.
func zipOf(t *testing.T, method uint16, text, packed string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	member, err := w.CreateRaw(&zip.FileHeader{
		Name: "a", Method: method, CRC32: crc32.ChecksumIEEE([]byte(text)),
		CompressedSize64: uint64(len(packed)), UncompressedSize64: uint64(len(text)),
	})
	check(t, err)
	_, err = io.WriteString(member, packed)
	check(t, errors.Join(err, w.Close()))
	return out.String()
}

func TestZipMethods(t *testing.T) {
	const text = "to be or not to be"
	asMember := func(lzmaFile string) string { return "\x09\x04\x05\x00" + lzmaFile[:5] + lzmaFile[13:] }
	var inXZ bytes.Buffer
	w, err := xz.WriterConfig{DictCap: 1 << 12}.NewWriter(&inXZ)
	check(t, err)
	_, err = io.WriteString(w, text)
	check(t, errors.Join(err, w.Close()))
	for packed, method := range map[string]uint16{
		asMember(lzmaOf(t, text, false)): zipLZMA, asMember(lzmaOf(t, text, true)): zipLZMA, inXZ.String(): zipXZ,
	} {
		readBoth(t, zipOf(t, method, text, packed), Config{}).expect(t, "a="+text+"|")
		for _, length := range []int{0, 4, 20} {
			readBoth(t, zipOf(t, method, text, packed[:length]), Config{}).expectError(t, "a: ", "zip data")
		}
	}
	readBoth(t, zipOf(t, zipLZMA, "", asMember(lzmaOf(t, "", false))), Config{}).expect(t, "a=|")
	readBoth(t, zipOf(t, 9, text, "x"), Config{}).expectError(t, "a: ", "Deflate64", "unpack the archive")
}
