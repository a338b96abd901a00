//go:build unix

package main

import (
	"archive/tar"
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

// TestMain also serves as the peers, when it is called by their names.
func TestMain(m *testing.M) {
	name, args := filepath.Base(os.Args[0]), os.Args[1:]
	read := func(path string) []byte { data, _ := os.ReadFile(path); return data }
	switch {
	case len(args) > 0 && args[0] == suffixArrayStep:
		main()
	case name == "ri-build" && args[0] == "-divsufsort":
		_ = os.WriteFile(args[2]+".ri", read(args[3]), 0o666)
	case name == "ri-count" || name == "ri-locate":
		fakeSearch(read(args[0]), read(args[1]))
	case name == "move-r-build":
		suffix := map[string]string{"locate_move": ".move-r", "locate_rlzsa": ".move-r-rlzsa"}[args[3]]
		_ = os.WriteFile(args[5]+suffix, read(args[6]), 0o666)
	case name == "move-r-count" || name == "move-r-locate":
		number, total := scanFor(read(args[3]), read(args[4]))
		line := fmt.Appendf(nil, "RESULT n=9 num_occurrences=%d time_%s=%d r=4\n", total, strings.TrimPrefix(name, "move-r-"), 7000*number)
		_ = os.WriteFile(args[1], line, 0o666)
	case name == rgTool:
		fmt.Println(bytes.Count(read(args[len(args)-1]), []byte(args[len(args)-3])))
	case name == zstdTool:
	default:
		m.Run()
	}
}

// scanFor returns the number of patterns in a file, and of their hits.
func scanFor(flat, file []byte) (number, total int) {
	var length int
	header, body, _ := bytes.Cut(file, []byte("\n"))
	_, _ = fmt.Sscanf(string(header), "# number=%d length=%d", &number, &length)
	for i := range number {
		total += len(oracle.Locate([][]byte{flat}, body[i*length:(i+1)*length]))
	}
	return number, total + len(os.Getenv("FAKE_EXTRA_HITS"))
}

// fakeSearch claims to take 25 µs for a pattern.
func fakeSearch(flat, file []byte) {
	number, total := scanFor(flat, file)
	fmt.Printf("99%% done ...\n\nLoad time : 7777 milliseconds\ntotal number of occurrences  occ_t = %d\n"+
		"Total time : %d milliseconds\nSearch time : 1 milliseconds/pattern\n", total, number/40)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeCollection writes documents as FASTA or tar, and 20 patterns of each
// length from the flat text, the first of them across two documents.
func writeCollection(t *testing.T, data, name, kind string) {
	rng := rand.New(rand.NewPCG(1, 2))
	var docs [][]byte
	var file bytes.Buffer
	archive := tar.NewWriter(&file)
	for i := range 5 {
		doc := make([]byte, 200)
		for j := range doc {
			doc[j] = "ACGT"[rng.IntN(4)]
		}
		if docs = append(docs, doc); kind == ".fa" {
			fmt.Fprintf(&file, ">s%d\n%s\n", i, bytes.ToLower(doc))
			continue
		}
		must(t, archive.WriteHeader(&tar.Header{Name: fmt.Sprint("d", i), Size: int64(len(doc))}))
		_, _ = archive.Write(doc)
	}
	if kind == ".tar" {
		must(t, archive.Close())
	}
	encoder, _ := zstd.NewWriter(nil)
	must(t, os.MkdirAll(filepath.Join(data, "patterns"), 0o777))
	must(t, os.WriteFile(filepath.Join(data, name+kind+".zst"), encoder.EncodeAll(file.Bytes(), nil), 0o666))
	flat := bytes.Join(docs, []byte("\n"))
	for _, m := range []int{8, 32} {
		patterns, expected := fmt.Appendf(nil, "# number=20 length=%d file=x forbidden=\n", m), []byte(nil)
		for i := range 20 {
			pattern := flat[197+30*i:][:m]
			holders, sum, hits := map[int]bool{}, int64(0), oracle.Locate(docs, pattern)
			for _, hit := range hits {
				holders[hit.Document], sum = true, sum+hit.Offset
			}
			patterns, expected = append(patterns, pattern...), fmt.Appendf(expected, "%d\t%d\t%d\n", len(hits), len(holders), sum)
		}
		path := filepath.Join(data, "patterns", fmt.Sprintf("%s.m%d", name, m))
		must(t, os.WriteFile(path, patterns, 0o666))
		must(t, os.WriteFile(path+".expected", expected, 0o666))
	}
}

// A yard is a data folder, a page, and a PATH that has nothing but go.
type yard struct {
	*testing.T
	data, work, docs, bin string
}

func (y yard) run(args ...string) (string, error) {
	var out strings.Builder
	cmd := command()
	cmd.SetOut(&out)
	cmd.SetArgs(append(args, y.data, "--work", y.work, "--docs", y.docs,
		"--build-budget=0", "--query-budget=0", "--query-repeats=1", "--min-run=2ms"))
	err := cmd.ExecuteContext(y.Context())
	return out.String(), err
}

func (y yard) mustRun(args ...string) string {
	y.Helper()
	out, err := y.run(args...)
	must(y.T, err)
	return out
}

func (y yard) saved(name string) *result {
	r, err := (&collection{dir: filepath.Join(y.work, name)}).load()
	must(y.T, err)
	return r
}

func (y yard) want(text string, parts ...string) {
	y.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			y.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func TestEndToEnd(t *testing.T) {
	y := yard{t, t.TempDir(), t.TempDir(), t.TempDir(), t.TempDir()}
	writeCollection(t, y.data, genomes, ".fa")
	writeCollection(t, y.data, logs, ".tar")
	must(t, os.WriteFile(filepath.Join(y.docs, pageFile), []byte("before\n"+beginMark+"stale"+endMark+"\nafter\n"), 0o666))
	goTool, err := exec.LookPath("go")
	must(t, err)
	must(t, os.Symlink(goTool, filepath.Join(y.bin, "go")))
	t.Setenv("PATH", y.bin)

	y.withoutPeers()
	y.withPeers()
	y.withWrongAnswers()
}

func (y yard) withoutPeers() {
	out := y.mustRun("--only", logs, "--parts=build,search")
	y.want(out, "| logs | gidx |", "| suffixarray |", "ri-build is not on PATH", "Every answer that was checked is right", "≤ 1.4 | not measured |")
	page, err := os.ReadFile(filepath.Join(y.docs, pageFile))
	must(y.T, err)
	if y.want(string(page), "before\n"+beginMark, out, endMark+"\nafter\n"); bytes.Contains(page, []byte("stale")) {
		y.Error("the old tables remain")
	}
	picture, err := os.ReadFile(filepath.Join(y.docs, pictureFile))
	must(y.T, err)
	must(y.T, xml.Unmarshal(picture, new(struct{})))
	y.want(string(picture), ">suffixarray<", ">smallest<")
}

func (y yard) withPeers() {
	self, err := os.Executable()
	must(y.T, err)
	for _, peer := range []string{"ri-build", "ri-count", "ri-locate", "move-r-build", "move-r-count", "move-r-locate", rgTool, zstdTool} {
		must(y.T, os.Symlink(self, filepath.Join(y.bin, peer)))
	}
	out := y.mustRun("--only", genomes, "--parts=build,search", "--build-repeats=2")
	y.want(out, "| logs | gidx |", "| genomes | gidx |", "ri-build is not on PATH (logs)")
	r := y.saved(genomes)
	if got := r.figure(search(count, 8), rIndex); got < 20 || got > 25 || r.figure(sizeBytes, rIndex) != 1005 || len(r.Phases[buildPart.name].Runs[buildSeconds][rIndex]) != 2 {
		y.Errorf("the r-index counts in %v µs:\n%s", got, out)
	}
	if math.IsNaN(r.ratio(extractAllSeconds, zstdTool, gidx) * r.ratio(openCountSeconds, rgTool, rIndex)) {
		y.Errorf("a whole process was not timed:\n%s", out)
	}
	out = y.mustRun("--only", genomes, "--parts=move-r")
	y.want(out, "| Move-r | 0.00", " | 7 / 7 | 7 / 7 |", " | 7 / 7 | - |")
	if again := y.mustRun("--report-only"); again != out {
		y.Errorf("the saved results give:\n%s", again)
	}
	y.want(y.mustRun("--only", genomes, "--parts=build", "--peer-build-limit=0"), "The r-index's build figures are those of")
}

func (y yard) withWrongAnswers() {
	builds := y.saved(genomes).Phases[buildPart.name]
	must(y.T, os.Remove(filepath.Join(y.bin, "ri-build")))
	y.Setenv("FAKE_EXTRA_HITS", "1")
	path := filepath.Join(y.data, "patterns", "genomes.m8.expected")
	expected, err := os.ReadFile(path)
	must(y.T, err)
	must(y.T, os.WriteFile(path, bytes.Replace(expected, []byte("0\t0\t0\n"), []byte("0\t0\t1\n"), 1), 0o666))
	out, err := y.run("--only", genomes, "--parts=search,move-r")
	y.want(fmt.Sprint(err), "gidx locates pattern 1 of m8", "r-index finds", "Move-r finds", "rlzsa finds", "a process of r-index counts")
	y.want(out, "WRONG ANSWER")
	if !reflect.DeepEqual(builds, y.saved(genomes).Phases[buildPart.name]) {
		y.Error("the build figures changed")
	}
}
