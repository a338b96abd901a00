//go:build unix

package integration

// Several indexes, wherever they lie and whoever searches them, must answer as their merged file does.

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

// A shelf is a directory whose folder "all" has indexes of every layout and format, and whose merged.gidx has them merged.
type shelf struct {
	*testing.T
	dir string
	// searches can run on workers, and others cannot. Each is a command and what follows the indexes.
	searches, others [][]string
}

func newShelf(t *testing.T) *shelf {
	s, rng := &shelf{T: t, dir: t.TempDir()}, rand.New(rand.NewPCG(3, 4))
	genome := oracle.Bases(rng, 3000)
	for part, layout := range []string{"fast", "archive", "compact", "archive"} {
		dir := fmt.Sprint("in", part)
		for sample := range 3 {
			text := oracle.Mutate(rng, genome, 0.01*float64(3-part+sample))
			copy(text[900:], strings.Repeat("N", 400*(sample/2)))
			cut := 400 + rng.IntN(2000)
			writeFile(t, s.dir, fmt.Sprintf("%s/s%d.fa", dir, sample+part), fmt.Sprintf(">c1\n%s\n>c2\n%s\n", text[:cut], oracle.ReverseComplement(text[cut:])))
		}
		writeFile(t, s.dir, dir+"/app.log", string(oracle.Phrases(rng, []string{"error ", "ok ", "\n", "GATTACA", "é\xff"}, 900)))
		mustRun(t, filepath.Join(s.dir, dir), "tar", "cf", fmt.Sprint("logs", part, ".tar"), "app.log")
		check(t, os.MkdirAll(filepath.Join(s.dir, "all", "sub"), 0o777))
		mustRun(t, s.dir, "gidx-pipe", "build", "--samples", "files", "--layout", layout, "-o", fmt.Sprintf("all/%d.gidx", part), dir)
	}
	// These have several segments, and documents that are split between them.
	for name, from := range map[string]string{"sub/old.gidx": "format2/archive.gidx", "z.gidx": "format1/fast-scan.gidx", ".hidden.gidx": "format1/fast-scan.gidx"} {
		writeFile(t, s.dir, "all/"+name, string(must(os.ReadFile(filepath.Join("testdata", from)))))
	}
	mustRun(t, s.dir, "gidx-pipe", slices.Concat([]string{"merge", "-o", "merged.gidx"}, s.names("all/"))...)
	writeFile(t, s.dir, "genes.fa", fmt.Sprintf(">a\n%s\n>b\n%s\n>none\n%s\n", genome[200:1800], genome[2500:2800], oracle.Bases(rng, 99)))
	writeFile(t, s.dir, "assays.csv", fmt.Sprintf("name,forward,reverse\nx,%s,%s\ny,%s,%s\n",
		genome[950:975], oracle.ReverseComplement(genome[1200:1225]), genome[100:122], oracle.ReverseComplement(genome[2000:2022])))
	word := string(genome[50:66])
	for line := range strings.Lines(`count GAT error nowhere
		count --by-match --by-sample --mismatches 2 ` + word + `
		count --regex 'o[a-z]+' --sample !*s3
		locate GATC ACG error --json
		locate --edits 2 ` + word + `
		locate --limit 70 ACG GGGTA ok
		locate --unsorted ACGT TTT
		locate nowhere
		docs GATTACA
		docs -f genes.fa --by-sample --without --mismatches 40
		docs --by-source ACG --json
		grep -C1 --color=always error
		grep -oE 'GAT+A|ok' -g !c1
		grep -vc ok
		grep -L GATTACA
		grep -m2 --json -e ok -e TTTT
		align -f genes.fa
		align -f genes.fa --by-allele --min-coverage 10
		align -f genes.fa --matrix --best --sample !*s2
		pcr -f assays.csv
		pcr -f assays.csv --fasta`) {
		s.searches = append(s.searches, strings.Fields(strings.ReplaceAll(line, "'", "")))
	}
	s.others = [][]string{{"docs"}, {"docs", "--files"}, {"docs", "--by-source"}, {"extract"}, {"extract", "--sample", "s0", "c2:5-50"}, {"mem", "-l", "30", "-f", "genes.fa"}}
	return s
}

// names returns those of the indexes, after a prefix.
func (s *shelf) names(prefix string) (names []string) {
	for _, name := range []string{"0", "1", "2", "3", "sub/old", "z"} {
		names = append(names, prefix+name+".gidx")
	}
	return names
}

func (s *shelf) ask(question []string, indexes ...string) outcome {
	return run(s, s.dir, "gidx-pipe", slices.Concat(question[:1], indexes, question[1:], []string{"--quiet"})...)
}

// agree asks each question of some indexes, which flags may follow, and of the merged file.
func (s *shelf) agree(questions [][]string, indexes ...string) {
	s.Helper()
	for _, question := range questions {
		want, got := s.ask(question, "merged.gidx"), s.ask(question, indexes...)
		if got != want || want.status == 2 || want.stdout == "" && !slices.Contains(question, "nowhere") {
			s.Errorf("%q of %q gives status %d, %.300s\n%.600s\nand of the merged file %d, %.300s\n%.600s", question, indexes, got.status, got.stderr, got.stdout, want.status, want.stderr, want.stdout)
		}
	}
}

func TestSeveralIndexesAnswerAsTheirMergedFile(t *testing.T) {
	t.Parallel()
	s := newShelf(t)
	s.agree(slices.Concat(s.searches, s.others), "all")
	s.agree(s.searches[:1], slices.Concat(s.names("all/")[:4], []string{"all/sub", "all/z.gidx"})...)
	mustRun(t, s.dir, "gidx-pipe", "convert", "all", "--layout", "archive", "-o", "converted.gidx")
	s.agree(slices.Concat(s.searches[:1], s.others), "converted.gidx")

	for _, c := range []struct {
		args   string
		status int
		want   string
	}{
		{"verify all/0.gidx all/1.gidx in0 in1", 0, "all/0.gidx all/1.gidx: ok"},
		{"verify all/0.gidx all", 1, "1.gidx"}, // a folder that is to be deleted is never taken for indexes
		{"count all/0.gidx -- all/1.gidx", 0, "all/1.gidx\t0"},
		{"count all/0.gidx backup.gidx", 0, "backup.gidx\t0"},
		{"count all/0.gidx http://127.0.0.1:1/page all", 0, "/page\t0\nall\t0"},
		{"count all/0.gidx all/1.gidx", 2, "give patterns"},
		{"count all/0.gidx all/9.gidx ok", 2, "all/9.gidx: no such file"},
		{"count in0 ok", 2, "no name in it ends in .gidx"},
		{"remove all c1", 2, "changes one index"},
	} {
		if got := run(t, s.dir, "gidx-pipe", strings.Fields(c.args)...); got.status != c.status || !strings.Contains(got.stdout+got.stderr, c.want) {
			t.Errorf("%s gives %+v, and should give %d with %q", c.args, got, c.status, c.want)
		}
	}
}

func TestTenThousandIndexes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	// The index is large enough for a descriptor to be worth keeping.
	writeFile(t, dir, "a.txt", "needle "+string(oracle.Bases(rand.New(rand.NewPCG(1, 1)), 1<<20)))
	writeFile(t, dir, "all/README", "")
	mustRun(t, dir, "gidx-pipe", "build", "--layout", "fast", "-o", "a.gidx", "a.txt")
	for i := range 10_000 {
		check(t, os.Link(filepath.Join(dir, "a.gidx"), filepath.Join(dir, "all", fmt.Sprint(i, ".gidx"))))
	}
	got := mustRun(t, dir, "sh", "-c", "ulimit -n 256 && gidx-pipe extract all a.txt#9999:1-6 && gidx-pipe docs all | wc -l")
	if size := must(os.Stat(filepath.Join(dir, "a.gidx"))).Size(); got != "needle10000\n" || size < 2<<20 {
		t.Errorf("got %q, from files of %d bytes", got, size)
	}
}
