package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/hashicorp/go-hclog"
)

// readBoth reads data as a file and as standard input, which must agree.
func readBoth(t *testing.T, data string, c Config) result {
	t.Helper()
	c.Paths, c.Stdin = []string{"-"}, strings.NewReader(data)
	piped := read(t, c)
	c.Paths, c.Dir = []string{"stdin"}, tree(t, "stdin", data)
	r := read(t, c)
	if piped.docs != r.docs || (piped.err == nil) != (r.err == nil) {
		t.Errorf("a pipe gave %.200q, %v, but a file %.200q, %v", piped.docs, piped.err, r.docs, r.err)
	}
	return r
}

func TestAWrappedEOFIsNoEnd(t *testing.T) {
	for _, text := range []string{"", "text", ">a\nACGT\n", strings.Repeat("long", 1<<16), gzipped(t, "text"), tarred(t, "a", "1")} {
		cut := io.MultiReader(strings.NewReader(text), iotest.ErrReader(fmt.Errorf("connection lost: %w", io.EOF)))
		read(t, Config{Paths: []string{"-"}, Stdin: cut}).expectError(t, "standard input", "connection lost")
	}
}

func TestFormatsByContent(t *testing.T) {
	const fasta, fastq = ">a x\nACgt\n>b\n", "@r\nAC\n+\nII\n"
	nested := tarred(t, "d/", "", "d/a.gz", gzipped(t, "one"), "in.zip", zipped(t, "z/", "", "b", "two", "s", fasta), "e", "")
	for _, c := range []struct {
		data, format, want string
		notes              []string
	}{
		{"", "", "stdin=|", nil},
		{"\x00\x01\xff\r\n", "", "stdin=\x00\x01\xff\r\n|", nil},
		{"\ufeffplain\r\n", "", "stdin=\ufeffplain\r\n|", nil},
		{"BZh9 is a word", "", "stdin=BZh9 is a word|", nil},
		{gzipped(t, fasta), "", "a=ACGT|b=|", nil},
		{">\nACGTACGT\n", "", "stdin=ACGTACGT|", nil},
		{"\xff\xfe>\x00a\x00\r\x00A\x00c\x00", "", "a=AC|", nil},
		{"\ufeff\n;c\n>a\nAC\n", "", "a=AC|", nil},
		{fastq + fastq + fastq, "", "r=AC|r=AC|r=AC|", nil},
		{"> hi\nHello, you.\n", "", "stdin=> hi\nHello, you.\n|", nil},
		{gzipped(t, nested), "", "d/a.gz=one|in.zip/b=two|a=ACGT|b=|e=|", nil},
		{tarred(t, "a", "1", "l", "->a") + tarred(t, "b", "2"), "", "a=1|b=2|", nil},
		{tarred(t, "\x1f\x8b\x08", "1", "PK\x03\x04", "2"), "", "\x1f\x8b\x08=1|PK\x03\x04=2|", nil},
		{zipped(t), "", "", nil},
		{tarred(t), "tar", "", nil},
		{gzipped(t, zipped(t, "s", fasta)), "plain", "s=" + fasta + "|", nil},
		{"\x1f\x8b\x08 no", "raw", "stdin=\x1f\x8b\x08 no|", nil},
		{gzipped(t, tarred(t, "a", "\x1f\x8b\x08")), "tar", "a=\x1f\x8b\x08|", nil},
		{"#!/bin/sh\n" + zipped(t, "s", fasta), "zip", "s=" + fasta + "|", nil},
		{">hi\n1 ab_c\n", "fasta", "hi=1AB_C|", nil},
	} {
		readBoth(t, c.data, Config{Format: c.format}).expect(t, c.want, c.notes...)
	}
	read(t, Config{Dir: tree(t, "e.tar", tarred(t)), Paths: []string{"e.tar"}}).expect(t, "")
}

func TestErrorsNameThePlaceAndTheWayOut(t *testing.T) {
	turnsBad := ">a\n" + strings.Repeat(strings.Repeat("ACGT", 15)+"\n", 5000) + "Best regards,\n"
	readBoth(t, tarred(t, "x", turnsBad), Config{}).expectError(t, "stdin: x: line 5002", "input.format")
	readBoth(t, ">hello\nworld\n", Config{}).expectError(t, "stdin: line 1: cannot tell", "input.format")
	readBoth(t, "\x1f\x8b\x08 is how this text starts", Config{}).expectError(t, "gzip", `input.format to "raw"`)
	readBoth(t, "text", Config{Format: "fasta"}).expectError(t, "line 1: not valid FASTA")
	readBoth(t, strings.Repeat("text", 200), Config{Format: "tar"}).expectError(t, "cannot decode the tar data")
	long := strings.Repeat("n", maxName/2+1)
	readBoth(t, tarred(t, long, tarred(t, long, "")), Config{}).expectError(t, "the limit is 1048576")
}

func TestEveryTruncatedArchiveIsAnError(t *testing.T) {
	archive := tarred(t, "a", strings.Repeat("x", 512), strings.Repeat("n", 200), "two")
	for data, signature := range map[string]int{archive: 512, gzipped(t, archive): 3, zipped(t, "a", "one", "b", "two"): 4} {
		step := 1 + len(data)/1000*21 // for tar 64, which meets every boundary
		for n := signature; n < len(data); n += step {
			read(t, Config{Paths: []string{"-"}, Stdin: strings.NewReader(data[:n])}).expectError(t, "truncated")
		}
	}
}

func TestDamageIsAnError(t *testing.T) {
	data := []byte(gzipped(t, tarred(t, "a", "one")))
	data[len(data)-6]++ // in the checksum, which lies past the archive's end
	readBoth(t, string(data), Config{}).expectError(t, "checksum")
	two := []byte(tarred(t, "a", "one", "b", "two"))
	two[2*tarBlock]++ // in the second header
	readBoth(t, string(two), Config{}).expectError(t, "tar")
}

func TestNestingLimit(t *testing.T) {
	data := "core"
	for range 8 {
		data = gzipped(t, zipped(t, "z", data))
	}
	readBoth(t, data, Config{}).expect(t, "z/z/z/z/z/z/z/z=core|")
	readBoth(t, tarred(t, "t", data), Config{}).expectError(t, "nested more than 16 deep")
}

func TestEncodings(t *testing.T) {
	const wide = "\xff\xfeh\x00\xe9\x00\r\x00\n\x00"
	data := tarred(t, "a", wide, "b", wide, "c", "\xe9t", "d", "\ufeffé")
	readBoth(t, data, Config{}).expect(t, "a=hé\r\n|b=hé\r\n|c=\xe9t|d=\ufeffé|")
	readBoth(t, data, Config{Encoding: "UTF-16"}).expect(t, "a=hé\r\n|b=hé\r\n|c=\xe9t|d=\ufeffé|")
	readBoth(t, data, Config{Encoding: "latin1"}).expect(t, "a=hé\r\n|b=hé\r\n|c=ét|d=\ufeffé|")
	readBoth(t, "\x65\xe5", Config{Encoding: "utf-16be"}).expect(t, "stdin=日|")
	readBoth(t, wide+"x", Config{}).expect(t, "stdin=hé\r\n\ufffd|")
}

// stalled gives its text, cancels, and then blocks until the test ends.
type stalled struct {
	io.Reader
	cancel func()
	end    <-chan struct{}
}

func (s stalled) Read(p []byte) (int, error) {
	if n, err := s.Reader.Read(p); err == nil {
		return n, nil
	}
	s.cancel()
	<-s.end
	return 0, io.EOF
}

func TestCancellationEndsABlockedRead(t *testing.T) {
	long := strings.Repeat("ACGT", 100000)
	for _, text := range []string{"", long, ">a\n" + long, tarred(t, "a", long), strings.Repeat(gzipped(t, long), 200)} {
		r := collect(t, func(ctx context.Context) (*Stream, error) {
			ctx, cancel := context.WithCancel(ctx)
			return Open(ctx, Config{Paths: []string{"-"}, Stdin: stalled{strings.NewReader(text), cancel, t.Context().Done()}})
		})
		if !errors.Is(r.err, context.Canceled) {
			t.Errorf("%.10q: got %v", text, r.err)
		}
	}
}

func TestEstimate(t *testing.T) {
	s, err := Open(t.Context(), Config{Dir: tree(t, "a", "123", "b", gzipped(t, strings.Repeat("x", 5000))), Paths: []string{"."}})
	check(t, err)
	if got := s.Estimate(); got != 5003 {
		t.Errorf("got %d", got)
	}
}

func FuzzStream(f *testing.F) {
	f.Add(tarred(f, "a", ">a\nACGT\n", "b", gzipped(f, "two")))
	f.Add(zipped(f, "a", "@r\nAC\n+\nII\n"))
	f.Add(genBank + embl)
	f.Add("Title\n>a\n1 AC-GT 5\n//\ncaf\xe9 é\n" + utf16LE("some text"))
	f.Fuzz(func(t *testing.T, data string) {
		read(t, Config{Paths: []string{"-"}, Stdin: strings.NewReader(data)})
		for _, format := range []string{"plain", "fasta", "genbank", "embl"} {
			c := Config{Format: format, Encoding: "shift_jis", KeepUTF8: true, DropGaps: true, KeepGoing: true}
			c.Paths, c.Stdin = []string{"-"}, strings.NewReader(data)
			read(t, c)
		}
	})
}

// BenchmarkCollections reads the collections in the folder GIDX_DATA.
func BenchmarkCollections(b *testing.B) {
	dir := os.Getenv("GIDX_DATA")
	if dir == "" {
		b.Skip("GIDX_DATA is not set")
	}
	files, err := filepath.Glob(filepath.Join(dir, "*.[ft]a*"))
	check(b, err)
	ctx, buf := hclog.WithContext(b.Context(), hclog.NewNullLogger()), make([]byte, 128<<10)
	for _, file := range files {
		b.Run(filepath.Base(file), func(b *testing.B) {
			for b.Loop() {
				s, err := Open(ctx, Config{Paths: []string{file}})
				check(b, err)
				var text int64
				for err = s.Next(); err == nil; err = s.Next() {
					n, _ := io.CopyBuffer(struct{ io.Writer }{io.Discard}, s, buf) // Next repeats an error
					text += n
				}
				if check(b, s.Close()); !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
				b.SetBytes(text)
			}
		})
	}
}
