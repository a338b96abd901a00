package fastx

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// An entry is a record with its case restored.
type entry struct{ header, sequence string }

// parse reads text through a window and into a buffer of the given sizes.
func parse(t testing.TB, text string, options Options, window, chunk int) (entries []entry, infos []document.Info, err error) {
	r := NewReader(bufio.NewReaderSize(strings.NewReader(text), window), options)
	for err = r.Next(); err == nil; err = r.Next() {
		var sequence bytes.Buffer
		if _, err = io.CopyBuffer(struct{ io.Writer }{&sequence}, r, make([]byte, chunk)); err != nil {
			break
		}
		info, s := r.Info(), sequence.Bytes()
		if info.Length != int64(len(s)) || !bytes.Equal(s, bytes.ToUpper(s)) {
			t.Fatalf("%q gave %q with length %d", text, s, info.Length)
		}
		end := int64(-1)
		for _, run := range info.Lower {
			if run.Start <= end || run.End <= run.Start {
				t.Fatalf("%q gave the runs %v", text, info.Lower)
			}
			copy(s[run.Start:], bytes.ToLower(s[run.Start:run.End]))
			end = run.End
		}
		entries, infos = append(entries, entry{info.Header, string(s)}), append(infos, info)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return entries, infos, err
}

func wrap(s string, width int, end string) (lines string) {
	if width == 0 {
		width = max(len(s), 1)
	}
	for line := range slices.Chunk([]byte(s), width) {
		lines += string(line) + end
	}
	return lines
}

func randomEntries(random *rand.Rand) []entry {
	entries := make([]entry, 1+random.IntN(4))
	for i := range entries {
		entries[i].header = fmt.Sprintf("id%d%s", i, []string{"", " a > b", "\tx "}[random.IntN(3)])
		for range random.IntN(6) {
			alphabet := []string{"ACGTNZ", "acgtnz", "AaCc-._~*?", "-"}[random.IntN(4)]
			for range random.IntN(90) {
				entries[i].sequence += string(alphabet[random.IntN(len(alphabet))])
			}
		}
	}
	return entries
}

func TestTidyFASTAComesBackByteForByte(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		var text, restored string
		for _, e := range randomEntries(random) {
			end := []string{"\n", "\r\n"}[random.IntN(2)]
			text += ">" + e.header + end + wrap(e.sequence, random.IntN(70), end) + strings.Repeat(end, random.IntN(2))
		}
		entries, infos, err := parse(t, text, Options{}, 16+random.IntN(300), 1+random.IntN(200))
		for i, e := range entries {
			end := map[bool]string{false: "\n", true: "\r\n"}[infos[i].CRLF]
			restored += ">" + e.header + end + wrap(e.sequence, infos[i].LineWidth, end)
			if infos[i].BlankAfter {
				restored += end
			}
			if infos[i].Name != fmt.Sprint("id", i) {
				t.Fatalf("%q is named %q", e.header, infos[i].Name)
			}
		}
		if restored != text || err != nil {
			t.Fatalf("%q came back as %q, %v", text, restored, err)
		}
	}
}

func TestUntidyFilesGiveTheSameRecords(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pick := func(s ...string) string { return s[random.IntN(len(s))] }
	for i := range 2000 {
		want, fastq, end := randomEntries(random), i%2 == 0, pick("\n", "\r\n", "\r")
		var text string
		for _, e := range want {
			text += pick("", end, "; note"+end, "# a > b"+end, "\ufeff") + map[bool]string{false: ">", true: "@"}[fastq] + e.header + end
			text += wrap(e.sequence, random.IntN(70), pick(end, " \t"+end, end+end, end+";c"+end, end+" "))
			if fastq {
				text += "+" + pick("", e.header) + end + wrap(strings.Repeat(pick("@", "+", "#", ">"), len(e.sequence)), random.IntN(70), pick(end, " "+end))
			}
		}
		if want[len(want)-1].sequence != "" {
			text = strings.TrimSuffix(text, pick("", end))
		}
		got, _, err := parse(t, text, Options{FASTQ: fastq}, 16+random.IntN(300), 1+random.IntN(200))
		if !slices.Equal(got, want) || err != nil {
			t.Fatalf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestSyntaxErrors(t *testing.T) {
	for text, want := range map[string]string{
		"ACGT\n":                           "line 1: not valid FASTA: found 'A' where a header",
		">a\nAC\nAC\nAC\nA1\n":             "line 5: not valid FASTA: found '1' in a sequence",
		">a\r\nAC\r\nAC\r\nA\x00":          "line 4: not valid FASTA: found byte 0x00",
		">a\rAC GT\r":                      "line 2: not valid FASTA: found a blank",
		">a\nAC>b\nAC\n":                   "line 2: not valid FASTA: found '>' inside a sequence",
		">a\n\xef\xbbA\n":                  "line 2: not valid FASTA: found byte 0xef",
		"@a\nAC\n":                         "line 1: not valid FASTQ: the file ends before",
		"@a\nAC\n+\nII\n@b\nACG\n+\nI":     "line 5: not valid FASTQ: the file ends after 1 of the record's 3",
		"@a\nAC\n+\nIII\n":                 "line 1: not valid FASTQ: the record has 2 residues",
		"@a\nAC\n@b\nAC\n+\nII\n":          "line 1: not valid FASTQ: the record has no + line",
		"@a\nAC\n+\nII\nII\n":              "line 5: not valid FASTQ: found 'I' where a header",
		">" + strings.Repeat("n", 1<<20+1): "line 1 is longer than the limit",
	} {
		if _, _, err := parse(t, text, Options{FASTQ: text[0] == '@'}, 64, 64); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestCopyResiduesAtEveryPosition(t *testing.T) {
	const size = 77 // two vectors, a word and a tail
	for _, copyFunc := range []func(dst, src []byte, first byte) int{copyResidues, copyResiduesPortable} {
		for _, run := range []string{"AZ-M", "az-m"} {
			for at := range size {
				for b := range 256 {
					src, dst, want := []byte(strings.Repeat(run, size)[:size]), make([]byte, size), at
					if src[at] = byte(b); b == '-' || int(run[0]) <= b && b <= int(run[1]) {
						want = size
					}
					if n := copyFunc(dst, src, run[0]); n != want || !bytes.Equal(dst[:n], bytes.ToUpper(src[:n])) {
						t.Fatalf("%q: copied %q, want %d bytes", src, dst[:n], want)
					}
				}
			}
		}
	}
}

var lineEnd = regexp.MustCompile("\r\n|\r|\n")

// naiveFASTA parses what a Reader has accepted.
func naiveFASTA(text string) (entries []entry) {
	for _, line := range lineEnd.Split(text, -1) {
		for before := ""; before != line; {
			before, line = line, strings.TrimPrefix(strings.TrimLeft(line, " \t"), "\ufeff")
		}
		if strings.HasPrefix(line, ">") {
			entries = append(entries, entry{header: line[1:]})
		} else if line != "" && line[0] != ';' && line[0] != '#' {
			entries[len(entries)-1].sequence += strings.Join(strings.Fields(line), "")
		}
	}
	return entries
}

// fuzzReader checks that the result does not depend on the sizes of buffers.
func fuzzReader(t *testing.T, text string, options Options) ([]entry, error) {
	_, _ = Detect([]byte(text), "")
	got, _, err := parse(t, text, options, 4096, 4096)
	again, _, errAgain := parse(t, text, options, 16, 1)
	if !slices.Equal(got, again) || fmt.Sprint(err) != fmt.Sprint(errAgain) {
		t.Fatalf("got %q, %v, but with small buffers %q, %v", got, err, again, errAgain)
	}
	return got, err
}

func FuzzFASTA(f *testing.F) {
	f.Add(">a b\nACGTacgt-\nAC\n>c\r\n; note\r\n\r\nMKV* \r", false)
	f.Add("\ufeff#\n>\n"+strings.Repeat("ACGTnnnnAC 12", 9), true)
	f.Fuzz(func(t *testing.T, text string, lenient bool) {
		got, err := fuzzReader(t, text, Options{AnySymbol: lenient, InnerBlanks: lenient})
		if err == nil && !slices.Equal(got, naiveFASTA(text)) {
			t.Fatalf("got %q, want %q", got, naiveFASTA(text))
		}
	})
}

func FuzzFASTQ(f *testing.F) {
	f.Add("@a b\nACgt\n+\n@+II\n@c\r\nAC\r\nG\r\n+c\r\nII\r\nI\r\n@d\n\n+\n\n", false)
	f.Fuzz(func(t *testing.T, text string, lenient bool) {
		_, _ = fuzzReader(t, text, Options{FASTQ: true, AnySymbol: lenient, InnerBlanks: lenient})
	})
}

func BenchmarkReader(b *testing.B) {
	masked := strings.Repeat(strings.Repeat("ACGT", 77)+strings.Repeat("acgt", 71), 50)
	for _, c := range []struct{ name, record string }{
		{"one-line", ">r\n" + masked + "\n"},
		{"60-columns", ">r\n" + wrap(masked, 60, "\n")},
		{"60-columns-crlf", ">r\r\n" + wrap(masked, 60, "\r\n")},
		{"tiny", ">read1234567\nACGTACGTACGTACGTACGT\n"},
		{"fastq", "@read1234567\n" + masked[:150] + "\n+\n" + strings.Repeat("I", 150) + "\n"},
	} {
		b.Run(c.name, func(b *testing.B) {
			text := strings.Repeat(c.record, 8<<20/len(c.record))
			window, buf := bufio.NewReaderSize(nil, 128<<10), make([]byte, 64<<10)
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				window.Reset(strings.NewReader(text))
				r := NewReader(window, Options{FASTQ: text[0] == '@'})
				for r.Next() == nil {
					for err := error(nil); err == nil; {
						_, err = r.Read(buf)
					}
				}
				if err := r.Next(); !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
		})
	}
}
