package integration

import (
	"archive/zip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestMembersOfTheSamePathAreTwoSources(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, records := range map[string]string{"a": ">c\nACGT\n", "b": ">c\nGG\n"} {
		var data strings.Builder
		w := zip.NewWriter(&data)
		member, err := w.Create("contigs.fa")
		check(t, err)
		_, err = io.WriteString(member, records)
		check(t, err)
		check(t, w.Close())
		writeFile(t, dir, name+".zip", data.String())
		mustRun(t, dir, "gidx-pipe", "build", "--layout", "archive", "-o", name+".gidx", name+".zip")
	}
	sources := func(want string, flags ...string) {
		t.Helper()
		if got := mustRun(t, dir, "gidx-pipe", append([]string{"docs", "x.gidx", "--by-source"}, flags...)...); got != want {
			t.Errorf("%v: the sources are %q, want %q", flags, got, want)
		}
	}
	mustRun(t, dir, "gidx-pipe", "merge", "-o", "x.gidx", "a.gidx", "b.gidx")
	sources("a.zip/contigs.fa\t4\nb.zip/contigs.fa\t2\n")
	mustRun(t, dir, "gidx-pipe", "merge", "--rebuild", "-o", "x.gidx", "x.gidx")
	sources("b.zip/contigs.fa\t2\n", "--source", "b.zip")
	mustRun(t, dir, "gidx-pipe", "extract", "x.gidx", "--by-source", "--to", "out")
	if got, err := os.ReadFile(filepath.Join(dir, "out", "b.zip", "contigs.fa")); string(got) != ">c\nGG\n" {
		t.Errorf("the second sample is %q: %v", got, err)
	}
	mustRun(t, dir, "gidx-pipe", "remove", "x.gidx", "--source", "a.zip/contigs.fa")
	sources("contigs.fa\t2\n", "--source", "b.zip/contigs.fa")
}
