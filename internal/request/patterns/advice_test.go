package patterns

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/request/notice"
)

// scanned is an Index of one text.
type scanned string

func (s scanned) CountMany(_ context.Context, patterns [][]byte) (counts []int64, _ error) {
	for _, p := range patterns {
		counts = append(counts, int64(strings.Count(string(s), strings.ToUpper(string(p)))))
	}
	return counts, nil
}

// damaged is an Index that cannot be searched.
type damaged struct{}

func (damaged) CountMany(context.Context, [][]byte) ([]int64, error) { return nil, os.ErrInvalid }

func sequences(text string) Target { return Target{Index: scanned(text), Documents: 1, Sequences: 1} }

var genomes = sequences("ACGTTGCAGGNNNNTTGACCYGCA")

// checkWarning fails unless run gives just the warning wanted, or with "" none.
func checkWarning(t *testing.T, what, want string, run func(notice.Func)) {
	t.Helper()
	var got string
	run(func(n notice.Notice) { got += fmt.Sprintln(n.Message, n.Details) })
	if !strings.Contains(got, want) || strings.Count(got, "]\n") != min(len(want), 1) {
		t.Errorf("%q: got %q, want %q", what, got, want)
	}
}

func TestWarningsOfArguments(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"primers.fa": ">p\nACGT\n", "b.gidx": "\x89GIDX\r\n\x1a", "LOG": ""} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	rna, protein := sequences("AACGUUGGAC"), sequences("MFVFLVLLPLVSSQCVNLTTRTQ")
	logs, mixed, degenerate, regex := Target{Index: scanned("A LOG"), Documents: 1}, genomes, genomes, genomes
	mixed.Documents, degenerate.Degenerate, regex.Regex = 2, true, true
	reads := genomes
	reads.Parts = true
	for _, c := range []struct {
		target     Target
		args, want string
	}{
		{genomes, "ACGT|acgt|GGGG|NNNN", ""},
		{genomes, "ACGTYGCA|acgtrgca", warnOfCodes},
		{genomes, "ACGTNGCA", warnOfCodes},
		{genomes, "5'-ACGTTGCA-3'|5’ ACGT 3’", warnOfEnds},
		{genomes, "ACGT TGCA|ACGT\nTGCA|ACGT\u00a0", warnOfBlank},
		{genomes, "ACGTIGCA|ACG*T|ACG-T|AC[GT]", warnOfByte},
		{genomes, "ACGU", warnOfU},
		{genomes, "ACGT|primers.fa", warnOfFile},
		{genomes, "b.gidx|ACGT", warnOfIndex},
		{sequences("AC-GT"), "C-G", ""},
		{rna, "CGTT", warnOfT},
		{rna, "CGUU|CCAAC", ""},
		{sequences("AACGUUGGACACGTT"), "CGTT", warnOfT},
		{protein, "MKVAD|WHISKEY|GATTACA", ""},
		{logs, "WARM|a b|ACGTYGCA|LOG", ""},
		{logs, "b.gidx", warnOfIndex},
		{logs, "primers.fa", warnOfFile},
		{mixed, "WARM|a cat|cut|error", ""},
		{mixed, "ACGTYGCA", warnOfCodes},
		{mixed, "5'-ACGTTGCA-3'", warnOfEnds},
		{Target{Index: damaged{}, Documents: 1, Sequences: 1}, "ACGTT|ACGTE", ""},
		{degenerate, "ACGTYGCA|ACGU", ""},
		{degenerate, "ACGT YGCA", warnOfBlank},
		{reads, "ACGTNGCA|ACGTYGCA|ACGT.GCA|ACGTXGCA", ""},
		{reads, "ACGU", warnOfPartsU},
		{regex, "AC[GT] +Y", ""},
		{regex, "b.gidx", warnOfIndex},
	} {
		// Each argument must give the warning, and all together give it once.
		all := strings.Split(c.args, "|")
		groups := [][]string{all}
		if c.want != warnOfFile && c.want != warnOfIndex {
			for _, arg := range all {
				groups = append(groups, []string{arg})
			}
		}
		for _, args := range groups {
			list, _ := FromArgs(args, false)
			checkWarning(t, strings.Join(args, "|"), c.want, func(notify notice.Func) { CheckArgs(t.Context(), list, c.target, notify) })
		}
	}
}

func TestWarningsOfFiles(t *testing.T) {
	for text, want := range map[string]string{
		"ACGT\nACCYG\nCRGGT\nGGNNNN\n":                   "", // they occur as they are, on one strand
		"ACGT\nACGTYGCA\nACGTRGCA\n":                     warnOfCodes + " [file standard input line 2]",
		">p\nACGT\n>q\nACGU\n":                           warnOfU + " [file standard input line 3]",
		"p1,ACGTTG\np2,GACCYG\n":                         warnOfCodes,
		"@read\nACGTNGCA\n+\nIIIIIIII\n":                 "",
		">read\nN" + strings.Repeat("ACGT", 25):          "",
		"# number=1 length=4\nAY U":                      "",
		"p1,ACGTTG\np2,\np3,\np4,ACGTTG\np5,ACGTTG":      "passed over",
		"ref\t0\t4\tp1\t1\t+\r\nref\t5\t9\tp2\t1\t-\r\n": bareBEDAdvice,
		"caf\xe9,ACGTTG\n":                               "not UTF-8",
	} {
		checkWarning(t, text, want, func(notify notice.Func) {
			r, err := Open(t.Context(), "-", strings.NewReader(text), Options{Target: genomes, Notify: notify})
			if err != nil {
				t.Fatal(err)
			}
			defer r.Close() //nolint:errcheck // it cannot fail
			for err == nil {
				_, err = r.Next()
			}
		})
	}
}
