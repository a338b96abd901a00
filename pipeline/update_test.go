package pipeline_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

// setFiles makes dir hold just the files of a list such as "a=text b.gz=more", in
// which a comma is a line feed.
func setFiles(t *testing.T, dir, list string) {
	must(t, os.RemoveAll(dir))
	for file := range strings.FieldsSeq(list) {
		name, text, _ := strings.Cut(file, "=")
		text, day, _ := strings.Cut(text, "@")
		data := []byte(strings.ReplaceAll(text, ",", "\n"))
		if strings.HasSuffix(name, ".gz") {
			var packed bytes.Buffer
			w := gzip.NewWriter(&packed)
			_, _ = w.Write(data) // a buffer does not fail
			must(t, w.Close())
			data = packed.Bytes()
		}
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, data, 0o666))
		days, _ := strconv.Atoi(day) // 0 if there is none
		modified := time.Date(2024, 1, 1+days, 0, 0, 0, 0, time.UTC)
		must(t, os.Chtimes(path, modified, modified))
	}
}

// contentsOf verifies an index, and lists its documents as name=text, or for a
// sequence as source:name=text.
func contentsOf(t *testing.T, path string) string {
	index, err := query.Open(path)
	must(t, err)
	defer func() { must(t, index.Close()) }()
	must(t, index.Verify(t.Context()))
	var list []string
	for d, err := range index.Documents() {
		must(t, err)
		text, err := io.ReadAll(d.NewReader())
		must(t, err)
		if d.Sequence {
			d.Name = d.Source + ":" + d.Name
		}
		list = append(list, d.Name+"="+string(text))
	}
	return strings.Join(list, " ")
}

type updateCase struct {
	name string
	// before is indexed. Then the files are those of after, and given is the input.
	before, after, given string
	// want is the index, and counts what was added, replaced and skipped.
	want, counts string
}

func (c updateCase) run(t *testing.T, update func(*pipeline.Pipeline, string, pipeline.Files) (*pipeline.Report, error)) {
	dir := filepath.Join(t.TempDir(), "in")
	setFiles(t, dir, c.before)
	path, _ := build(t, pipeline.Pipeline{}, pipeline.Files{Dir: dir, Paths: []string{"."}})
	setFiles(t, dir, c.after)
	files := pipeline.Files{Dir: dir, Paths: strings.Fields(c.given)}
	report, err := update(new(pipeline.Pipeline), path, files)
	must(t, err)
	if got, counts := contentsOf(t, path), fmt.Sprint(report.Added, report.Replaced, report.Skipped); got != c.want || counts != c.counts {
		t.Errorf("%s: got %s (%s), want %s (%s)", c.name, got, counts, c.want, c.counts)
	}
	once := read(t, path)
	report, err = update(new(pipeline.Pipeline), path, files)
	must(t, err)
	if report.Added != 0 || report.FileBytes != int64(len(once)) || !bytes.Equal(read(t, path), once) {
		t.Errorf("%s: a second run gives %s", c.name, contentsOf(t, path))
	}
}

// These have the same length and CRC-32C.
const collides, collidesToo = "edknxurb", "vrsvxkqp"

func TestAppendNew(t *testing.T) {
	t.Parallel()
	table := crc32.MakeTable(crc32.Castagnoli)
	if crc32.Checksum([]byte(collides), table) != crc32.Checksum([]byte(collidesToo), table) {
		t.Fatal("the texts do not collide")
	}
	for _, c := range []updateCase{
		{"nothing new", "a=1 b=", "a=1 b=", ".", "a=1 b=", "0 0 2"},
		{"another spelling", "a=1", "a=1", "./a a", "a=1", "0 0 1"},
		{"a new file", "a=1", "a=1 b=2", ".", "a=1 b=2", "1 0 1"},
		{"a changed file", "a=12", "a=21", ".", "a=12 a=21", "1 0 0"},
		{"a shortened file", "a=12", "a=1", ".", "a=12 a=1", "1 0 0"},
		{"grown", "a=1 b=2 c=", "a=13 b=2 c=4", ".", "b=2 a=13 c=4", "2 2 1"},
		{"grown and compressed", "a=1", "a.gz=12", ".", "a.gz=12", "1 1 0"},
		{"renamed", "a=1", "b=1", ".", "b=1", "0 0 1"},
		{"the same bytes on another day", "mon.log=FAIL", "tue.log=FAIL@1", ".", "mon.log=FAIL tue.log=FAIL", "1 0 0"},
		{"a file that starts like one that is gone", "job.01.log=a", "job.02.log=ab@1", ".", "job.01.log=a job.02.log=ab", "1 0 0"},
		{"rotated", "x.log=new x.log.1=old", "x.log=newer@1 x.log.1=new x.log.2.gz=old", ".", "x.log.1=new x.log.2.gz=old x.log=newer", "1 0 2"},
		{"rotated in turn", "x.log=b x.log.1=a", "x.log=c x.log.1=b x.log.2.gz=a", ".", "x.log.1=b x.log.2.gz=a x.log=c", "1 0 2"},
		{"rotated, and given alone", "x.log=a", "x.log=b@1 x.log.1.gz=a", "x.log.1.gz", "x.log.1.gz=a", "0 0 1"},
		{"grown, then rotated", "x.log=a", "x.log=c x.log.1.gz=ab", ".", "x.log=c x.log.1.gz=ab", "2 1 0"},
		{"rotated into another folder", "current=a", "current=@2 old/@4000a.s=ab@1", ".", "current= old/@4000a.s=ab", "2 1 0"},
		{"a copy that is read first", "b=1", "a=1 b=1", ".", "b=1 a=1", "1 0 1"},
		{"a copy that is given alone", "b=1", "a=1 b=1", "a", "b=1 a=1", "1 0 0"},
		{"two copies of what is gone", "a=1", "b=1 c=1", ".", "b=1 c=1", "1 0 1"},
		{"a longer file that is another", "v1/t=1", "v2/t=12", ".", "v1/t=1 v2/t=12", "1 0 0"},
		{"a longer file beside its start", "t.csv=1", "t.csv=1 t_2.csv=12", "t_2.csv", "t.csv=1 t_2.csv=12", "1 0 0"},
		{"an equal checksum", "a=" + collides, "a=" + collidesToo, ".", "a=" + collides + " a=" + collidesToo, "1 0 0"},
		{"more records", "s.fa=>c,AC,", "s.fa=>c,AC,>d,ac,", ".", "s.fa:c=AC s.fa:d=ac", "2 1 0"},
		{"a longer record", "s.fa=>c,AC,", "s.fa=>c,ACG,", ".", "s.fa:c=AC s.fa:c=ACG", "1 0 0"},
		{"another case", "s.fa=>c,AC,", "s.fa=>c,aC,", ".", "s.fa:c=AC s.fa:c=aC", "1 0 0"},
		{"compressed records", "s.fa=>c,aC,", "s.fa=>c,aC, s.fa.gz=>c,aC,", "s.fa.gz", "s.fa:c=aC s.fa.gz:c=aC", "1 0 0"},
		{"renamed records", "s.fa=>c,AC,>d,G,", "t.fa=>c,AC,>d,G,", ".", "t.fa:c=AC t.fa:d=G", "0 0 2"},
		{"a sample with the same sequence", "s.fa=>c,AC,", "t.fa=>d,AC,", ".", "s.fa:c=AC t.fa:d=AC", "1 0 0"},
		{"a sample with the same record", "s.fa=>c,AC,>d,G,", "t.fa=>c,ac,>d,G,", ".", "s.fa:c=AC s.fa:d=G t.fa:c=ac t.fa:d=G", "2 0 0"},
		{"an identical sample", "s.fa=>c,AC,", "s.fa=>c,AC, t.fa=>c,AC,", "t.fa", "s.fa:c=AC t.fa:c=AC", "1 0 0"},
		{"identical samples in one input", "t.fa=>c,AC,", "s.fa=>c,AC, t.fa=>c,AC,", ".", "t.fa:c=AC s.fa:c=AC", "1 0 1"},
	} {
		c.run(t, func(p *pipeline.Pipeline, path string, files pipeline.Files) (*pipeline.Report, error) {
			return p.AppendNew(t.Context(), path, files)
		})
	}
}

func TestReplace(t *testing.T) {
	t.Parallel()
	for _, c := range []updateCase{
		{"a file", "a=1 b=2 c=3", "a=4 b=2 d=3", ".", "b=2 c=3 a=4 d=3", "2 1 1"},
		{"another spelling", "a=1", "a=2", "./a", "./a=2", "1 1 0"},
		{"an equal checksum", "a=" + collides, "a=" + collidesToo, ".", "a=" + collidesToo, "1 1 0"},
		{"fewer records", "s.fa=>c,AC,>d,G, t.fa=>c,AC,", "s.fa=>c,AC,", ".", "t.fa:c=AC s.fa:c=AC", "1 2 0"},
		{"compressed since", "s.fa=>c,AC,", "s.fa.gz=>c,AG,", ".", "s.fa.gz:c=AG", "1 1 0"},
		{"unpacked since", "a.gz=1", "a=2", ".", "a=2", "1 1 0"},
		{"beside a compressed file", "a.gz=1", "a.gz=1 a=2", "a", "a.gz=1 a=2", "1 0 0"},
		{"another line width", "s.fa=>c,ACGT,", "s.fa=>c,AC,GT,", ".", "s.fa:c=ACGT", "1 1 0"},
	} {
		c.run(t, func(p *pipeline.Pipeline, path string, files pipeline.Files) (*pipeline.Report, error) {
			return p.Replace(t.Context(), path, files)
		})
	}
}

// Documents of megabytes pass through the temporary file, and skipped ones are
// written over there.
func TestAppendNewOfLargeDocuments(t *testing.T) {
	t.Parallel()
	large := func(seed byte, repeats int) []byte { return bytes.Repeat(noise(seed, 1000), repeats) }
	path, _ := build(t, pipeline.Pipeline{}, source([][]byte{large(1, 5000), large(2, 4500), large(3, 10)}))
	docs := [][]byte{large(1, 5001), large(2, 4500), large(3, 10), large(4, 10)}
	report, err := new(pipeline.Pipeline).AppendNew(t.Context(), path, source(docs))
	must(t, err)
	if want := fmt.Sprintf("doc1=%s doc2=%s doc0=%s doc3=%s", docs[1], docs[2], docs[0], docs[3]); contentsOf(t, path) != want || report.Skipped != 2 {
		t.Errorf("the documents differ, after %+v", report)
	}
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("beside the index are %v", files)
	}
}
