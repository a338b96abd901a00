package integration

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

func randomText(rng *rand.Rand, alphabet string, length int) string {
	text := make([]byte, length)
	for i := range text {
		text[i] = alphabet[rng.IntN(len(alphabet))]
	}
	return string(text)
}

// buildGenomes writes g.fa, with records s0 to s7 of 1,000 letters, and its index g.gidx.
func buildGenomes(t *testing.T, rng *rand.Rand) (dir string, sequences []string) {
	dir = t.TempDir()
	var fasta strings.Builder
	sequence := []byte(randomText(rng, "ACGT", 1000))
	for i := range 8 {
		for range 10 {
			copy(sequence[rng.IntN(990):], randomText(rng, "ACGTNRYKMBDHVSW", 2))
		}
		masked := sequence[rng.IntN(900):][:rng.IntN(100)]
		copy(masked, bytes.ToLower(masked))
		sequences = append(sequences, string(sequence))
		fmt.Fprintf(&fasta, ">s%d sample %d\n", i, i)
		for line := range slices.Chunk(sequence, []int{60, 100, 7, 1000}[i%4]) {
			fmt.Fprintf(&fasta, "%s\n", line)
		}
	}
	writeFile(t, dir, "g.fa", fasta.String())
	mustRun(t, dir, "gidx-pipe", "build", "-o", "g.gidx", "g.fa")
	if mustRun(t, dir, "gidx-pipe", "extract", "g.gidx") != fasta.String() {
		t.Error("the FASTA file did not come back")
	}
	return dir, sequences
}

func TestLocateAgreesWithSeqkit(t *testing.T) {
	t.Parallel()
	testkit.NeedTool(t, "seqkit")
	rng := rand.New(rand.NewPCG(1, 1))
	dir, sequences := buildGenomes(t, rng)
	patterns := ">codes\nRYY\n"
	for i := range 60 {
		// Seqkit counts a palindrome twice, and a pattern of odd length is none.
		patterns += fmt.Sprintf(">p%d\n%s\n", i, sequences[i%8][rng.IntN(900):][:3+rng.IntN(1<<(i%7))&^1])
	}
	writeFile(t, dir, "p.fa", patterns)
	for ours, theirs := range map[string]string{"--both-strands": "--bed", "--both-strands=false": "--only-positive-strand"} {
		got := mustRun(t, dir, "gidx-pipe", "locate", "g.gidx", "-f", "p.fa", "--literal", ours)
		want := mustRun(t, dir, "seqkit", "locate", "--seq-type", "dna", "--ignore-case", "--bed", theirs, "-f", "p.fa", "g.fa")
		if ours != "--both-strands" {
			want = strings.ReplaceAll(want, "\t0\t+\n", "\n")
		}
		if !slices.Equal(slices.Sorted(strings.Lines(got)), slices.Sorted(strings.Lines(want))) {
			t.Errorf("%s: the rows differ; %d against seqkit's %d", ours, strings.Count(got, "\n"), strings.Count(want, "\n"))
		}
	}
}

func TestExtractAgreesWithSamtools(t *testing.T) {
	t.Parallel()
	testkit.NeedTool(t, "samtools")
	rng := rand.New(rand.NewPCG(2, 2))
	dir, _ := buildGenomes(t, rng)
	regions := []string{"s0:1-1", "s1:1-1,000", "s2:1000", "s3:941-", "s4:990-2000", "s5:-120"}
	for i := range 100 {
		from := 1 + rng.IntN(800)
		regions = append(regions, fmt.Sprintf("s%d:%d-%d", i%8, from, from+rng.IntN(200)))
	}
	for _, c := range [][2][]string{{nil, nil}, {{"-i"}, {"-i"}}, {{"--line-width", "11"}, {"-n", "11"}}} {
		got := mustRun(t, dir, "gidx-pipe", slices.Concat([]string{"extract", "g.gidx"}, c[0], regions)...)
		if want := mustRun(t, dir, "samtools", slices.Concat([]string{"faidx", "g.fa"}, c[1], regions)...); got != want {
			t.Errorf("%v: got\n%.600s\nwant\n%.600s", c[0], got, want)
		}
	}
}

func TestGrepAgreesWithGrep(t *testing.T) {
	needGNUGrep(t)
	rng, dir := rand.New(rand.NewPCG(3, 3)), t.TempDir()
	var files []string
	for i, text := range []string{
		"", "\n\n", "abab", "ab\r\nb\r\n\r\naaa\r", "\xff\x00ab\x1b\n", randomText(rng, "abc\n", 3000),
		randomText(rng, "abcdefgh \n", 9000), randomText(rng, strings.Repeat("abcdefghij", 60)+"\n", 20000),
	} {
		files = append(files, fmt.Sprint("f", i))
		writeFile(t, dir, files[i], text)
	}
	mustRun(t, dir, "gidx-pipe", append([]string{"build", "--set", "input.format=plain", "-o", "i.gidx"}, files...)...)
	t.Setenv("LC_ALL", "C")
	t.Setenv("GREP_COLORS", "")
	for _, flags := range []string{
		"", "-c", "-l", "-l -c", "-m0", "-m2", "-c -m3", "-A1", "-B2", "-C0", "-C3", "-A0 -C2", "-m2 -A3", "-m1 -B9",
		"--color=always", "--color=always -C1 -m3", "--color=always -c", "--color=always -l",
	} {
		for _, pattern := range []string{"a", "aa", "abab", "b\r", "absent", "ab\nabc\nca"} {
			got := run(t, dir, "gidx-pipe", slices.Concat([]string{"grep", "i.gidx", pattern}, strings.Fields(flags))...)
			want := run(t, dir, "grep", slices.Concat([]string{"-FnHa", pattern}, strings.Fields(flags), files)...)
			if got != want {
				t.Errorf("grep %s %q: status %d, %q\n%.400q\nwant status %d\n%.400q", flags, pattern, got.status, got.stderr, got.stdout, want.status, want.stdout)
			}
		}
	}
}
