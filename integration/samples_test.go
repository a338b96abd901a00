package integration

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

func randomBases(rng *rand.Rand, n int) string {
	bases := make([]byte, n)
	for i := range bases {
		bases[i] = "ACGT"[rng.IntN(4)]
	}
	return string(bases)
}

// gidx runs a command line in dir, which must succeed, and compares its output unless want is "*".
func gidx(t *testing.T, dir, line, want string) {
	t.Helper()
	if got := mustRun(t, dir, "gidx-pipe", strings.Fields(line)...); got != want && want != "*" {
		t.Errorf("%s: got %.300q, want %.300q", line, got, want)
	}
}

func TestSamplesAndLabels(t *testing.T) {
	t.Parallel()
	rng, dir := rand.New(rand.NewPCG(1, 26)), t.TempDir()
	one, two := randomBases(rng, 300), randomBases(rng, 300)
	writeFile(t, dir, "in/s1/contigs.fasta", ">NODE_1 x\n"+one+"\n>NODE_2\n"+two+"\n")
	writeFile(t, dir, "in/s2/contigs.fasta", ">NODE_1\n"+two+"\n")
	writeFile(t, dir, "in/genomes.fa", ">hCoV-19/USA/CA-1/2020\n"+one+"\n>hCoV-19/Peru/1\n"+one[:250]+"A\n")
	gidx(t, dir, "build -o x.gidx in", "")
	gidx(t, dir, "docs x.gidx --by-sample", "hCoV-19/USA/CA-1/2020\t300\nhCoV-19/Peru/1\t251\ns1/contigs\t600\ns2/contigs\t300\n")
	gidx(t, dir, "docs x.gidx --by-sample --without "+one[270:], "hCoV-19/Peru/1\t0\ns2/contigs\t0\n")
	gidx(t, dir, "docs x.gidx "+two[:30], "NODE_2\t1\ns2/contigs#NODE_1\t1\n")
	gidx(t, dir, "extract x.gidx s1/contigs#NODE_1 NODE_1#2:1-3", ">s1/contigs#NODE_1 x\n"+one+"\n>NODE_1#2:1-3\n"+two[:3]+"\n")
	gidx(t, dir, "docs x.gidx -g *USA*", "hCoV-19/USA/CA-1/2020\t300\n")
	gidx(t, dir, "docs x.gidx --sample s2/contigs --sample *Peru*", "hCoV-19/Peru/1\t251\ns2/contigs#NODE_1\t300\n")
	gidx(t, dir, "build -o y.gidx --samples files in/genomes.fa", "")
	gidx(t, dir, "docs y.gidx --by-sample", "genomes\t551\n")
}

func TestASampleThatComesAgainCountsOnce(t *testing.T) {
	t.Parallel()
	genome, dir := randomBases(rand.New(rand.NewPCG(2, 26)), 200), t.TempDir()
	record := func(n int, end string) string {
		return fmt.Sprintf(">s%d\n%s%s%s", n, genome, strings.Repeat("A", n), end)
	}
	writeFile(t, dir, "in/week1.fa", record(1, "\n")+record(2, "\n"))
	gidx(t, dir, "build -o x.gidx in", "")
	writeFile(t, dir, "in/week2.fa", record(2, "\n\n")+record(3, "\n")+record(1, ""))
	writeFile(t, dir, "in/week3.fa", record(3, "\n")+record(4, "\n"))
	gidx(t, dir, "append x.gidx in", "")
	gidx(t, dir, "docs x.gidx --by-sample", "s1\t201\ns2\t202\ns3\t203\ns4\t204\n")
	for _, change := range []string{"merge --rebuild -o x.gidx x.gidx", "remove x.gidx --source week1.fa", "append x.gidx in"} {
		gidx(t, dir, change, "")
		gidx(t, dir, "verify x.gidx in", "x.gidx: ok\n")
		gidx(t, dir, "count x.gidx "+genome[:30], genome[:30]+"\t4\n")
	}
	gidx(t, dir, "remove x.gidx s3", "")
	if got := run(t, dir, "gidx-pipe", "verify", "x.gidx", "in"); !strings.Contains(got.stdout, "week3.fa\tdifferent bytes: some of its documents were removed") {
		t.Errorf("got %+v", got)
	}
}

func TestSequenceFilesAreReadAsSequences(t *testing.T) {
	t.Parallel()
	testkit.NeedTool(t, "git")
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(">z\nGATTA\nCAGCC\n"))
	check(t, err)
	check(t, w.Close())
	files := map[string]string{
		"a.gb":     "LOCUS       A1  10 bp DNA\nORIGIN\n        1 gatta cagcc\n//\n",
		"a.embl":   "ID   X1; SV 1; linear; DNA; STD; PLN; 10 BP.\nSQ   Sequence 10 BP;\n     gattacagcc        10\n//\n",
		"a.gff":    "##gff-version 3\nc1\tp\tCDS\t1\t9\t.\t+\t0\tID=a\n##FASTA\n>c1\nGATTA\nCAGCC\n",
		"titled":   "My sequences\n\n>t\nGATTA\nCAGCC\n",
		"z.fa.gz":  packed.String(),
		"bare.gff": "##gff-version 3\nc1\tp\tCDS\t1\t9\t.\t+\t0\tID=feature\n",
	}
	dir := t.TempDir()
	for name, text := range files {
		writeFile(t, dir, "in/"+name, text)
	}
	gidx(t, dir, "build -o x.gidx in", "")
	gidx(t, dir, "count x.gidx GGCTGTAATC ID=", "GGCTGTAATC\t5\nID=\t1\n")
	gidx(t, dir, "verify x.gidx in", "x.gidx: ok\n")

	files["a.aln"], files["cut.gz"] = "CLUSTAL W (1.83) multiple sequence alignment\n", packed.String()[:20]
	for _, name := range []string{"a.aln", "cut.gz"} {
		writeFile(t, dir, "in/"+name, files[name])
	}
	if got := run(t, dir, "gidx-pipe", "build", "-o", "y.gidx", "in/a.aln"); got.status != 2 || !strings.Contains(got.stderr, "seqret") || !strings.Contains(got.stderr, "--format plain") {
		t.Errorf("got %+v", got)
	}
	// Only a ref of a pull request holds the commit.
	for _, command := range []string{"init -q -b gone", "add .", "-c user.name=gidx -c user.email=gidx@example.org commit -qm one", "update-ref refs/pull/1/head HEAD", "update-ref -d refs/heads/gone"} {
		mustRun(t, filepath.Join(dir, "in"), "git", strings.Fields(command)...)
	}
	gidx(t, dir, "build -o g.gidx --git in", "")
	gidx(t, dir, "count g.gidx GGCTGTAATC", "GGCTGTAATC\t5\n")
	if got := mustRun(t, dir, "gidx-pipe", "log", "g.gidx", "GATTACAGCC"); strings.Count(got, "\t0\t1\n") != 5 {
		t.Errorf("the log is %s", got)
	}
	gidx(t, dir, "extract g.gidx --to out", "")
	for name, want := range files {
		paths, _ := filepath.Glob(filepath.Join(dir, "out", "*", name))
		if got, err := os.ReadFile(strings.Join(paths, "")); string(got) != want {
			t.Errorf("%s came back as %q, %v", name, got, err)
		}
	}
}
