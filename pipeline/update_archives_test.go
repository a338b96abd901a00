package pipeline_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/pipeline"
)

// writeSample writes a file such as "a.tar:s.fa=>c,AC,": an archive with one member,
// or without the colon that file itself. It returns the file's name.
func writeSample(t *testing.T, dir, sample string) string {
	file, text, _ := strings.Cut(sample, "=")
	file, member, _ := strings.Cut(file, ":")
	text = strings.ReplaceAll(text, ",", "\n")
	var data bytes.Buffer
	var out io.Writer = &data
	var closers []io.Closer
	if strings.HasSuffix(file, ".gz") {
		w := gzip.NewWriter(out)
		out, closers = w, append(closers, w)
	}
	if strings.HasSuffix(file, ".zip") {
		w := zip.NewWriter(out)
		entry, err := w.Create(member)
		must(t, err)
		out, closers = entry, append(closers, w)
	} else if member != "" {
		w := tar.NewWriter(out)
		must(t, w.WriteHeader(&tar.Header{Name: member, Mode: 0o644, Size: int64(len(text))}))
		out, closers = w, append(closers, w)
	}
	_, err := io.WriteString(out, text)
	must(t, err)
	for i := range closers {
		must(t, closers[len(closers)-1-i].Close())
	}
	must(t, os.WriteFile(filepath.Join(dir, file), data.Bytes(), 0o666))
	return file
}

func TestUpdatesKeepArchivesApart(t *testing.T) {
	t.Parallel()
	var p pipeline.Pipeline
	for _, c := range []struct {
		name   string
		update func(context.Context, string, pipeline.Source) (*pipeline.Report, error)
		// before is indexed and deleted, and given is the input. The file "-" is piped in.
		before, given string
		want, says    string
	}{
		{"one of two", p.Replace, "a.tar:s.fa=>c,AC, b.zip:s.fa=>c,GT,", "a.tar:s.fa=>c,AA,", "b.zip/s.fa:c=GT a.tar/s.fa:c=AA", ""},
		{"a plain member", p.Replace, "a.tar:log=1 b.tar:./log=2", "b.tar:log=3", "log=1 log=3", ""},
		{"another archive", p.Replace, "a.tar:s.fa=>c,AC,", "b.tar:s.fa=>c,GT,", "a.tar/s.fa:c=AC b.tar/s.fa:c=GT", ""},
		{"a member beside a file", p.Replace, "s.fa=>c,AC,", "b.tar:s.fa=>c,GT,", "s.fa:c=AC b.tar/s.fa:c=GT", ""},
		{"a file for a member", p.Replace, "a.tar:s.fa=>c,AC,", "s.fa=>c,GT,", "s.fa:c=GT", ""},
		{"a file for either member", p.Replace, "a.tar:s.fa=>c,A, b.tar:s.fa=>c,C,", "s.fa=>c,G,", "a.tar/s.fa:c=A b.tar/s.fa:c=C s.fa:c=G", ""},
		{"a compressed archive", p.Replace, "a.tar:s.fa=>c,AC,", "a.tar.gz:s.fa=>c,GT,", "s.fa:c=GT", ""},
		{"a renamed member", p.Replace, "a.tar:log.gz=1", "a.tar:log=2", "log=2", ""},
		{"two piped archives", p.Replace, "-:s.fa=>c,AC,", "-:s.fa=>c,GT,", "s.fa:c=AC", "nothing was replaced"},
		{"two pipes", p.Replace, "-=>c,AC,", "-=>c,GT,", "stdin:c=GT", ""},

		{"more records", p.AppendNew, "a.tar:s.fa=>c,AC,", "a.tar.gz:s.fa=>c,AC,>d,G,", "s.fa:c=AC s.fa:d=G", ""},
		{"a member that has grown", p.AppendNew, "a.tar:s.fa=>c,AC,", "b.tar:s.fa=>c,AC,>d,G,", "s.fa:c=AC s.fa:d=G", ""},
		{"a piped shared record", p.AppendNew, "-:s.fa=>c,AC,", "-:s.fa=>c,AC,>d,G,", "s.fa:c=AC s.fa:c=AC s.fa:d=G", ""},
		{"the same bytes with another time", p.AppendNew, "a.tar:s.fa=>c,AC,", "b.zip:s.fa=>c,AC,", "a.tar/s.fa:c=AC b.zip/s.fa:c=AC", ""},
		{"the same plain member", p.AppendNew, "a.tar:log=1", "b.tar:log=1", "log=1", ""},
	} {
		dir := t.TempDir()
		files := func(samples string) pipeline.Files {
			must(t, os.RemoveAll(dir))
			must(t, os.Mkdir(dir, 0o777))
			f := pipeline.Files{Dir: dir}
			for sample := range strings.FieldsSeq(samples) {
				f.Paths = append(f.Paths, writeSample(t, dir, sample))
			}
			if f.Paths[0] == "-" {
				f.Stdin = bytes.NewReader(read(t, filepath.Join(dir, "-")))
			}
			return f
		}
		path, _ := build(t, p, files(c.before))
		var said bytes.Buffer
		ctx := hclog.WithContext(t.Context(), hclog.New(&hclog.LoggerOptions{Output: &said, Level: hclog.Warn}))
		if _, err := c.update(ctx, path, files(c.given)); err != nil {
			said.WriteString(err.Error())
		}
		if got := contentsOf(t, path); got != c.want || !strings.Contains(said.String(), c.says) || c.says == "" && said.Len() > 0 {
			t.Errorf("%s: got %s, want %s; it said %q", c.name, got, c.want, &said)
		}
	}
}
