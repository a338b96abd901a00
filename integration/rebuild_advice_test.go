package integration

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestRebuildIsAdvisedOnlyWhereItPays(t *testing.T) {
	t.Parallel()
	for _, alike := range []bool{true, false} {
		dir, rng := t.TempDir(), rand.New(rand.NewPCG(1, 2))
		text := randomText(rng, "ACGT", 5000)
		for i := range 4 {
			if !alike {
				text = randomText(rng, "ACGT", 5000)
			}
			writeFile(t, dir, "new.fa", fmt.Sprintf(">s%d\n%s%s\n", i, text, randomText(rng, "ACGT", 50)))
			args := []string{"append", "--keep-segments", "a.gidx", "new.fa"}
			if i == 0 {
				args = []string{"build", "-o", "a.gidx", "new.fa"}
			}
			for _, said := range []string{run(t, dir, "gidx-pipe", args...).stderr, mustRun(t, dir, "gidx-pipe", "stats", "a.gidx")} {
				if strings.Contains(said, "merge --rebuild") != (alike && i >= 2) {
					t.Errorf("with %d segments, alike %v:\n%s", i+1, alike, said)
				}
			}
		}
	}
}
