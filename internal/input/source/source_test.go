package source

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

const text = "to be or not to be, to be or not to be\n"

func finish(t *testing.T, w io.WriteCloser, data []byte) {
	t.Helper()
	_, err := w.Write(data)
	if err = errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
}

func gzipped(t *testing.T, data []byte, extra string) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	if extra != "" {
		w.Extra = []byte(extra)
	}
	finish(t, w, data)
	return out.Bytes()
}

// samples holds text under each compressor.
func samples(t *testing.T) map[string][]byte {
	var zstdOut, xzOut bytes.Buffer
	z, zstdErr := zstd.NewWriter(&zstdOut)
	x, xzErr := xz.WriterConfig{BlockSize: 16, DictCap: 4096}.NewWriter(&xzOut)
	bz, bzErr := hex.DecodeString("425a6839314159265359b820ab95000012d1800010400412019400200031064c405553f4a66272cc536e559847e46b0a6cf0bb9229c28485c1055ca8")
	if err := errors.Join(zstdErr, xzErr, bzErr); err != nil {
		t.Fatal(err)
	}
	finish(t, z, []byte(text))
	finish(t, x, []byte(text))
	const block = "BC\x02\x00\x00\x00"
	return map[string][]byte{
		"gzip": gzipped(t, []byte(text), ""), "zstd": zstdOut.Bytes(), "xz": xzOut.Bytes(), "bzip2": bz,
		"bgzip": slices.Concat(gzipped(t, []byte(text[:9]), block), gzipped(t, []byte(text[9:]), block), gzipped(t, nil, block)),
	}
}

func read(t *testing.T, data []byte) (string, error) {
	r, err := Open(hclog.WithContext(t.Context(), hclog.NewNullLogger()), "-", bytes.NewReader(data))
	if err != nil {
		return "", err
	}
	defer r.Close()
	r.Overlap()
	got, err := io.ReadAll(r)
	return string(got), err
}

func TestGzipHeadersOfAnyLength(t *testing.T) {
	plain := gzipped(t, []byte(text), "")
	for _, length := range []int{0, 511, 512, 3 << 20} {
		field := append(bytes.Repeat([]byte{0xe9}, length), 0)
		header := slices.Concat(plain[:10], []byte("\x01\x00x"), field, field)
		header[3] = gzipExtra | gzipName | gzipComment | gzipHeaderCRC
		header = binary.LittleEndian.AppendUint16(header, uint16(crc32.ChecksumIEEE(header)))
		member := slices.Concat(header, plain[10:])
		if got, err := read(t, slices.Concat(member, member)); got != text+text || err != nil {
			t.Errorf("fields of %d bytes: got %q, %v", length, got, err)
		}
		if _, err := read(t, member[:len(header)-3]); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("a comment that is cut short: got %v", err)
		}
		for at, want := range map[int]error{len(header) - 1: gzip.ErrHeader, len(member) - 5: gzip.ErrChecksum, len(member) - 1: gzip.ErrChecksum} {
			damaged := slices.Clone(member)
			damaged[at]++
			if _, err := read(t, damaged); !errors.Is(err, want) {
				t.Errorf("damage at byte %d: got %v, want %v", at, err, want)
			}
		}
	}
}

func TestCompressorsAndTheirConcatenations(t *testing.T) {
	for name, data := range samples(t) {
		for copies := 1; copies <= 3; copies++ {
			if got, err := read(t, bytes.Repeat(data, copies)); got != strings.Repeat(text, copies) || err != nil {
				t.Errorf("%s, %d times: got %q, %v", name, copies, got, err)
			}
		}
		for _, stray := range []string{"\n", "xy", "and then some text", "\x00", strings.Repeat("\x00", 1001), "\x00\x00text"} {
			if got, err := read(t, slices.Concat(data, data, []byte(stray))); got != text+text || err != nil {
				t.Errorf("%s and %q: got %q, %v", name, stray, got, err)
			}
		}
	}
	padded := append(gzipped(t, []byte(text), ""), make([]byte, 700)...)
	skippable := append([]byte("\x50\x2a\x4d\x18\x01\x00\x00\x00x"), samples(t)["zstd"]...)
	for _, data := range [][]byte{padded, skippable} {
		if got, err := read(t, data); got != text || err != nil {
			t.Errorf("%q: got %q, %v", data[:4], got, err)
		}
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	for name, data := range samples(t) {
		twice := bytes.Repeat(data, 2)
		for n := range len(twice) {
			if Compressor(twice[:n]) == "" || n == len(data) {
				continue
			}
			got, err := read(t, twice[:n])
			if _, ok := errors.AsType[*DataError](err); !ok {
				t.Errorf("%s cut to %d of %d bytes: got %q, %v", name, n, len(twice), got, err)
			}
		}
	}
}

func TestDepthLimit(t *testing.T) {
	data := []byte(text)
	for range MaxDepth {
		data = gzipped(t, data, "")
	}
	if got, err := read(t, data); got != text || err != nil {
		t.Errorf("at the limit: got %q, %v", got, err)
	}
	if _, err := read(t, gzipped(t, data, "")); !errors.Is(err, ErrTooDeep) {
		t.Errorf("past the limit: got %v", err)
	}
}

func TestLongStreamPassesThroughEveryBuffer(t *testing.T) {
	want := strings.Repeat(text, 3*aheadBlocks*bufferSize/len(text))
	if got, err := read(t, gzipped(t, []byte(want), "")); got != want || err != nil {
		t.Errorf("got %d of %d bytes, %v", len(got), len(want), err)
	}
}

func TestCancellationEndsABlockedRead(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, w := io.Pipe()
	defer w.Close() //nolint:errcheck // it cannot fail
	go func() {
		_, _ = w.Write([]byte("a start, and then silence"))
		cancel()
	}()
	if _, err := Open(ctx, "-", r); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
}

func TestZstdBlocksOfEveryType(t *testing.T) {
	noise := make([]byte, 200<<10)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	want := slices.Concat(make([]byte, 300<<10), noise, bytes.Repeat([]byte(text), 5000))
	for _, checksum := range []bool{false, true} {
		var out bytes.Buffer
		w, err := zstd.NewWriter(&out, zstd.WithEncoderCRC(checksum))
		if err != nil {
			t.Fatal(err)
		}
		finish(t, w, want)
		if got, err := read(t, append(out.Bytes(), "stray"...)); got != string(want) || err != nil {
			t.Errorf("checksum %v: got %d of %d bytes, %v", checksum, len(got), len(want), err)
		}
	}
}
