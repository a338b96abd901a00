package integration

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
)

// randomGrep returns flags and patterns that gidx-pipe and GNU grep both take.
func randomGrep(rng *rand.Rand, words []string) []string {
	var args []string
	for _, flag := range []string{"-i", "-w", "-x", "-v", "-o", "-o", "-h", "-c", "-l", "-L", "-q", "-m2", "-m0", "-A1", "-B2", "-C0", "--color=always", "--color=always", "-r"} {
		if rare := strings.Contains("-x -l -L -q -m0", flag); rng.IntN(6) == 0 && (!rare || rng.IntN(2) == 0) {
			args = append(args, flag)
		}
	}
	syntax := []string{"-E", "-E", "-F", "-G", "-G"}[rng.IntN(5)]
	for range 1 + rng.IntN(4)/3 {
		pattern := string(oracle.Phrases(rng, words, rng.IntN(5)))
		for syntax != "-F" {
			pattern = oracle.Expression(rng, []string{"a", "b", "ab", "B", "é", "É", "世", " ", "-", ".", "[^a]", "[bé]", `\w`, `\W`, `\s`, "[[:alpha:]]"},
				[]string{"^", "$", `\<`, `\>`, `\b`})
			// GNU grep misplaces an anchor in a group that is repeated.
			if !strings.Contains(pattern, "(") || !strings.ContainsAny(strings.ReplaceAll(pattern, "[^", ""), "^$<>") && !strings.Contains(pattern, `\b`) {
				break
			}
		}
		if syntax == "-G" { // with characters that are operators only in some places
			odd := func() string { return []string{"", "", "", "", "*", "^", "$", "+", "(", "{1}", "|", "?"}[rng.IntN(12)] }
			pattern = regexp.MustCompile(`[(){}|+?]`).ReplaceAllString(pattern, `\$0`)
			if !strings.Contains(pattern, `\(`) {
				pattern = odd() + pattern + strings.TrimPrefix(odd(), "*")
			}
		}
		args = append(args, "-e", pattern)
	}
	return append(args, syntax)
}

func TestExpressionsAgreeWithGNUGrep(t *testing.T) {
	needGNUGrep(t)
	t.Setenv("LC_ALL", "C.UTF-8")
	t.Setenv("GREP_COLORS", "")
	dir := t.TempDir()
	writeFile(t, dir, "probe", "é\n")
	if run(t, dir, "grep", "-x", ".", "probe").status != 0 {
		testkit.Lacking(t, "grep lacks the locale C.UTF-8")
	}
	words := []string{"a", "a", "b", "B", "é", "É", "世", " ", " ", "-", "_", "€", "*", "^", "+", "(", "$"}
	// Each index has two segments, in these layouts.
	for seed, layouts := range [][2]string{{"fast", "fast"}, {"compact", "fast"}, {"archive", "compact"}} {
		rng := rand.New(rand.NewPCG(uint64(seed), 15))
		lines := slices.Concat(words, []string{"\n", "\n", "\n", "\ra"})
		var files []string
		for i, text := range [][]byte{nil, []byte("\n\n"), []byte("ab"), oracle.Phrases(rng, lines, 600), oracle.Phrases(rng, lines, 100), oracle.Phrases(rng, words, 80)} {
			files = append(files, fmt.Sprint("f", i))
			writeFile(t, dir, files[i], string(text))
		}
		index := fmt.Sprint(seed, ".gidx")
		mustRun(t, dir, "gidx-pipe", append([]string{"build", "--set", "structures.use=" + layouts[0], "-o", index}, files[:4]...)...)
		mustRun(t, dir, "gidx-pipe", append([]string{"append", "--set", "structures.use=" + layouts[1], index}, files[4:]...)...)
		for range 100 {
			args := randomGrep(rng, words)
			// With -w, GNU grep misses some shorter and some empty matches.
			if slices.Contains(args, "") || !slices.Contains(args, "-F") && (slices.Contains(args, "-o") || slices.Contains(args, "--color=always")) {
				args = slices.DeleteFunc(args, func(arg string) bool { return arg == "-w" })
			}
			got := run(t, dir, "gidx-pipe", slices.Concat([]string{"grep", index, "-n"}, args)...)
			want := run(t, dir, "grep", slices.Concat([]string{"-anH"}, args, files)...)
			if got.stdout != want.stdout || got.status != want.status {
				t.Errorf("grep %q: status %d, %q\n%.400q\nwant status %d\n%.400q", args, got.status, got.stderr, got.stdout, want.status, want.stdout)
			}
		}
	}
}

// A file as Windows saves it gives the lines and the matches of the clean one.
func TestLineEndsAndMarksDoNotDefeatAnchors(t *testing.T) {
	t.Parallel()
	rng, dir := rand.New(rand.NewPCG(26, 0)), t.TempDir()
	words := []string{"a", "b", "B", "é", " ", "-", "\n", "\n"}
	clean := string(oracle.Phrases(rng, words, 300)) + "\n"
	windows := "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n")
	for name, text := range map[string]string{"clean": clean, "windows": windows} {
		writeFile(t, dir, name, text)
		mustRun(t, dir, "gidx-pipe", "build", "-o", name+".gidx", name)
	}
	unseen := strings.NewReplacer("\ufeff", "", "\r", "")
	for range 100 {
		args := append(slices.DeleteFunc(randomGrep(rng, words[:6]), func(arg string) bool { return arg == "-l" || arg == "-L" || arg == "--color=always" }), "-hn")
		want := run(t, dir, "gidx-pipe", append([]string{"grep", "clean.gidx"}, args...)...)
		got := run(t, dir, "gidx-pipe", append([]string{"grep", "windows.gidx"}, args...)...)
		// A word may start with nothing after it, and so it may between a CR and a line feed.
		if !slices.Contains(args, "-w") && (unseen.Replace(got.stdout) != want.stdout || got.status != want.status) {
			t.Errorf("grep %q: got %.200q, want %.200q", args, got.stdout, want.stdout)
		}
	}
}
