package input

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ulikunitz/xz/lzma"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

func TestKeepGoing(t *testing.T) {
	log, archive := gzipped(t, "some lines\n"), tarred(t, "m1", "whole", "m2", "cut here")
	base := tree(t, "a.gz", log[:len(log)-4], "b.tar", archive[:3*tarBlock+3], "c.fa", ">r\nACgt!\n>lost\nAC\n",
		"d.tar", tarred(t, "m3", "\x1f\x8b\x08", "m4", "after"), "e.zip", "PK\x03\x04", "f", "last")
	read(t, Config{Dir: base, Paths: []string{"."}}).expectError(t, "a.gz", "--exclude", "--keep-going")
	var stream *Stream
	r := collect(t, func(ctx context.Context) (_ *Stream, err error) {
		stream, err = Open(ctx, Config{Dir: base, Paths: []string{"."}, KeepGoing: true})
		return stream, err
	})
	r.expect(t, "a.gz=some lines\n|m1=whole|m2=cut|r=ACGT|m4=after|f=last|", "a.gz: ", "b.tar: m2: ", "c.fa: line 2", "d.tar: m3: ", "e.zip: ")
	if len(stream.Failures()) != 5 || len(r.infos[3].Lower) != 1 {
		t.Errorf("got %v and %+v", stream.Failures(), r.infos[3])
	}
	readUnits(t, Config{KeepGoing: true}, []Unit{{Name: "locked", Unreadable: true}}).expect(t, "", "locked: permission denied")
}

func TestStrayBytesAfterPackedData(t *testing.T) {
	archive := tarred(t, "a", "one")
	for format, data := range map[string]string{"tar": gzipped(t, archive+"more text"), "zip": zipped(t, "a", "one") + "more text"} {
		readBoth(t, data, Config{}).expect(t, "a=one|", "end of the "+format+" data are not read")
		if log := readBoth(t, data, Config{}).log; !strings.Contains(log, "bytes=9") {
			t.Errorf("%s: got the log %q", format, log)
		}
	}
	readBoth(t, tarred(t, "a", "1", "l", "=>a")+strings.Repeat("text", 200), Config{}).expect(t, "a=1|l=1|", "bytes=800")
	for _, packed := range []string{gzipped(t, archive), lzmaOf(t, archive, false)} {
		readBoth(t, packed+strings.Repeat("\x00", 500), Config{}).expect(t, "a=one|")
		readBoth(t, packed+"more text", Config{}).expectError(t, "stdin: ", "other bytes follow its end", "--keep-going")
		readBoth(t, packed+"more text", Config{KeepGoing: true}).expect(t, "a=one|", "other bytes follow its end")
	}
}

func lzmaOf(t *testing.T, text string, sized bool) string {
	var out bytes.Buffer
	config := lzma.WriterConfig{DictCap: 1 << 12}
	if sized {
		config.Size = int64(len(text))
	}
	w, err := config.NewWriter(&out)
	check(t, err)
	_, err = w.Write([]byte(text))
	check(t, errors.Join(err, w.Close()))
	return out.String()
}

func TestLZMA(t *testing.T) {
	for _, sized := range []bool{false, true} {
		data := lzmaOf(t, ">a\nACGTACGTTTGACA\n", sized)
		readBoth(t, data, Config{}).expect(t, "a=ACGTACGTTTGACA|")
		for n := lzma.HeaderLen + 1; n < len(data); n++ {
			read(t, Config{Paths: []string{"-"}, Stdin: strings.NewReader(data[:n])}).expectError(t, "truncated")
		}
	}
	binary := "\x00\x00\x00\x01" + strings.Repeat("\x00", 20)
	readBoth(t, binary, Config{}).expect(t, "stdin="+binary+"|")
}

func TestXZFiltersAreRefused(t *testing.T) {
	// These are "x" through xz --x86 --lzma2 and xz --delta --lzma2.
	for _, packed := range []string{
		"fd377a585a000004e6d6b4460201040021010000da33ad03010000780000000045aeef83f8ee160a00011901a52c81cc1fb6f37d010000000004595a",
		"fd377a585a000004e6d6b44602010301002101002895101a010000780000000045aeef83f8ee160a00011901a52c81cc1fb6f37d010000000004595a",
	} {
		data, err := hex.DecodeString(packed)
		check(t, err)
		readBoth(t, string(data), Config{}).expectError(t, "only the LZMA2 filter", "xz -dc")
	}
}

func TestZipNamesAndSplitMarkers(t *testing.T) {
	unicodePath := func(of, name string) []byte {
		field := binary.LittleEndian.AppendUint32([]byte{0x75, 0x70, byte(5 + len(name)), 0, 1}, crc32.ChecksumIEEE([]byte(of)))
		return append(field, name...)
	}
	for _, marker := range []string{"", "PK\x07\x08", "PK00"} {
		for _, offset := range []int{0, len(marker)} {
			out := bytes.NewBufferString(marker)
			w := zip.NewWriter(out)
			w.SetOffset(int64(offset))
			for _, h := range []zip.FileHeader{
				{Name: "caf\x82"}, {Name: "thé"}, {Name: "??", Extra: unicodePath("??", "日本")}, {Name: "new", Extra: unicodePath("old", "öld")},
			} {
				h.NonUTF8 = true
				_, err := w.CreateHeader(&h)
				check(t, err)
			}
			check(t, w.Close())
			readBoth(t, out.String(), Config{}).expect(t, "café=|thé=|日本=|new=|")
		}
	}
	readBoth(t, "PK\x07\x08"+zipped(t, "a", "one")[:40], Config{}).expectError(t, "first part of a split archive")
	readNamed(t, "last.zip", "\x01\x00", Config{}).expect(t, "last.zip=\x01\x00|", "named like packed data")
}

func TestTarTypesOfOtherWriters(t *testing.T) {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	check(t, w.WriteHeader(&tar.Header{Name: "dir/", Typeflag: tar.TypeDir}))
	check(t, w.WriteHeader(&tar.Header{Name: "dir/a", Typeflag: 'Q', Size: 3}))
	_, err := w.Write([]byte("one"))
	check(t, w.WriteHeader(&tar.Header{Name: "rest", Typeflag: tarContinued}))
	check(t, errors.Join(err, w.Close()))
	// The directory gets the type of a file, and a change to its mode keeps the checksum.
	data := out.Bytes()
	data[156], data[106] = tar.TypeReg, data[106]+tar.TypeDir-tar.TypeReg
	readBoth(t, string(data), Config{}).expect(t, "dir/a=one|", "another volume")
}

func TestAFileUnderTwoNames(t *testing.T) {
	base := tree(t, "a.log", "1", "copy.log", "1")
	check(t, os.Link(filepath.Join(base, "a.log"), filepath.Join(base, "hard")))
	link(t, base, "latest", "a.log")
	read(t, Config{Dir: base, Paths: []string{"*.log"}}).expect(t, "a.log=1|copy.log=1|")
	read(t, Config{Dir: base, Paths: []string{"."}}).expect(t, "a.log=1|copy.log=1|hard=1|", "first=a.log second=hard")
	read(t, Config{Dir: base, Paths: []string{"latest", "./a.log"}}).expect(t, "./a.log=1|")
}

func TestGlobsEnterFoldersThatAreNotUTF8(t *testing.T) {
	base := t.TempDir()
	if os.Mkdir(filepath.Join(base, "caf\xe9"), 0o755) != nil {
		testkit.Lacking(t, "this file system has only UTF-8 names")
	}
	write(t, base, "caf\xe9/sub/a.log", "1")
	for _, glob := range []string{"*/sub/*.log", "**/a.log", "caf\xe9/*", "c*\xe9/s*/a.log"} {
		read(t, Config{Dir: base, Paths: []string{glob}}).expect(t, "caf\xe9/sub/a.log=1|")
	}
}

func TestAPipeOfCompressedNothingIsEmpty(t *testing.T) {
	read(t, Config{Paths: []string{"-"}, Stdin: strings.NewReader(gzipped(t, ""))}).expect(t, "stdin=|", "a pipe gave no bytes")
}
