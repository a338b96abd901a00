package integration

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
)

// over4GiB builds documents of a unit over and over, with one needle that lies
// across position 2^32 and another well past it, and finds and extracts those.
func over4GiB(b *testing.B) {
	const needle, first, second = "RYKMRYKMSWSW", int64(1<<32 - 6), int64(1<<32 + 1<<20)
	unit := randomText(rand.New(rand.NewPCG(1, 1)), "ACGT", 100_003)
	for name, c := range map[string]struct {
		header, needle string
	}{
		"plain": {"", needle},
		"FASTA": {">big one\n", strings.ToLower(needle)},
	} {
		b.Run(name, func(b *testing.B) {
			dir := b.TempDir()
			metered(b, func() (cpu, peak float64) {
				return fed(b, dir, io.MultiReader(
					strings.NewReader(c.header), repeated(unit, first), strings.NewReader(c.needle),
					repeated(unit, second-first-int64(len(needle))), strings.NewReader(c.needle+unit),
				), nil, "build", "-o", "i.gidx", "-")
			})
			want := func(want string, args ...string) {
				b.Helper()
				if got := mustRun(b, dir, "gidx-pipe", args...); got != want {
					b.Errorf("%q gave %.300q, want %q", args, got, want)
				}
			}
			document, _, _ := strings.Cut(mustRun(b, dir, "gidx-pipe", "docs", "i.gidx"), "\t")
			want(fmt.Sprintf("%s\t%d\n", document, second+int64(len(needle+unit))), "docs", "i.gidx")
			var rows string
			for _, at := range []int64{first, second} {
				end := at + int64(len(needle))
				rows += fmt.Sprintf("%s\t%d\t%d\t%s\n", document, at, end, needle)
				want(c.needle+unit[:20], "extract", "i.gidx", "--raw", fmt.Sprintf("%s:%d-%d", document, at+1, end+20))
			}
			want(rows, "locate", "--forward", "--literal", "i.gidx", needle)
			want("i.gidx: ok\n", "verify", "i.gidx")
		})
	}
}
