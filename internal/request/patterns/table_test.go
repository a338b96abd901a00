package patterns

import (
	"strings"
	"testing"
)

func TestTablesAsSpreadsheetsSaveThem(t *testing.T) {
	const want = "p1=ACGTTGCA|p2=TTGACCYG|"
	for _, text := range []string{
		"p1,ACGTTGCA\np2,TTGACCYG\n",
		"ACGTTGCA,p1\nTTGACCYG,p2\n",
		"name,sequence\np1,ACGTTGCA\np2,TTGACCYG\n",
		"Sequence (5'-3'),Primer\n5'-ACG TTG CA-3',p1\n5′–TTGACCYG–3′,p2\n",
		"\"name\",\"sequence\"\n\"p1\",\"ACGTTGCA\"\n\"p2\", \"TTGACCYG\"\n",
		"sep=,\nMy primers 2024,,\n,,\nAmorce,Séquence,Tm\np1,ACGTTGCA,60.1\n,,\np2,TTGACCYG ,59\n,,\n",
		"Well,Sequence Name,Sequence,Note\nA1,p1,ACGTTGCA,\"two\nlines, \"\"quoted\"\"\"\nA2,p2,TTGACCYG\u00a0,5\" gel\n",
		",id,target\n0,p1,ACGTTGCA\n1,p2,TTGACCYG\n",
		"# a scheme\nref,0,8,p1,1,+,ACGTTGCA\n#ref,0,8,old,1,+,ACGTTGCA\nother,9,17,p2,1,-,TTGACCYG,pw=1.4\n",
		"name,seq\np1,ACGTTGCA\n\ufeffname,seq\np2,TTGACCYG\n",
		"Was,Folge\np1,ACGTTGCA\np2,TTGACCYG\n",
	} {
		for _, separator := range []string{",", "\t", ";"} {
			for _, end := range []string{"\n", "\r\n", "\r"} {
				text := strings.NewReplacer(", \"TT", separator+"\"TT", ",", separator, "\n", end).Replace(text)
				for _, options := range []Options{{Target: genomes}, {Format: table}} {
					if got, err := read(t, "\ufeff"+text, options); got != want || err != nil {
						t.Errorf("%q as %q: got %q, %v", text, options.Format, got, err)
					}
				}
			}
		}
	}
}

func TestColumnsOfTables(t *testing.T) {
	for text, want := range map[string]string{
		"a,ACGT\nb,TTG\n":                   "a=ACGT|b=TTG|",
		"GATA,ACGTTGCA\nACTB,TTGACCTG\n":    "GATA=ACGTTGCA|ACTB=TTGACCTG|",
		"p1  ACGTTGCA\np2 TTGACCTG\n":       "p1=ACGTTGCA|p2=TTGACCTG|",
		"p1, ACGTTGCA\np2, TTGACCTG\n":      "p1=ACGTTGCA|p2=TTGACCTG|",
		"my p1;ACGTTGCA;60,5\n;TTGACCTG;\n": "my p1=ACGTTGCA|2=TTGACCTG|",
		"7,ACGTTGCA\n9,TTGACCTG\n":          "7=ACGTTGCA|9=TTGACCTG|",
		"p1,ACGTTGCA\nTTGACCTG\n":           "p1=ACGTTGCA|2=TTGACCTG|",
		"\"sequence\"\n\"ACGTTGCA\"\n":      "1=ACGTTGCA|",
		"name,sequence\n":                   "",
		"spike,MFVFLVLLPL\nn,MSDNGPQNQR\n":  "spike=MFVFLVLLPL|n=MSDNGPQNQR|",
		"p1,TBD\np2,ACGTTGCA\np3,ACGTTGCC":  "p1=TBD|p2=ACGTTGCA|p3=ACGTTGCC|",
		"p1,FAM-ACGTTGCA-BHQ1\np2,ACGTTGCA": "p1=FAM-ACGTTGCA-BHQ1|p2=ACGTTGCA|",

		"gene,forward,reverse\nE,ACGTTGCA,TTGACCTG\nN,ACGTTGCC,-\n": "E_forward=ACGTTGCA|E_reverse=TTGACCTG|N_forward=ACGTTGCC|",

		"| name | seq |\n|---|:--|\n| p1 | ACGTTGCA |\n": "p1=ACGTTGCA|",
		"p1;ACGTTGCA;60,5\np2;TTGACCTG;59,1\n":           "p1=ACGTTGCA|p2=TTGACCTG|",
		"Run 5,June\nname,sequence\np1,ACGTTGCA\n":       "p1=ACGTTGCA|",
		"Run 5, June\np1\tnew, untested\tACGTTGCA\n":     "p1=ACGTTGCA|",
		"sequence,Tm\nACGTTGCA,60\n":                     "1=ACGTTGCA|",

		// These are lines, as they always were.
		"ACGT TGCA\nTTG ACC\n":     "1=ACGT TGCA|2=TTG ACC|",
		"5' ACGTTGCA 3'\n":         "1=5' ACGTTGCA 3'|",
		"p1 ACG TTG CAA\n":         "1=p1 ACG TTG CAA|",
		"; a, b\nACGT\t\nTTGA\t\n": "1=ACGT|2=TTGA|",
	} {
		if got, err := read(t, text, Options{Target: genomes}); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestTablesOfText(t *testing.T) {
	for text, want := range map[string]string{
		"slow,timed out\nfull,\"no space, left\"\n":   "slow=timed out|full=no space, left|",
		"pattern\tname\tnote\ntimed out\tslow\tnew\n": "slow=timed out|",
		"slow;timed out, twice\n":                     "slow=timed out, twice|",
		"pattern\ntimed out\n":                        "1=timed out|",
		"":                                            "",
	} {
		if got, err := read(t, text, Options{Format: table}); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
	if got, _ := read(t, "p1,ACGTTGCA\n", Options{}); got != "1=p1,ACGTTGCA|" {
		t.Errorf("for an index of text, a line gave %q", got)
	}
}

func TestErrorsInTables(t *testing.T) {
	for text, want := range map[string]string{
		"a\t0\t4\tp1\t1\t+\n":                               "no sequences",
		"p1,12,low\np2,13,high\n":                           "cannot tell which column",
		"p1,ACGTTGCA\n\"p2,ACGTTGCA\np3,ACGTTGCA\n":         "line 2: a cell opens with a quote",
		"p1,ACGTTGCA\n\"p2,ACGTTGCA\np\"3\" \"x,ACGTTGCA\n": "line 2: a cell opens with a quote",
	} {
		if got, err := read(t, text, Options{Format: table, Target: genomes}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %s", text, got, err, want)
		}
	}
	if _, err := read(t, "PK\x03\x04\x14\x00", Options{}); err == nil || !strings.Contains(err.Error(), "save its table as CSV") {
		t.Errorf("a workbook gave %v", err)
	}
}

func TestAmbiguousTablesAreErrors(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"GATA,ACGT\nCAT,TTGA\n", Options{Target: genomes}, "columns 1 and 2 could both"},
		{"SPIKE,MFVFLV\n", Options{Target: genomes}, "columns 1 and 2 could both"},
		{"query,pattern\nslow,timed out\n", Options{Format: table}, "columns 1 and 2 could both"},
		{"slow,timed out,new\n", Options{Format: table}, "cannot tell which column"},
	} {
		if got, err := read(t, c.text, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %q, %v; want %s", c.text, got, err, c.want)
		}
	}
}

func TestALongLineIsNoTitle(t *testing.T) {
	for _, cell := range []string{"query", "name"} {
		long := cell + strings.Repeat(" of", longestTitle/3)
		if !isTitle(cell) && !isNameTitle(cell) || isTitle(long) || isNameTitle(long) {
			t.Errorf("%q is no title, or a line of %d bytes that starts with it is", cell, len(long))
		}
	}
}
