package pipeline_test

import (
	"archive/tar"
	"bytes"
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/gidx-pipe/gidx/pipeline"
)

func TestUpdateFromAnotherDirectory(t *testing.T) {
	t.Parallel()
	var p pipeline.Pipeline
	for name, update := range map[string]func(context.Context, string, pipeline.Source) (*pipeline.Report, error){
		"AppendNew": p.AppendNew, "Replace": p.Replace,
	} {
		for _, besideIndex := range []bool{true, false} {
			dir := t.TempDir()
			logs, path := filepath.Join(dir, "logs"), filepath.Join(t.TempDir(), "x.gidx")
			if besideIndex {
				path = filepath.Join(dir, "x.gidx")
			}
			setFiles(t, logs, "a=1")
			_, err := p.Build(t.Context(), path, pipeline.Files{Dir: dir, Paths: []string{"logs"}})
			must(t, err)
			setFiles(t, logs, "a=12")

			report, err := update(t.Context(), path, pipeline.Files{Dir: t.TempDir(), Paths: []string{logs}})
			must(t, err)
			if report.Replaced != 1 {
				t.Errorf("%s, built beside the index %t: got %s", name, besideIndex, contentsOf(t, path))
			}
		}
	}
}

func TestAppendNewKeepsEqualSamplesOfTwoArchives(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	archive := func(sample string) pipeline.Files {
		const records = ">c\nAC\n"
		var packed bytes.Buffer
		w := tar.NewWriter(&packed)
		must(t, w.WriteHeader(&tar.Header{Name: sample + "/contigs.fa", Mode: 0o644, Size: int64(len(records))}))
		_, err := w.Write([]byte(records))
		must(t, err)
		must(t, w.Close())
		must(t, os.WriteFile(filepath.Join(dir, sample+".tar"), packed.Bytes(), 0o666))
		return pipeline.Files{Dir: dir, Paths: []string{sample + ".tar"}}
	}
	path, _ := build(t, pipeline.Pipeline{}, archive("s"))
	for range 2 {
		_, err := new(pipeline.Pipeline).AppendNew(t.Context(), path, archive("t"))
		must(t, err)
		if got, want := contentsOf(t, path), "s/contigs.fa:c=AC t/contigs.fa:c=AC"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAPointerToFilesIsFiles(t *testing.T) {
	t.Parallel()
	var p pipeline.Pipeline
	dir, path := t.TempDir(), filepath.Join(t.TempDir(), "x.gidx")
	setFiles(t, filepath.Join(dir, "logs"), "a=1")
	_, err := p.Build(t.Context(), path, &pipeline.Files{Dir: dir, Paths: []string{"logs"}})
	must(t, err)
	report, err := p.AppendNew(t.Context(), path, &pipeline.Files{Dir: dir, Paths: []string{filepath.Join(dir, "logs")}})
	must(t, err)
	if report.Added != 0 || report.Skipped != 1 {
		t.Errorf("got %s", contentsOf(t, path))
	}
}
