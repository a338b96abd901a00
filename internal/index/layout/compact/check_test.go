package compact

import (
	"bytes"
	"errors"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/bitvec"
	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
)

func (x *Index) sections() map[string][]byte {
	sections := map[string][]byte{}
	for _, section := range x.write() {
		sections[section.Name] = section.Data
	}
	return sections
}

func (x *Index) reopened() *Index {
	sections := x.sections()
	return must(Open(func(name string) ([]byte, error) { return sections[name], nil })).(*Index)
}

func TestADifferentlyTunedEncodingPassesTheCheck(t *testing.T) {
	docs := oracle.Collection(3, 1500)
	f := build(t, samples.Random(3, docs...))
	usual := f.sections()
	for _, v := range []*bitvec.Vector{&f.defines, &f.terminals, &f.rooted, &f.tries[forwards].members} {
		*v = v.Bits().Vector(2, 3)
	}
	wider := packed.New(f.labels.Len(), 1<<40)
	for column := range wider.Len() {
		wider.Set(column, f.labels.Get(column))
	}
	f.labels = wider
	for _, name := range []string{"tree-z", "tree-y", "roots", "trie-left", "labels"} {
		if bytes.Equal(f.sections()[name], usual[name]) {
			t.Fatalf("section %q is the encoder's, so the test shows nothing", name)
		}
	}
	x := f.reopened()
	if _, _, err := x.Decode(t.Context()); err != nil {
		t.Fatal(err)
	}
	got := make([]byte, len(docs[0]))
	if err := x.Extract(got, 0, 0); err != nil || !bytes.Equal(got, docs[0]) {
		t.Errorf("the first document reads %.40q, %v", got, err)
	}
}

func TestAMissingDirectoryFailsTheCheck(t *testing.T) {
	f := build(t, example())
	f.rooted = f.rooted.Bits().Vector(bitvec.None, bitvec.None)
	x := f.reopened()
	_, _, unpacking := x.Unpack(t.Context())
	if _, _, err := x.Decode(t.Context()); unpacking != nil || !errors.Is(err, wire.ErrCorrupt) {
		t.Errorf("Unpack gives %v, and Decode %v", unpacking, err)
	}
}
