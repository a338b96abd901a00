package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/gidx-pipe/gidx/stages/query"
)

// checkSources wants the files that [goldenIndex.write] makes, and in format 1 none.
func (a goldenAnswers) checkSources(t *testing.T, index *query.Index, format int) {
	for number, d := range a.Documents {
		want := d.Name
		if format == 1 {
			want = ""
		} else if d.Sequence {
			want = fmt.Sprint(number, ".fa")
		}
		if got, err := index.Source(number); got != want || err != nil {
			t.Errorf("document %d has the source %q, want %q: %v", number, got, want, err)
		}
	}
}

// checkChanging offers a copy a file that it has, and then removes that file. It is
// the longest plain document, which is split among segments.
func (a goldenAnswers) checkChanging(t *testing.T, path string, grids query.Option) {
	data, err := os.ReadFile(path)
	check(t, err)
	longest := slices.MaxFunc(slices.DeleteFunc(slices.Clone(a.Documents), func(d goldenDocument) bool { return d.Sequence }),
		func(x, y goldenDocument) int { return len(x.Text) - len(y.Text) })
	dir := t.TempDir()
	writeFile(t, dir, "copy.gidx", string(data))
	writeFile(t, dir, longest.Name, string(longest.Text))
	mustRun(t, dir, "gidx-pipe", "append", "--new-only", "copy.gidx", longest.Name)
	mustRun(t, dir, "gidx-pipe", "remove", "copy.gidx", longest.Name)

	index, err := query.Open(filepath.Join(dir, "copy.gidx"), grids)
	check(t, err)
	defer func() { check(t, index.Close()) }()
	check(t, index.Verify(t.Context()))
	a.Documents = slices.DeleteFunc(slices.Clone(a.Documents), func(d goldenDocument) bool { return d.Name == longest.Name })
	a.checkDocuments(t, index)
}

// goldenHistory is an index of a repository with a merge and a deletion.
const goldenHistory = "testdata/format2/history.gidx"

// The commits and dates are those that git printed for that repository.
func TestGoldenHistory(t *testing.T) {
	const want = `0bc9e503c79bb66a459d267dffa9a44bbd4f1e5f	2001-09-09T01:16:40-03:30	a	0	1
360b4c41b70deb52b3bdcf9a7a52fa4d241d408d	2001-09-09T05:16:40-03:30	a	1	2
8b6b4c12b7cfe5930ca49c092a94d517d6c8131b	2001-09-09T13:16:40-03:30	d/b	0	1
338f0573c99edbc7b3b2438f97b2f10b207be137	2001-09-09T17:16:40-03:30	a	2	0
`
	mustRun(t, ".", "gidx-pipe", "verify", goldenHistory)
	if got := mustRun(t, ".", "gidx-pipe", "log", goldenHistory, "needle"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if got := mustRun(t, ".", "gidx-pipe", "docs", goldenHistory, "--by-source"); got != "a\t21\nd/b\t11\n" {
		t.Errorf("the sources are %q", got)
	}
}

// The index is of a.tar, with the member contigs.fa, and of b.tar, with its own
// contigs.fa and plasmid.fa. Each of their records has ACGT once, and that of a.tar twice.
func TestGoldenMembers(t *testing.T) {
	const path = "testdata/format2/members.gidx"
	mustRun(t, ".", "gidx-pipe", "verify", path)
	if got := mustRun(t, ".", "gidx-pipe", "docs", path, "--by-source", "ACGT"); got != "a.tar/contigs.fa\t2\nb.tar/contigs.fa\t2\nplasmid.fa\t1\n" {
		t.Errorf("the sources are %q", got)
	}
	if got := mustRun(t, ".", "gidx-pipe", "count", path, "--source", "b.tar", "ACGT"); got != "ACGT\t3\n" {
		t.Errorf("b.tar has %q hits, want 3", got)
	}
}
