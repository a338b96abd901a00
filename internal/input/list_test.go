package input

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/testkit"
)

func TestNamesOrderAndGlobs(t *testing.T) {
	base := tree(t, "d/b.log", "1", "d/a/x.txt", "2", "d/a.log", "3", "d/a/y.log", "4", "odd[1]", "5",
		"t.tar", tarred(t, "./m.log", "6", "m.txt", "7"))
	for _, c := range []struct {
		paths, include, exclude, want string
		filtered                      bool
	}{
		{"d", "", "", "d/a/x.txt=2|d/a/y.log=4|d/a.log=3|d/b.log=1|", false},
		{"./d/b.log d/a/ odd[1]", "", "", "./d/b.log=1|d/a/x.txt=2|d/a/y.log=4|odd[1]=5|", false},
		{"**/*.log", "", "", "d/a/y.log=4|d/a.log=3|d/b.log=1|", false},
		{"d/**", "", "", "d/a/x.txt=2|d/a/y.log=4|d/a.log=3|d/b.log=1|", false},
		{"d/{b,a}.log", "", "", "d/a.log=3|d/b.log=1|", false},
		{"d", "*.log", "a", "d/a.log=3|d/b.log=1|", true},
		{"d", "a/*.txt d/b*", "", "d/a/x.txt=2|d/b.log=1|", true},
		{"d/a", "", "d", "d/a/x.txt=2|d/a/y.log=4|", false},
		{"t.tar odd[1]", "*.log", "", "./m.log=6|odd[1]=5|", true},
		{".", "*.tar", "*.log", "m.txt=7|", true},
		{"d/a.log d/b.log", "", "a.*", "d/b.log=1|", true},
	} {
		r := read(t, Config{Dir: base, Paths: strings.Fields(c.paths), Include: strings.Fields(c.include), Exclude: strings.Fields(c.exclude)})
		if r.docs != c.want || r.err != nil || strings.Contains(r.log, "left out") != c.filtered {
			t.Errorf("%+v: got %+v", c, r)
		}
	}
	read(t, Config{}).expect(t, "")
}

func TestMistakesAreFoundBeforeReading(t *testing.T) {
	base := tree(t, "a", "1")
	for want, c := range map[string]Config{
		"gone: ":                    {Paths: []string{"a", "gone"}},
		"*.fa: no such file":        {Paths: []string{"a", "*.fa"}},
		"choose from auto, plain":   {Format: "fast"},
		"input.encoding":            {Encoding: "klingon"},
		`input.exclude: "[" is not`: {Exclude: []string{"["}},
		"only once":                 {Paths: []string{"-", "a", "-"}},
		"a path is empty":           {Paths: []string{""}},
		"input.git_paths":           {GitPaths: []string{"a"}},
	} {
		c.Dir = base
		_, err := Open(t.Context(), c)
		result{err: err}.expectError(t, want)
	}
}

func link(t *testing.T, dir, name, target string) {
	if err := os.Symlink(target, filepath.Join(dir, name)); err != nil {
		testkit.Lacking(t, "cannot make symbolic links:", err)
	}
}

func TestLinks(t *testing.T) {
	base := tree(t, "d/sub/a", "1", "other/b", "2", "c", "3")
	for name, target := range map[string]string{
		"d/sub/up": "..", "d/top": "..", "d/self": "self", "d/broken": "nowhere", "d/null": os.DevNull,
		"d/file": "../c", "d/o1": "../other", "d/o2": "../other", "other/back": "../d",
	} {
		link(t, base, name, target)
	}
	read(t, Config{Dir: base, Paths: []string{"d"}}).expect(t, "d/file=3|d/o1/b=2|d/sub/a=1|", "d/null")
	for glob, want := range map[string]string{"d/**/[ab]": "d/o1/b=2|d/sub/a=1|", "d/**": "d/file=3|d/o1/b=2|d/sub/a=1|", "d/o*/**/b": "d/o1/b=2|d/o2/b=2|"} {
		if r := read(t, Config{Dir: base, Paths: []string{glob}}); r.docs != want || r.err != nil {
			t.Errorf("%s: got %+v, want %s", glob, r, want)
		}
	}
	read(t, Config{Dir: base, Paths: []string{"d/o1/../c"}}).expect(t, "d/o1/../c=3|")
	read(t, Config{Dir: base, Paths: []string{"d/broken"}}).expectError(t, "d/broken: ")
	read(t, Config{Dir: base, Paths: []string{"d/null"}}).expectError(t, "d/null: it is a device")
}

func TestManySkipsAreCounted(t *testing.T) {
	base := t.TempDir()
	for i := range maxSkips + 5 {
		link(t, base, fmt.Sprint(i), os.DevNull)
	}
	if r := read(t, Config{Dir: base, Paths: []string{"."}}); strings.Count(r.log, "\n") != maxSkips+1 || !strings.Contains(r.log, "count=5") {
		t.Errorf("got the log %s", r.log)
	}
}

func TestOutputIsNotRead(t *testing.T) {
	base := tree(t, "a", "1")
	output := filepath.Join(base, "out.gidx")
	for _, path := range append(indexfile.Sidecars(output), output) {
		check(t, os.WriteFile(path, []byte("an index"), 0o644))
	}
	read(t, Config{Dir: base, Paths: []string{"."}}.Writing(output)).expect(t, "a=1|", "skipped the output")
	read(t, Config{Dir: base, Paths: []string{"[ao]*"}}.Writing(output)).expect(t, "a=1|", "skipped the output")
	named := Config{Dir: base, Paths: []string{"out.gidx", "a"}}.Writing(output)
	read(t, named).expectError(t, "out.gidx: it is both an input and the index", "append")
	named.Exclude = []string{"*.gidx"}
	read(t, named).expect(t, "a=1|", "left out")
}

func TestFilesThatAreNotWhatWasMeant(t *testing.T) {
	const index = "\x89GIDX\r\n\x1a"
	base := tree(t, "d/old.gidx", index, "e/g.fa.gz", "<html>", "e/r.fq", "", "log", "\x04\x22\x4d\x18")
	read(t, Config{Dir: base, Paths: []string{"log"}}).expectError(t, "packed with lz4", "--format plain")
	read(t, Config{Dir: base, Paths: []string{"d/old.gidx"}}).expectError(t, "d/old.gidx: it is an index", "merge")
	read(t, Config{Dir: base, Paths: []string{"d/old.gidx"}, Format: formatRaw}).expect(t, "d/old.gidx="+index+"|")
	read(t, Config{Dir: base, Paths: []string{"d"}}).expect(t, "d/old.gidx="+index+"|", "an index is among")
	read(t, Config{Dir: base, Paths: []string{"e"}}).expect(t, "e/g.fa.gz=<html>|e/r.fq=|", "named like sequences")
}

func TestRoots(t *testing.T) {
	base := tree(t, "in/a", "1", "in/sub/b", "2", "inner/c", "3")
	link(t, base, "in/sub/ok", "../a")
	link(t, base, "alias", "in")
	c := Config{Dir: base, Paths: []string{"in"}}.Within(filepath.Join(base, "alias"))
	read(t, c).expect(t, "in/a=1|in/sub/b=2|")

	link(t, base, "in/sub/out", "../../inner")
	for _, path := range []string{"in", "inner", "in/../inner/c", "in/sub/out/c", "inner/*", "in/*/*/c"} {
		c.Paths = []string{path}
		read(t, c).expectError(t, "outside the directories")
	}
	units, _, err := List(t.Context(), Config{Dir: base, Paths: []string{"in/sub/out/c", "-"}})
	check(t, err)
	readUnits(t, c, units[:1]).expectError(t, "outside the directories")
	readUnits(t, c, units[1:]).expectError(t, "confined")
}

func TestUnitsGiveTheSameDocuments(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, end := range []string{"\n", "\r\n", "\r"} {
		fasta := "\ufeff; a > b" + end
		for i := range 30 {
			fasta += fmt.Sprintf(">r%d a>b%s", i, end) + strings.Repeat("ACgtNN"+end, random.IntN(3)*random.IntN(20)+i%29/28*30000)
		}
		c := Config{Dir: tree(t, "a.fa", fasta, "b.gz", gzipped(t, fasta), "c.txt", "> a\nb, c\n> d\n"), Paths: []string{"."}}
		want := read(t, c)
		listed, _, err := List(t.Context(), c)
		check(t, err)
		for _, size := range []int64{1, 100, 2000} {
			var units []Unit
			for _, u := range listed {
				parts, err := Split(t.Context(), c, u, size)
				check(t, err)
				if (len(parts) > 1) != (u.Name == "a.fa") {
					t.Fatalf("%s has %d parts", u.Name, len(parts))
				}
				units = append(units, parts...)
			}
			var got result
			for _, u := range units {
				r := readUnits(t, Config{}, []Unit{throughJSON(t, u)})
				check(t, r.err)
				got.docs, got.infos = got.docs+r.docs, append(got.infos, r.infos...)
			}
			for i := range min(len(got.infos), len(want.infos)) {
				got.infos[i].Residue, want.infos[i].Residue = nil, nil // which are readers
			}
			if len(want.infos) != 61 || got.docs != want.docs || !reflect.DeepEqual(got.infos, want.infos) {
				t.Fatalf("parts of %d bytes give other documents (%v)", size, want.err)
			}
		}
		write(t, c.Dir, "a.fa", fasta+"A")
		readUnits(t, c, listed).expectError(t, "a.fa: it has changed")
	}
}

func throughJSON(t *testing.T, u Unit) (back Unit) {
	data, err := json.Marshal(u)
	check(t, err)
	check(t, json.Unmarshal(data, &back))
	return back
}

func TestUnitKeepsNamesThatAreNotUTF8(t *testing.T) {
	u := Unit{File: "/caf\xe9/\\x41\n", Name: "caf\xe9 é\ufffd", Size: 1 << 60, Sift: true}
	if got := throughJSON(t, u); got != u {
		t.Errorf("got %+v", got)
	}
}
