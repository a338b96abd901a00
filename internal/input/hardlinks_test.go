package input

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestHardLinksHaveTheirTargetsContents(t *testing.T) {
	archive := tarred(t, "./a", "old", "b", "=>a", "a", "new", "z.gz", gzipped(t, "packed"), "c", "=>./a", "d", "=>b", "a", "=>a", "y", "=>z.gz") +
		tarred(t, "joined", "=>d", "lost", "=>later", "later", "")
	const want = "./a=old|b=old|a=new|z.gz=packed|c=new|d=old|a=new|y=packed|joined=old|later=|"
	for _, data := range []string{archive, gzipped(t, archive)} {
		c := Config{Dir: tree(t, "t", data), Paths: []string{"t"}}
		read(t, c).expect(t, want, "which is no file")
		readUnits(t, c, splitAll(t, c, 1)).expect(t, want, "which is no file")
		c.Include = []string{"d"}
		read(t, c).expect(t, "d=old|", "left out")
		readBoth(t, data, Config{}).expect(t, want, "which is no file")
		for _, outer := range []string{tarred(t, "in", data, "after", "=>in"), zipped(t, "in", data, "after", data)} {
			prefixed := func(dir string) string { return dir + strings.ReplaceAll(want[:len(want)-1], "|", "|"+dir) + "|" }
			readBoth(t, outer, Config{}).expect(t, prefixed("in/")+prefixed("after/"), "in: lost", "after: lost")
		}
	}
	cut := Config{Dir: tree(t, "t", archive[:5*tarBlock]), Paths: []string{"t"}}
	read(t, cut).expectError(t, "t: ", "truncated")
}

func TestHardLinksInAStreamAreKeptOrRefused(t *testing.T) {
	long := strings.Repeat("0123456789", 40_000) // several buffers
	pipe := func(data string, c Config) result {
		c.Paths, c.Stdin = []string{"-"}, strings.NewReader(data)
		return read(t, c)
	}
	early, late := tarred(t, "a", "1", "b", "=>a", "c", long, "d", "=>c"), tarred(t, "c", long, "d", "=>c")
	small := Config{keptLimit: 300_000}
	pipe(early, small).expect(t, "a=1|b=1|c="+long+"|d="+long+"|")
	pipe(early[:len(early)-3*tarBlock], small).expectError(t, "truncated")
	pipe(gzipped(t, early)[:500], small).expectError(t, "truncated")
	pipe(late, Config{}).expect(t, "c="+long+"|d="+long+"|")
	pipe(late, small).expectError(t, `standard input: d: a hard link to "c"`, "293 KiB", "--hard-dereference")
	small.Exclude = []string{"d"}
	pipe(late, small).expect(t, "c="+long+"|", "left out")

	missing := filepath.Join(t.TempDir(), "missing")
	t.Setenv("TMPDIR", missing)
	t.Setenv("TMP", missing)
	pipe(tarred(t, "c", long), Config{}).expect(t, "c="+long+"|")
	pipe(late, Config{}).expectError(t, "hard link", missing)
}

func TestHardLinksBeforeAFaultAreKept(t *testing.T) {
	long := strings.Repeat("0123456789", 40_000) // several buffers
	archive := tarred(t, "a", "1", "b", "=>a", "c", long, "d", "=>c", "e", long, "f", "cut here")
	cut := archive[:strings.Index(archive, " here")]
	readBoth(t, cut, Config{KeepGoing: true}).expect(t, "a=1|b=1|c="+long+"|d="+long+"|e="+long+"|f=cut|", "truncated")
}
