package pipeline_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/text/encoding/unicode"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/query"
)

// wellFormed has a file of each kind that is parsed.
var wellFormed = []string{
	">a one\nACGTACGTAC\nGTacgtNNAC\nGT\n>b\nACGT--TGCA\n\n>c\n>d\nMKVLAAGIVG*\n",
	"My sequences\n;note\n>a\n1 ACGTACGTAC GGTTAACCGG 20\n21 acgtacgtac\n",
	"@r1 x\nACGTacgt\n+\n@IIII#II\n@r2\nAC\nGT\n+r2\nII\nII\n@r3\n\n+\n\n",
	"LOCUS       A1  24 bp DNA\nDEFINITION  one.\nVERSION     A1.1\nFEATURES             Location/Qualifiers\n     gene  1..9\nORIGIN\n        1 acgtacgtac ggttaaccgg acgt\n//\nLOCUS       B2  4 bp DNA\nORIGIN\n        1 ttga\n//\n",
	"ID   X1; SV 1; linear; DNA; STD; PLN; 24 BP.\nXX\nDE   one\nSQ   Sequence 24 BP;\n     acgtacgtac ggttaaccgg acgt        24\n//\n",
	"##gff-version 3\nc1\tp\tCDS\t1\t9\t.\t+\t0\tID=a\n##FASTA\n>c1\nACGTACGTAC\nGGTT\n",
	">CONNECT\nAUTHENTICATED\n\nDISCONNECTED\n",
	"caf\xe9\r\nété\n\x95\x5c\x00\xff",
}

// nearlyValid returns one of wellFormed as people and programs might have changed it.
func nearlyValid(random *rand.Rand) []byte {
	text := strings.Repeat(wellFormed[random.IntN(len(wellFormed))], 1+random.IntN(3))
	text = strings.ReplaceAll(text, "\n", []string{"\n", "\n", "\r\n", "\r"}[random.IntN(4)])
	for range random.IntN(4) {
		bits := []string{"", "\n", "\r", " ", "\t", ">", "@", "+", ";", "-", "a", "7", "\ufeff", "//\n", "\xff"}
		at := random.IntN(len(text) + 1)
		text = text[:at] + bits[random.IntN(len(bits))] + text[min(at+random.IntN(3), len(text)):]
	}
	switch random.IntN(8) {
	case 0:
		text = text[:random.IntN(len(text)+1)]
	case 1:
		text = "\ufeff" + text
	case 2:
		text, _ = unicode.UTF16(random.IntN(2) == 0, unicode.UseBOM).NewEncoder().String(text)
		text += strings.Repeat("\xd8", random.IntN(8)/7)
	}
	return []byte(text)
}

var readings = []pipeline.Files{
	{}, {}, {DropGaps: true}, {Format: "fasta"}, {Format: "fastq"}, {Format: "genbank"}, {Format: "embl", DropGaps: true}, {Format: "plain"},
	{Encoding: "shift_jis"}, {Encoding: "latin1", KeepUTF8: true}, {Encoding: "utf-16be"}, {Encoding: "iso-2022-jp"},
}

// restored returns each regular file of an index.
func restored(t *testing.T, path string) map[string][]byte {
	index, err := query.Open(path)
	must(t, err)
	defer func() { must(t, index.Close()) }()
	files, err := index.Files(t.Context())
	must(t, errors.Join(err, index.Verify(t.Context())))
	all := map[string][]byte{}
	for _, f := range files {
		var out bytes.Buffer
		if must(t, index.Restore(t.Context(), &out, f)); f.Mode.IsRegular() {
			all[f.Path] = out.Bytes()
		}
	}
	return all
}

// comesBack reports whether a file is accepted, and fails unless it then comes back.
func comesBack(t *testing.T, p pipeline.Pipeline, reading pipeline.Files, data []byte, path string) bool {
	reading.Paths, reading.Stdin, p.Force = []string{"-"}, bytes.NewReader(data), true
	if _, err := p.Build(hclog.WithContext(t.Context(), hclog.NewNullLogger()), path, reading); err != nil {
		return false
	}
	if got := restored(t, path)["stdin"]; !bytes.Equal(got, data) {
		t.Fatalf("%q, read with %+v, came back as %q", data, reading, got)
	}
	return true
}

func TestAnyFileComesBack(t *testing.T) {
	t.Parallel()
	random, path := rand.New(rand.NewPCG(25, 0)), filepath.Join(t.TempDir(), "x.gidx")
	layouts, accepted := registry.Builtin().Layouts.Names(), 0
	for range 1000 {
		p := []pipeline.Pipeline{{}, withBuilder(flat(150, 20))}[random.IntN(2)]
		p.Layout.Name = layouts[random.IntN(len(layouts))]
		if comesBack(t, p, readings[random.IntN(len(readings))], nearlyValid(random), path) {
			accepted++
		}
	}
	if accepted < 500 {
		t.Errorf("only %d files were accepted", accepted)
	}
}

func FuzzAnyFileComesBack(f *testing.F) {
	for i, text := range wellFormed {
		f.Add([]byte(text), uint8(0))
		f.Add([]byte(text), uint8(i+2))
	}
	path := filepath.Join(f.TempDir(), "x.gidx")
	f.Fuzz(func(t *testing.T, data []byte, reading uint8) {
		if !bytes.HasPrefix(data, []byte("PK")) && !bytes.HasPrefix(data, []byte("\x1f\x8b")) { // which come back unpacked
			comesBack(t, pipeline.Pipeline{Threads: 1}, readings[int(reading)%len(readings)], data, path)
		}
	})
}

// Every writer carries the files over, with their residues.
func TestFilesSurviveEveryWriter(t *testing.T) {
	t.Parallel()
	dir, p, ctx := t.TempDir(), withBuilder(flat(150, 20)), t.Context()
	path, other := filepath.Join(dir, "x.gidx"), filepath.Join(dir, "y.gidx")
	files := func(from, to int) (f pipeline.Files) {
		for f.Dir = dir; from < to; from++ {
			f.Paths = append(f.Paths, fmt.Sprint(from, ".fa"))
			must(t, os.WriteFile(filepath.Join(dir, f.Paths[len(f.Paths)-1]), []byte(wellFormed[from]), 0o666))
		}
		return f
	}
	archive := pipeline.Pipeline{}
	archive.Layout.Name = "archive"
	for _, write := range []func() (*pipeline.Report, error){
		func() (*pipeline.Report, error) { return p.Build(ctx, other, files(4, 8)) },
		func() (*pipeline.Report, error) { return p.Build(ctx, path, files(0, 2)) },
		func() (*pipeline.Report, error) { return p.AppendNew(ctx, path, files(1, 4)) },
		func() (*pipeline.Report, error) { return p.Merge(ctx, path, path, other) },
		func() (*pipeline.Report, error) { return archive.Convert(ctx, path, path) },
		func() (*pipeline.Report, error) { return archive.Build(ctx, path, pipeline.Indexes{path}) },
		func() (*pipeline.Report, error) { return p.Remove(ctx, path, choose(0, 1, 2, 3)) },
	} {
		_, err := write()
		must(t, err)
	}
	got := restored(t, path)
	for i := 1; i < len(wellFormed); i++ {
		if text := got[fmt.Sprint(i, ".fa")]; string(text) != wellFormed[i] || len(got) != len(wellFormed)-1 {
			t.Errorf("file %d of %d came back as %q", i, len(got), text)
		}
	}
}

// A flipped bit anywhere costs at most the files of its segment, and never gives a wrong file.
func TestDamageStaysLocal(t *testing.T) {
	t.Parallel()
	dir, ctx := t.TempDir(), hclog.WithContext(t.Context(), hclog.NewNullLogger())
	for _, layout := range registry.Builtin().Layouts.Names() {
		p, path := pipeline.Pipeline{Create: true}, filepath.Join(dir, layout)
		p.Layout.Name = layout
		want := map[string]string{"a.fa": wellFormed[0], "b.fq": wellFormed[2], "c": wellFormed[7]}
		for _, name := range []string{"a.fa", "b.fq", "c"} {
			must(t, os.WriteFile(filepath.Join(dir, name), []byte(want[name]), 0o666))
			p.KeepSegments = true
			_, err := p.Append(ctx, path, pipeline.Files{Dir: dir, Paths: []string{name}})
			must(t, err)
		}
		sound, end := read(t, path), 16
		for _, segment := range stats(t, path).Segments {
			for _, section := range segment.Sections {
				data := bytes.Clone(sound)
				data[end+int(section.Bytes)/2] ^= 4
				end += int(section.Bytes)
				must(t, os.WriteFile(path, data, 0o666))
				intact := intactFiles(t, data, want)
				report, err := p.RemoveDamaged(ctx, path)
				must(t, err)
				kept := 0
				for name, text := range restored(t, path) {
					if string(text) == want[name] {
						kept++
					}
				}
				if intact < 2 || kept < 2 || kept+len(report.Incomplete) < 3 {
					t.Errorf("%s, %s: %d files are intact and %d kept, with the losses %v", layout, section.Name, intact, kept, report.Incomplete)
				}
			}
		}
	}
}

// intactFiles counts the files that a damaged index restores.
func intactFiles(t *testing.T, data []byte, want map[string]string) (intact int) {
	index, err := query.FromBytes(data)
	must(t, err)
	if damage, err := index.Survey(t.Context()); len(damage) != 1 || err != nil {
		t.Fatalf("the survey gives %v, %v", damage, err)
	}
	files, err := index.Files(t.Context())
	must(t, err)
	for _, f := range files {
		var out strings.Builder
		if err := index.Restore(t.Context(), &out, f); err == nil && out.String() == want[f.Path] {
			intact++
		} else if !errors.Is(err, query.ErrCorrupt) {
			t.Errorf("%s came back as %q, %v", f.Path, &out, err)
		}
		f.Loss = query.LostToDamage
		must(t, index.Restore(t.Context(), io.Discard, f))
	}
	return intact
}
