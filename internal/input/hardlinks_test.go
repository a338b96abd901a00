package input

import (
	"strings"
	"testing"
)

func TestHardLinksHaveTheirTargetsContents(t *testing.T) {
	archive := tarred(t, "./a", "old", "b", "=>a", "a", "new", "z.gz", gzipped(t, "packed"), "c", "=>./a", "d", "=>b", "a", "=>a", "y", "=>z.gz") +
		tarred(t, "joined", "=>d", "lost", "=>later", "later", "")
	const want = "./a=old|b=old|a=new|z.gz=packed|c=new|d=old|a=new|y=packed|joined=old|later=|"
	for _, data := range []string{archive, gzipped(t, archive)} {
		c := Config{Base: tree(t, "t", data), Paths: []string{"t"}}
		read(t, c).expect(t, want, "duplicate", "which is no file")
		readUnits(t, c, splitAll(t, c, 1)).expect(t, want, "duplicate", "which is no file")
		c.Include = []string{"d"}
		read(t, c).expect(t, "d=old|", "left out")
	}
	piped := Config{Paths: []string{"-"}, Stdin: strings.NewReader(tarred(t, "a", "1", "b", "=>a"))}
	read(t, piped).expect(t, "a=1|", "--hard-dereference")
	cut := Config{Base: tree(t, "t", archive[:5*tarBlock]), Paths: []string{"t"}}
	read(t, cut).expectError(t, "t: ", "truncated")
}
