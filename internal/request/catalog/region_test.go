package catalog

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// names is a catalog in which every document has 5,000 bytes but "empty".
type names []string

func (n names) Find(name string) (docs []int) {
	for i := range n {
		if n[i] == name {
			docs = append(docs, i)
		}
	}
	return docs
}

func (n names) Label(doc int) string {
	return n[doc] + "#" + strconv.Itoa(slices.Index(n.Find(n[doc]), doc)+1)
}

func (names) Expand(string) []string { return nil }

func (n names) Length(doc int) int64 {
	if n[doc] == "empty" {
		return 0
	}
	return 5000
}

var documents = names{
	0: "chr1", 1: "dup", 2: "dup", 3: "HLA:01:02", 4: "chr1:1-10", 5: "twin", 6: "twin", 7: "twin#2",
	8: "my file", 9: "{x}", 10: "empty", 11: "#odd", 12: "track", 13: "a\tb", 14: "chr1:abc", 15: "chr1:4k",
}

func TestParse(t *testing.T) {
	whole := func(doc int) Region { return Region{Doc: doc, End: documents.Length(doc), Whole: true} }
	for text, want := range map[string]Region{
		"chr1": whole(0), "chr1:": whole(0), "{chr1}": whole(0), "chr1#1": whole(0), "empty": whole(10),
		"HLA:01:02": whole(3), "{chr1:1-10}": whole(4), "{x}": whole(9), "chr1:abc": whole(14),
		"dup#2": whole(2), "{dup#1}": whole(1), "twin#2": whole(7), "{twin}#2": whole(6),
		"chr1:4k":            whole(15),
		"chr1:1-1e1":         {End: 10},
		"chr1:1k-2K":         {Start: 999, End: 2000},
		"chr1:.5k-0.001001M": {Start: 499, End: 1001},
		"chr1:20e-1-1E+1":    {Start: 1, End: 10},
		"chr1:+2- 010":       {Start: 1, End: 10},
		"chr1:010e0-1G":      {Start: 9, End: 5000, Clipped: true},
		"chr1:1-1":           {End: 1},
		"chr1:1,001-2,000":   {Start: 1000, End: 2000},
		"chr1:5000":          {Start: 4999, End: 5000},
		"chr1:7-":            {Start: 6, End: 5000},
		"chr1:-7":            {End: 7},
		"chr1:2-5001":        {Start: 1, End: 5000, Clipped: true},
		"{chr1}:1-10":        {End: 10},
		"chr1:1-10:2-3":      {Doc: 4, Start: 1, End: 3},
		"HLA:01:02:3-4":      {Doc: 3, Start: 2, End: 4},
		"dup#2:3-4":          {Doc: 2, Start: 2, End: 4},
		"{twin}#2:3-4":       {Doc: 6, Start: 2, End: 4},
	} {
		if got, err := parseRegion(text, documents); got != want || err != nil {
			t.Errorf("%s: got %+v, %v; want %+v", text, got, err, want)
		}
	}
}

func TestParseErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":             `no document is named ""`,
		"chr9":         `no document is named "chr9"`,
		"chr9:1-2":     `no document is named "chr9"`,
		"chr9:x":       `no document is named "chr9:x"`,
		"chr1:1-10":    `write "{chr1:1-10}" for the document of that name, or "{chr1}:1-10"`,
		"dup":          `"dup#1" to "dup#2"`,
		"dup#3":        "numbered 1 to 2",
		"dup#0":        "numbered 1 to 2",
		"chr1:0-5":     "count from 1",
		"chr1:9-5":     "after its end",
		"chr1:5001":    "the document has 5000 bytes",
		"chr1:1.000-2": "not a range",
		"chr1:1-15e-1": "whole numbers",
		"chr1:1-1e19":  "not a range",
		"chr1:k":       "not a range",
		"chr1:1--2":    "not a range",

		"chr1:1-99999999999999999999": "not a range",
	} {
		if _, err := parseRegion(text, documents); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func readBED(t *testing.T, text string) (regions []Region, err error) {
	b, err := openBED(t.Context(), "-", strings.NewReader(text), documents)
	if err != nil {
		return nil, err
	}
	defer b.file.Close()
	for {
		r, err := b.next()
		if errors.Is(err, io.EOF) {
			return regions, nil
		} else if err != nil {
			return regions, err
		}
		regions = append(regions, r)
	}
}

const sampleBED = "browser position chr1:1-2\ntrack name=x\n#chrom\tstart\tend\n\n \t\nchr1\t0\t10\nchr1  5 5 gap\n" +
	"my file\t1\t2\tmy gene\t0\t-\textra\n\"dup#2\"\t4e+03\t6000.0\t.\t0\t\"+\" \n#odd\t1\t2\ntrack\t1\t2\na\\tb\t1\t2\n#chr1\t1\t2"

func TestBED(t *testing.T) {
	want := []Region{
		{End: 10}, {Start: 5, End: 5}, {Doc: 8, Start: 1, End: 2, Reverse: true},
		{Doc: 2, Start: 4000, End: 5000, Clipped: true}, {Doc: 11, Start: 1, End: 2}, {Doc: 12, Start: 1, End: 2}, {Doc: 13, Start: 1, End: 2},
	}
	utf16 := "\xff\xfe" + strings.Join(strings.Split(sampleBED, ""), "\x00") + "\x00"
	for _, text := range []string{sampleBED, "\ufeff" + strings.ReplaceAll(sampleBED, "\n", "\r\n"), strings.ReplaceAll(sampleBED, "\n", "\r"), utf16} {
		if got, err := readBED(t, text); !slices.Equal(got, want) || err != nil {
			t.Errorf("%.20q: got %+v, %v", text, got, err)
		}
	}
}

func TestBEDStrands(t *testing.T) {
	for further, want := range map[string]string{
		"n 0 -": "reverse", "- 0 +": "", "n 0 *": "", "n 0 ?": "", "0.5 12 exon": "", "+": "", "n -1": "",
		"-": "reverse", "n -": "reverse", "n - 0.5": "column 5", "n 0 -1": "column 6", "n 0 x -": "column 7",
	} {
		got, err := readBED(t, "chr1 0 4 "+further+"\n")
		if strings.HasPrefix(want, "column") {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want an error about %s", further, err, want)
			}
		} else if err != nil || got[0].Reverse != (want == "reverse") {
			t.Errorf("%q: got %+v, %v", further, got, err)
		}
	}
}

func TestBEDErrors(t *testing.T) {
	for row, want := range map[string]string{
		"chr1,1,2": "found 1 of the 3 columns", "chrom\tstart\tend": `column 2 is "start"`, "chr1\t1\t-2": `column 3 is "-2"`,
		"chr1\t1.000\t2": "column 2", "chr1\t1\t15e-1": "column 3", "chr9\t1\t2": "no document", "dup\t1\t2": "2 documents", "chr1\t3\t2": "the start 3 is after",
		"chr1\t5000\t5001": "the start is 5000", "chr1\t1\t2\tn\t0\tminus": "column 6", "track\t2\t1": "the start 2",
		"track 01.txt\t0\t1": "no document", "track\t2e+00\t1": "the start 2",
	} {
		want = "standard input: line 3: " + want
		if _, err := readBED(t, "chr1\t1\t2\r\n\r\n"+row); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", row, err, want)
		}
	}
}

func checkInside(t *testing.T, r Region, c finder) {
	if r.Start < 0 || r.Start > r.End || r.End > c.Length(r.Doc) {
		t.Fatalf("%+v is not inside its document", r)
	}
}

func FuzzRegion(f *testing.F) {
	f.Add("chr1:1,0-20")
	f.Add("{twin}#2:3-")
	f.Fuzz(func(t *testing.T, text string) {
		if r, err := parseRegion(text, documents); err == nil {
			checkInside(t, r, documents)
		}
		// Whatever a name holds, each document that has it can be addressed.
		if r, err := parseRegion(fmt.Sprintf("{%s}#2:2-3", text), names{text, text}); r != (Region{Doc: 1, Start: 1, End: 3}) || err != nil {
			t.Fatalf("got %+v, %v", r, err)
		}
	})
}

func FuzzBED(f *testing.F) {
	f.Add(sampleBED)
	f.Fuzz(func(t *testing.T, text string) {
		regions, _ := readBED(t, text)
		for _, r := range regions {
			checkInside(t, r, documents)
		}
	})
}
