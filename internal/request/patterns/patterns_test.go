package patterns

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/stages/query"
)

// read returns a file's patterns as "id=text|id=text|".
func read(t *testing.T, text string, options Options) (got string, err error) {
	r, err := Open(t.Context(), "-", strings.NewReader(text), options)
	if err != nil {
		return "", err
	}
	defer r.Close() //nolint:errcheck // it cannot fail
	var all []Pattern
	for {
		p, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return "", err
		}
		if p.ID == "" || len(p.Text) == 0 || options.maxLength > 0 && len(p.Text) > options.maxLength {
			t.Fatalf("%q gave the pattern %q", text, p)
		}
		all = append(all, p)
	}
	for _, p := range all { // only now, to show that no text was overwritten
		got += fmt.Sprintf("%s=%s|", p.ID, p.Text)
	}
	return got, nil
}

var samples = map[string]string{
	"ACGT\n\nto be \n# no comment\n":                "1=ACGT|2=to be |3=# no comment|",
	"@alice\n@bob\n":                                "1=@alice|2=@bob|",
	">a first\nACgt\nAC\n; note\n>b\nTTTT \n":       "a=ACgtAC|b=TTTT|",
	"@a first\nACgt\n+\n@III\n@b\nTT\n+b\nII\n":     "a=ACgt|b=TT|",
	"# number=2 length=3 file=f forbidden=\nab cd>": "1=ab |2=cd>|",
}

func TestEverySpellingGivesTheSamePatterns(t *testing.T) {
	for sample, want := range samples {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			text := strings.ReplaceAll(sample, "\n", end)
			wide := strings.Join(strings.Split(text, ""), "\x00")
			for _, text := range []string{
				text, "\ufeff" + text, end + text + end, strings.TrimSuffix(text, end), "\xff\xfe" + wide + "\x00", "\xfe\xff\x00" + wide,
			} {
				if got, err := read(t, text, Options{}); got != want || err != nil {
					t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
				}
			}
		}
	}
}

var genomes = Target{Contents: query.Contents{Nucleotides: true}}

func TestOptionsAndOddBytes(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"", Options{}, ""},
		{"a\x00\xff\n \n", Options{}, "1=a\x00\xff|2= |"},
		{"# primers\nACGT \n \t\n; more\n acg\t\n", Options{Target: genomes}, "1=ACGT|2=acg|"},
		{">a\nACGT\n", Options{Format: lines}, "1=>a|2=ACGT|"},
		{">\nuser_17\n", Options{Format: "fasta"}, "1=user_17|"},
		{"000aFF\n \n0x41 42\n", Options{Hex: true}, "1=\x00\n\xff|2=AB|"},
		{"# number=3 length=2\n\n\r\r\n\xff\x00", Options{}, "1=\n\r|2=\r\n|3=\xff\x00|"},
		{"# number=0 length=0\n", Options{}, ""},
	} {
		if got, err := read(t, c.text, c.options); got != c.want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", c.text, got, err, c.want)
		}
	}
}

func TestErrors(t *testing.T) {
	large := "# number=2 length=50000\n" + strings.Repeat("A", 99999)
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{">a\nACGT\n>b\n>c\nAC\n", Options{}, `standard input: line 3: the pattern "b" is empty`},
		{">a\nto be, or not\n", Options{}, "--pattern-format"},
		{">a\nto be\n", Options{Format: "fasta"}, "line 2: not valid FASTA: found a blank"},
		{"ACGT\n", Options{Format: "fastq"}, "line 1: not valid FASTQ"},
		{"ACGT\n", Options{Format: pizzaChili}, "not a Pizza&Chili header"},
		{"ACGT\n", Options{Format: "csv"}, "choose from auto, lines"},
		{"41\n", Options{Format: "fasta", Hex: true}, "--hex reads one pattern a line"},
		{"41\n\n4\n", Options{Hex: true}, `line 3: "4" is not hexadecimal`},
		{"# number=1 length=0\n", Options{}, "the patterns are empty"},
		{"# number=2 length=4\nACGT\nACGT\n", Options{}, "more than the 2 patterns"},
		{"# number=9223372036854775807 length=4\nACGTAC", Options{}, "ends after 1"},
		{"# number=1 length=3\r\na\r\n", Options{}, "line ends were converted"},
		{large, Options{}, "ends after 1"},
		{large + "AA", Options{}, "more than the 2 patterns"},
		{"ACGT\nACGTA\n", Options{maxLength: 4}, "line 2 is longer than the limit of 4"},
		{"4142434445\n", Options{maxLength: 4, Hex: true}, "limit of 4"},
		{">a\nACGT\n>b\nACG\nTA", Options{maxLength: 4}, "line 3: the pattern is longer than the limit of 4"},
		{"# number=1 length=5\nACGTA", Options{maxLength: 4}, "limit of 4"},
	} {
		if got, err := read(t, c.text, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q: got %.40q, %v; want %s", c.text, got, err, c.want)
		}
	}
}

func TestReadLinesKeepsEveryLine(t *testing.T) {
	const sample, want = ">a,b \n\n# c\n", `[">a,b " "" "# c"]`
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	if _, err := io.WriteString(packer, sample); err != nil || packer.Close() != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		sample, strings.TrimSuffix(sample, "\n"), "\ufeff" + strings.ReplaceAll(sample, "\n", "\r\n"), packed.String(),
		"\xff\xfe" + strings.Join(strings.Split(sample, ""), "\x00") + "\x00",
	} {
		if got, err := ReadLines(t.Context(), "-", strings.NewReader(text)); fmt.Sprintf("%q", got) != want || err != nil {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
	for want, text := range map[string]string{
		"standard input: ": packed.String()[:packed.Len()-4],
		"standard input: a file of patterns may have 64 MiB": strings.Repeat(strings.Repeat("a", 1<<20)+"\n", 65),
	} {
		if _, err := ReadLines(t.Context(), "-", strings.NewReader(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestFromArgs(t *testing.T) {
	if got, err := FromArgs([]string{"00ff", "41 42"}, true); fmt.Sprintf("%q", got) != `[{"00ff" "\x00\xff"} {"41 42" "AB"}]` || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := FromArgs([]string{"a", ""}, false); err == nil || err.Error() != "pattern 2 is empty" {
		t.Errorf("got %v", err)
	}
}

func FuzzPatterns(f *testing.F) {
	for sample := range samples {
		f.Add(sample, uint8(0), false)
	}
	f.Add("title\nname,sequence\n\"a\nb\",ACGT\n", uint8(5), false)
	f.Add("0x00 ff\n", uint8(1), true)
	f.Fuzz(func(t *testing.T, text string, format uint8, inHex bool) {
		_, _ = read(t, text, Options{Format: Formats[int(format)%len(Formats)], Hex: inHex, maxLength: 100})
		_, _ = read(t, text, Options{Format: Formats[int(format)%len(Formats)], Target: genomes, maxLength: 100})
	})
}
