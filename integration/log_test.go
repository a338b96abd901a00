package integration

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

// A gitSite is a directory with a repository in repo/.
type gitSite struct {
	*testing.T
	dir  string
	time int
}

func newGitSite(t *testing.T) *gitSite {
	testkit.NeedTool(t, "git")
	s := &gitSite{T: t, dir: t.TempDir()}
	check(t, os.Mkdir(filepath.Join(s.dir, "repo"), 0o777))
	s.git("", "init", "-q", "-b", "main")
	return s
}

func (s *gitSite) git(stdin string, args ...string) string {
	s.Helper()
	s.time++
	cmd := exec.Command("git", append([]string{"-c", "user.name=Test", "-c", "user.email=test@example.com"}, args...)...)
	cmd.Dir, cmd.Stdin = filepath.Join(s.dir, "repo"), strings.NewReader(stdin)
	cmd.Env = append(os.Environ(), "GIT_CONFIG_GLOBAL="+os.DevNull, fmt.Sprintf("GIT_COMMITTER_DATE=%d -0330", 1e9+s.time))
	out, err := cmd.Output()
	if err != nil {
		s.Fatalf("git %s: %v", args, err)
	}
	return strings.TrimSpace(string(out))
}

// commit writes pairs of a name and contents, and returns the commit's id.
func (s *gitSite) commit(pairs ...string) string {
	for pair := range slices.Chunk(pairs, 2) {
		writeFile(s, s.dir, "repo/"+pair[0], pair[1])
	}
	s.git("", "add", "-A")
	s.git("", "commit", "-qm", "change")
	return s.git("", "rev-parse", "HEAD")
}

func (s *gitSite) pipe(args string) string {
	s.Helper()
	return mustRun(s, s.dir, "gidx-pipe", strings.Fields(args)...)
}

// wantLog compares the rows for "needle", without their dates.
func (s *gitSite) wantLog(index string, want ...string) {
	s.Helper()
	var got []string
	for row := range strings.Lines(s.pipe("log " + index + " needle")) {
		got = append(got, strings.Join(slices.Delete(strings.Fields(row), 1, 2), " "))
	}
	if !slices.Equal(got, want) {
		s.Errorf("%s: got\n%s\nwant\n%s", index, strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

// grow adds seeded commits to three branches: edits, reverts, deletions, renames
// and merges that take one side's files.
func (s *gitSite) grow(rng *rand.Rand, branches map[string]map[string]string, commits int) {
	var script strings.Builder
	begun := map[string]bool{}
	for range commits {
		branch := []string{"main", "side", "other"}[rng.IntN(3)]
		s.time++
		fmt.Fprintf(&script, "commit refs/heads/%s\ncommitter T <t@example.com> %d +0530\ndata 0\n", branch, 1e9+s.time)
		if branches[branch] == nil {
			branches[branch] = map[string]string{}
		} else if !begun[branch] {
			fmt.Fprintf(&script, "from refs/heads/%s^0\n", branch)
		}
		begun[branch] = true
		files := branches[branch]
		path, other := fmt.Sprint("d/f", rng.IntN(4)), fmt.Sprint("d/f", rng.IntN(4))
		put := func(path, text string) {
			files[path] = text
			fmt.Fprintf(&script, "M 100644 inline %s\ndata %d\n%s\n", path, len(text), text)
		}
		text, exists := files[path]
		switch kind := rng.IntN(8); {
		case kind == 0 && branch != "main" && begun["main"] && len(files) > 0:
			script.WriteString("merge refs/heads/main\n")
			if text, ok := branches["main"][path]; ok {
				put(path, text)
			}
		case kind < 3 && exists:
			delete(files, path)
			fmt.Fprintf(&script, "D %s\n", path)
			if kind == 2 {
				put(other, text)
			}
		default:
			put(path, strings.Repeat("a needle\n", rng.IntN(4))+strings.Repeat("hay\n", rng.IntN(2)))
		}
	}
	s.git(script.String(), "fast-import", "--quiet")
}

func TestLogAgreesWithGit(t *testing.T) {
	t.Parallel()
	s, rng, branches := newGitSite(t), rand.New(rand.NewPCG(1, 2)), map[string]map[string]string{}
	s.grow(rng, branches, 100)
	s.pipe("build -o grown.gidx --git repo")
	s.pipe("build -o early.gidx --set structures.use=compact --git repo")
	s.grow(rng, branches, 100)
	s.pipe("append --new-only grown.gidx --git repo")
	s.pipe("build -o whole.gidx --git repo")
	s.pipe("merge -o twice.gidx early.gidx whole.gidx")
	s.pipe("merge --rebuild -o rebuilt.gidx grown.gidx")
	s.pipe("append --replace early.gidx --git repo")
	writeFile(t, s.dir, "jobs.toml", "task_size = \"1KiB\"\njobs.batch.input.git = \"repo\"\n")
	s.pipe("batch run jobs.toml")

	var want []string
	var commit string
	for line := range strings.Lines(s.git("", "log", "--all", "--date-order", "--reverse", "--no-renames", "--name-only", "--format=%H%x09%cI", "-Sneedle")) {
		if line = strings.TrimSpace(line); strings.Contains(line, "\t") {
			commit = line
		} else if line != "" {
			want = append(want, commit+"\t"+line)
		}
	}
	if len(want) < 100 || s.git("", "rev-list", "--all", "--merges") == "" {
		t.Fatalf("git finds only %d changes, or there is no merge", len(want))
	}
	whole := s.pipe("log whole.gidx needle")
	var got []string
	for row := range strings.Lines(whole) {
		got = append(got, strings.Join(strings.Fields(row)[:3], "\t"))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
	for _, index := range []string{"grown", "twice", "rebuilt", "early", "batch"} {
		if s.pipe("verify " + index + ".gidx"); s.pipe("log "+index+".gidx needle") != whole {
			t.Errorf("the log of %s.gidx differs", index)
		}
	}
	if s.pipe("docs grown.gidx") != s.pipe("docs whole.gidx") {
		t.Error("append --new-only gives other documents than a build")
	}
}

func TestLogOfMergesDeletionsAndRemovals(t *testing.T) {
	t.Parallel()
	s := newGitSite(t)
	first := s.commit("a", "needle\n1\n2\n3\n4\n", "b", "hay\n")
	s.git("", "checkout", "-qb", "side")
	side := s.commit("a", "needle\n1\n2\n3\n4\nneedle\n")
	s.git("", "checkout", "-q", "main")
	main := s.commit("a", "needle needle\n1\n2\n3\n4\n")
	s.git("", "merge", "-q", "--no-commit", "side")
	merge := s.commit("b", "a needle of the merge's own\n")
	s.pipe("build -o x.gidx --git repo")
	rows := []string{first + " a 0 1", side + " a 1 2", main + " a 1 2", merge + " b 0 1"}
	s.wantLog("x.gidx", rows...)
	s.wantLog("x.gidx --source b", rows[3])
	want := `{"commit":"` + merge + `","date":"2001-09-08T22:16:55-03:30","path":"b","before":0,"after":1,"document":"` + merge + `:b","source":"b"}` + "\n"
	if got := s.pipe("log x.gidx --json own"); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := run(t, s.dir, "gidx-pipe", "log", "x.gidx", "-g", side+":a", "needle"); got.status != 2 || !strings.Contains(got.stderr, "only some versions") {
		t.Errorf("with one version of a file: %+v", got)
	}

	// A commit that only deletes brings no document, and no old blob is needed.
	blob := s.git("", "rev-parse", first+":b")
	check(t, os.Remove(filepath.Join(s.dir, "repo/.git/objects", blob[:2], blob[2:])))
	s.git("", "rm", "-q", "a")
	rows = append(rows, s.commit()+" a 3 0")
	s.pipe("append --new-only x.gidx --git repo")
	s.wantLog("x.gidx", rows...)

	s.pipe("remove x.gidx " + side[:8] + ":a")
	s.wantLog("x.gidx", rows[0], rows[2], rows[3], rows[4])
	if got := run(t, s.dir, "gidx-pipe", "log", "x.gidx", "needle"); !strings.Contains(got.stderr, "some changes are missing") {
		t.Errorf("after a removal: %+v", got)
	}
	s.pipe("append --new-only x.gidx --git repo")
	s.wantLog("x.gidx", rows...)

	s.commit("withdrawn.txt", "needle")
	s.pipe("append --new-only x.gidx --git repo")
	s.pipe("remove x.gidx --source withdrawn.txt")
	data, err := os.ReadFile(filepath.Join(s.dir, "x.gidx"))
	if got := run(t, s.dir, "gidx-pipe", "log", "x.gidx", "needle"); err != nil || got.stderr != "" || strings.Contains(string(data), "withdrawn") {
		t.Errorf("a removed file has left a trace: %v, %s", err, got.stderr)
	}

	old := filepath.Join(repoDir, "integration", "testdata", "format1", "one-segment.gidx")
	if got := run(t, s.dir, "gidx-pipe", "log", old, "needle"); got.status != 2 || !strings.Contains(got.stderr, "build it again") {
		t.Errorf("with format 1: %+v", got)
	}
}

// The oldest commit of a shallow clone seems to add every file. That must neither
// outlast the rest of the history, nor overwrite it.
func TestLogAfterAShallowClone(t *testing.T) {
	t.Parallel()
	s := newGitSite(t)
	first := s.commit("a", "needle\n", "b", "needle\n")
	second := s.commit("b", "needle needle\n")
	rows := []string{first + " a 0 1", first + " b 0 1", second + " b 1 2"}
	cut := func(name string) {
		s.git("", "clone", "-q", "--no-local", "--depth", "1", ".", "../"+name)
		s.pipe("build -o " + name + ".gidx --git " + name)
	}
	cut("shallow")
	s.wantLog("shallow.gidx", second+" a 0 1", second+" b 0 2")
	s.pipe("append --new-only shallow.gidx --git repo")
	s.wantLog("shallow.gidx", rows...)
	s.pipe("append --new-only shallow.gidx --git shallow")
	s.wantLog("shallow.gidx", rows...)

	// In the whole history this commit has no change, as most merges have none.
	s.git("", "commit", "-q", "--allow-empty", "-m", "nothing")
	cut("later")
	s.pipe("append --new-only later.gidx --git repo")
	s.wantLog("later.gidx", rows...)
	s.pipe("verify later.gidx")
}
