package input

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit"
)

type repository struct {
	t    *testing.T
	dir  string
	time int
}

func newRepository(t *testing.T) *repository {
	testkit.NeedTool(t, "git")
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	r := &repository{t: t, dir: t.TempDir()}
	r.git("init", "-b", "main")
	return r
}

func (r *repository) git(args ...string) string {
	r.t.Helper()
	r.time++
	cmd := exec.Command("git", append([]string{"-C", r.dir, "-c", "user.name=Test", "-c", "user.email=test@example.com"}, args...)...)
	cmd.Env = append(os.Environ(), fmt.Sprintf("GIT_COMMITTER_DATE=%d +0000", 1e9+r.time))
	out, err := cmd.CombinedOutput()
	if err != nil {
		r.t.Fatalf("git %s: %v: %s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

// commit writes pairs of a name and contents, and returns the commit's id.
func (r *repository) commit(pairs ...string) string {
	for i := 0; i < len(pairs); i += 2 {
		write(r.t, r.dir, pairs[i], pairs[i+1])
	}
	r.git("add", "-A")
	r.git("commit", "-m", "change")
	return r.git("rev-parse", "HEAD")
}

func TestGitGivesEachDistinctVersionOnce(t *testing.T) {
	r := newRepository(t)
	read(t, Config{Git: r.dir}).expect(t, "")

	first := r.commit("a", "1", "d/é s.fa", ">s\nacgt\n", "empty", "")
	r.git("checkout", "-b", "side")
	side := r.commit("b", "side")
	r.git("checkout", "main")
	second := r.commit("a", "2")
	r.git("rm", "empty")
	r.commit("a", "1")
	r.git("merge", "--no-commit", "side")
	merge := r.commit("d/c", "only in the merge")
	r.git("checkout", "-b", "unmerged")
	last := r.commit("b", "\x1f\x8b\x08")
	r.git("checkout", "main")
	write(t, r.dir, "a", "never committed")
	r.git("stash")

	sub := first + ":d/é s.fa/s=ACGT|"
	tail := side + ":b=side|" + second + ":a=2|" + merge + ":d/c=only in the merge|" + last + ":b=\x1f\x8b\x08|"
	all := first + ":a=1|" + sub + first + ":empty=|" + tail
	read(t, Config{Git: r.dir}).expect(t, all, "indexed as its bytes")
	read(t, Config{Git: filepath.Join(r.dir, ".git")}.Within(r.dir)).expect(t, all, "indexed as its bytes")
	read(t, Config{Git: r.dir, GitPaths: []string{"./a"}}).expect(t, first+":a=1|"+second+":a=2|")
	read(t, Config{Dir: r.dir, Git: "d"}).expect(t, sub+merge+":d/c=only in the merge|")
	read(t, Config{Git: r.dir, GitPaths: []string{"d/"}, Exclude: []string{"c"}}).expect(t, sub, "left out")
	read(t, Config{Git: r.dir, GitPaths: []string{"*.fa"}, Format: "fasta"}).expect(t, first+":d/é s.fa/s=ACGT|")
	read(t, Config{Git: r.dir, GitPaths: []string{"a", "typo"}}).expectError(t, "no commit has a file at typo")
	read(t, Config{Git: filepath.Join(r.dir, "d")}.Within(filepath.Join(r.dir, "d"))).expectError(t, "outside")

	units, _, err := List(t.Context(), Config{Git: r.dir})
	check(t, err)
	readUnits(t, Config{}, units[3:]).expect(t, tail, "indexed as its bytes")

	check(t, os.Remove(filepath.Join(r.dir, ".git", "objects", units[0].Blob[:2], units[0].Blob[2:])))
	_, _, err = List(t.Context(), Config{Git: r.dir})
	result{err: err}.expectError(t, first+":a", "missing")
	readUnits(t, Config{}, units).expectError(t, first+":a", "missing")
}

func TestGitRunsNothingThatTheRepositoryConfigures(t *testing.T) {
	r := newRepository(t)
	commit := r.commit(".gitattributes", "* diff=x filter=x")
	marker := filepath.Join(t.TempDir(), "ran")
	for _, key := range []string{"core.fsmonitor", "core.pager", "diff.external", "diff.x.textconv", "filter.x.smudge", "remote.origin.uploadpack"} {
		r.git("config", key, "touch '"+filepath.ToSlash(marker)+"' #")
	}
	read(t, Config{Git: r.dir}).expect(t, commit+":.gitattributes=* diff=x filter=x|")

	// A partial clone would fetch the object that it lacks.
	blob := r.git("rev-parse", "HEAD:.gitattributes")
	r.git("config", "remote.origin.url", r.dir)
	r.git("config", "remote.origin.promisor", "true")
	check(t, os.Remove(filepath.Join(r.dir, ".git", "objects", blob[:2], blob[2:])))
	read(t, Config{Git: r.dir}).expectError(t, blob)
	if _, err := os.Stat(marker); err == nil {
		t.Error("a configured command ran")
	}
}

func TestGitReadsAllRefsButBackups(t *testing.T) {
	r := newRepository(t)
	first := r.commit("a", "1")
	want := first + ":a=1|"
	for _, ref := range []string{"original/refs/heads/main", "replace/" + first, "pull/1/head", "tags/v1", "remotes/origin/x"} {
		r.git("checkout", "--detach", "main")
		commit := r.commit("a", ref)
		r.git("update-ref", "refs/"+ref, commit)
		if strings.HasPrefix(ref, "pull/") || strings.HasPrefix(ref, "tags/") || strings.HasPrefix(ref, "remotes/") {
			want += commit + ":a=" + ref + "|"
		}
		t.Setenv("GIT_NO_REPLACE_OBJECTS", "1") // for the commands of this test
	}
	check(t, os.Unsetenv("GIT_NO_REPLACE_OBJECTS"))
	want += r.commit("a", "detached") + ":a=detached|"
	r.git("config", "core.useReplaceRefs", "true")
	read(t, Config{Git: r.dir}).expect(t, want)
}

func TestGitTakesAPathThatExistsBeforeAGlob(t *testing.T) {
	r := newRepository(t)
	commit := r.commit("br/[id]/a.go", "1", "br/i/a.go", "2")
	for want, c := range map[string]Config{
		":br/[id]/a.go=1|": {Git: r.dir, GitPaths: []string{"br/[id]"}},
		":br/i/a.go=2|":    {Git: r.dir, GitPaths: []string{"br/[ij]"}},
	} {
		read(t, c).expect(t, commit+want)
	}
	read(t, Config{Git: filepath.Join(r.dir, "br", "[id]"), GitPaths: []string{"*.go"}}).expect(t, commit+":br/[id]/a.go=1|")
}

func TestGitIndexesAFileThatHasTheBlobOfALink(t *testing.T) {
	r := newRepository(t)
	r.commit("a", "1")
	write(t, r.dir, "b", "a")
	r.git("update-index", "--add", "--cacheinfo", "120000,"+r.git("hash-object", "-w", "b")+",b")
	r.git("commit", "-m", "link")
	r.git("rm", "--cached", "b")
	read(t, Config{Git: r.dir, GitPaths: []string{"b"}}).expect(t, "", "symbolic link")
	commit := r.commit()
	read(t, Config{Git: r.dir, GitPaths: []string{"b"}}).expect(t, commit+":b=a|", "symbolic link")
}

func TestGitExplainsAPartialClone(t *testing.T) {
	r := newRepository(t)
	r.commit("d/a", "1")
	r.commit("d/a", "2")
	r.git("config", "uploadpack.allowFilter", "true")
	for _, filter := range []string{"blob:none", "tree:0"} {
		clone := filepath.Join(t.TempDir(), "clone")
		r.git("clone", "--bare", "--filter="+filter, "file://"+filepath.ToSlash(r.dir), clone)
		read(t, Config{Git: clone}).expectError(t, "it is a partial clone", "without --filter")
	}
}

func TestGitSaysWhenItIsTooOld(t *testing.T) {
	if runtime.GOOS == "windows" {
		testkit.Lacking(t, "the old git is a shell script")
	}
	r := newRepository(t)
	commit := r.commit("a", "1")
	units, _, err := List(t.Context(), Config{Git: r.dir})
	check(t, err)
	actual, err := exec.LookPath("git")
	check(t, err)
	bin := t.TempDir()
	script := fmt.Sprintf("#!/bin/sh\ncase \"$*\" in *' version') echo git version 2.30.2;; *) exec '%s' \"$@\";; esac\n", actual)
	check(t, os.WriteFile(filepath.Join(bin, "git"), []byte(script), 0o777))
	t.Setenv("PATH", bin)
	read(t, Config{Git: r.dir}).expect(t, commit+":a=1|", "version 2.30, and reading history needs 2.31")
	readUnits(t, Config{}.Within(r.dir), units).expectError(t, "needs 2.31")
}

func TestGitNeedsARepository(t *testing.T) {
	read(t, Config{Git: filepath.Join(newRepository(t).dir, "gone")}).expectError(t, "git repository", "gone")
}
