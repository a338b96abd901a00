package input

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func splitAll(t *testing.T, c Config, size int64) []Unit {
	listed, _, err := List(t.Context(), c)
	check(t, err)
	parts, err := Split(t.Context(), c, listed[0], size)
	check(t, err)
	return parts
}

func TestTarPartsGiveTheSameDocuments(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	inner := tarred(t, "deep", "down")
	contents := []string{"", "->link", ">r\nACGTACGT\n", inner, gzipped(t, inner), strings.Repeat("\x00", 1024), strings.Repeat("x", 512), "text"}
	var members []string
	for i := range 40 {
		long := strings.Repeat("n", random.IntN(2)*300) // takes an extended header
		members = append(members, fmt.Sprint(long, i, ".txt"), contents[random.IntN(len(contents))])
	}
	dir := tree(t, "a.tar", tarred(t, members...)+tarred(t, "joined", "on"))
	for _, c := range []Config{{}, {Format: formatTar}, {Format: formatPlain, Include: []string{"*1.txt"}}} {
		c.Dir, c.Paths = dir, []string{"a.tar"}
		want := read(t, c)
		check(t, want.err)
		for _, size := range []int64{1, 2000, 10000} {
			parts, got := splitAll(t, c, size), ""
			for _, u := range parts {
				r := readUnits(t, c, []Unit{throughJSON(t, u)})
				check(t, r.err)
				got += r.docs
			}
			if len(parts) < 3 || got != want.docs {
				t.Fatalf("%+v: %d parts of %d bytes give %.200q, want %.200q", c, len(parts), size, got, want.docs)
			}
		}
	}
	if parts := splitAll(t, Config{Dir: dir, Paths: []string{"a.tar"}, Format: formatRaw}, 1); len(parts) != 1 {
		t.Errorf("a file that is read as it is has %d parts", len(parts))
	}
}

func TestTarPartsDoNotHideTruncation(t *testing.T) {
	whole := tarred(t, "a", "1", "b", strings.Repeat("2", 600), "c", "3")
	for length := tarBlock; length < len(whole)-tarBlock; length += tarBlock / 2 {
		c := Config{Dir: tree(t, "a.tar", whole[:length]), Paths: []string{"a.tar"}}
		readUnits(t, c, splitAll(t, c, 1)).expectError(t, "a.tar", "truncated")
	}
}
