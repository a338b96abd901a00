package source

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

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

// read returns the text that precedes any error.
func read(t *testing.T, data []byte) (string, error) {
	r := Pipe(t.Context(), func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil })
	defer r.Close()
	r.Salvage = true
	if _, err := r.Decompress(MaxDepth); err != nil {
		return "", err
	}
	got, err := io.ReadAll(r)
	return string(got), err
}

func TestCompressorsAndTheirConcatenations(t *testing.T) {
	for name, data := range samples(t) {
		for copies := 1; copies <= 3; copies++ {
			if got, err := read(t, bytes.Repeat(data, copies)); got != strings.Repeat(text, copies) || err != nil {
				t.Errorf("%s, %d times: got %q, %v", name, copies, got, err)
			}
		}
	}
	all, zeros := samples(t), make([]byte, 700)
	for _, data := range [][]byte{
		slices.Concat(all["gzip"], zeros), slices.Concat(all["xz"], zeros),
		slices.Concat([]byte("\x50\x2a\x4d\x18\x01\x00\x00\x00x"), all["zstd"]), // a skippable frame comes first
	} {
		if got, err := read(t, data); got != text || err != nil {
			t.Errorf("%q: got %q, %v", data[:4], got, err)
		}
	}
}

func TestStrayBytesAreAnErrorAfterAllTheText(t *testing.T) {
	for name, data := range samples(t) {
		for _, stray := range []string{"\n", "xy", "and then some text", "\x00\x00\x00\x00text"} {
			got, err := read(t, slices.Concat(data, data, []byte(stray)))
			if _, ok := errors.AsType[*DataError](err); !ok || got != text+text {
				t.Errorf("%s and %q: got %q, %v", name, stray, got, err)
			}
		}
	}
}

func TestNoChangedByteGivesOtherText(t *testing.T) {
	for name, data := range samples(t) {
		for i := range 2 * len(data) {
			damaged := bytes.Repeat(data, 2)
			damaged[i] ^= 0x10
			if got, err := read(t, damaged); Compressor(damaged) != "" && err == nil && got != text+text {
				t.Errorf("%s, damaged at byte %d: got %q", name, i, got)
			}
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

func TestAStreamOfManyBuffers(t *testing.T) {
	want := strings.Repeat(text, 12*bufferSize/len(text))
	for _, data := range [][]byte{[]byte(want), gzipped(t, []byte(want), "")} {
		if got, err := read(t, data); got != want || err != nil {
			t.Errorf("got %d of %d bytes, %v", len(got), len(want), err)
		}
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
