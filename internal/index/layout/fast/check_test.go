package fast

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A draft is the contents of each section, before they are written.
type draft struct {
	*encoder
	lines  *lines
	sides  *sides
	uses   *uses
	filter *filter
}

func draftOf(t *testing.T, sample samples.Sample) draft {
	g := must(preprocess.Normalize{}.Preprocess(t.Context(), sample.Grammar, sample.Lengths))
	e := newEncoder(g, must(order.ByGrammar{}.Sort(t.Context(), g)))
	windows, bitsPerKey := planFilter(g)
	return draft{e, e.encodeLines(), e.encodeSides(), e.encodeUses(), makeFilter(windows, filterKeys(context.Background(), g, windows), bitsPerKey)}
}

func compressed(t *testing.T, docs [][]byte) samples.Sample {
	sample := samples.Trivial(docs...)
	sample.Grammar = must(builder.RePair{}.Build(t.Context(), builder.FromBytes(docs...)))
	return sample
}

func (d draft) sections() map[string][]byte {
	sections := map[string][]byte{}
	for name, p := range map[string]part{
		rulesSection: &d.rules, linesSection: d.lines, sidesSection: d.sides, usesSection: d.uses, filterSection: d.filter,
	} {
		var w wire.Writer
		p.write(&w)
		sections[name] = w.Data()
	}
	return sections
}

func (d draft) open() *Index {
	sections := d.sections()
	return must(Open(func(name string) ([]byte, error) { return sections[name], nil })).(*Index)
}

// retune makes other choices than the encoder wherever the format leaves one.
func (d *draft) retune(rng *rand.Rand, wide bool) {
	odd := []window{{300, 2}, {3, 5}, {0, 4}, {2, 0}}
	d.filter = makeFilter(odd, filterKeys(context.Background(), d.g, odd), 3)
	rows, columns := d.keys(&d.sides.keyCode)
	d.sides.rows.table = makeRangeTable(&d.sides.keyCode, rows, 2)
	d.sides.columns.table = makeRangeTable(&d.sides.keyCode, columns, 1000)

	old, u := d.uses, &uses{starts: d.uses.starts, targetBits: d.uses.targetBits + 2}
	u.records = packed.New(old.records.Len(), 1<<50)
	if wide {
		u.offsets = packed.New(old.records.Len()-spareUses, 1<<30)
	}
	for symbol := range d.rules.symbols() {
		from, to := old.of(symbol)
		for i, j := range rng.Perm(to - from) {
			target, offset := old.at(from + j)
			if wide {
				u.offsets.Set(from+i, offset)
				offset = 0
			}
			u.records.Set(from+i, offset<<u.targetBits|uint64(target))
		}
	}
	d.uses = u

	records := packed.NewTable(d.rules.records.Len(), [...]uint64{1<<d.rules.records.Width(sampleField) - 1, 1 << 21, 1 << 22})
	for i := range records.Len() {
		for field := range packed.Fields {
			records.Set(records.At(i), field, d.rules.records.Get(d.rules.records.At(i), field))
		}
	}
	d.rules.records = records
	for _, a := range []*packed.Array{&d.rules.rhs, &d.rules.marks, &d.lines.of, &d.sides.positions, &d.sides.weights, &u.starts} {
		wider := packed.New(a.Len(), 1<<(a.Width()+2))
		for i := range a.Len() {
			wider.Set(i, a.Get(i))
		}
		*a = wider
	}
}

// locate searches x, with a loop over the columns for its grid.
func locate(t *testing.T, x *Index, pattern []byte) (hits []oracle.Hit) {
	f, p := must(x.NewFinder()).(*Finder), &stages.Primaries{Pattern: pattern}
	p.Cuts = must(f.Cuts(t.Context(), pattern, nil))
	for _, cut := range p.Cuts {
		for column := cut.ColumnStart; column < cut.ColumnEnd; column++ {
			row := uint32(x.rules.rhs.Get(int(f.sides.positions.Get(int(column))) - 1))
			if cut.RowStart <= row && row < cut.RowEnd {
				p.Columns = append(p.Columns, column)
			}
		}
		p.Ends = append(p.Ends, len(p.Columns))
	}
	err := f.Locate(t.Context(), p, func(batch []stages.Hit) bool {
		for _, h := range batch {
			hits = append(hits, oracle.Hit(h))
		}
		return true
	})
	slices.SortFunc(hits, func(a, b oracle.Hit) int {
		return cmp.Or(cmp.Compare(a.Document, b.Document), cmp.Compare(a.Offset, b.Offset))
	})
	return must(hits, err)
}

func TestADifferentlyTunedEncodingPassesTheCheck(t *testing.T) {
	for seed := range uint64(12) {
		docs := oracle.Collection(seed, 800)
		d := draftOf(t, compressed(t, docs))
		usual := d.sections()
		d.retune(rand.New(rand.NewPCG(seed, 1)), seed%2 == 1)
		for name, data := range d.sections() {
			if slices.Equal(data, usual[name]) {
				t.Fatalf("seed %d: section %q is the encoder's, so the test shows nothing", seed, name)
			}
		}
		x := d.open()
		if _, _, err := x.Decode(t.Context()); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, pattern := range oracle.Patterns(seed, docs, 15) {
			if len(pattern) > 1 && !slices.Equal(locate(t, x, pattern), oracle.Locate(docs, pattern)) {
				t.Fatalf("seed %d: the hits of %.40q are wrong", seed, pattern)
			}
		}
	}
}

func TestDecodeFindsWrongValuesThatUnpackDoesNotRead(t *testing.T) {
	flip := func(a *packed.Array, i int) { a.Set(i, a.Get(i)^1) }
	heldSlot := func(t *rangeTable) (slot int) {
		for t.keys.Get(slot) == 0 {
			slot++
		}
		return slot
	}
	changes := map[string]func(d draft){
		"rules: mark":  func(d draft) { flip(&d.rules.marks, 3) },
		"rules: run":   func(d draft) { d.rules.runs[0] ^= 4 },
		"lines: count": func(d draft) { flip(&d.lines.of, 5) },
		"sides: key":   func(d draft) { d.sides.rows.keys[1] ^= 1 },
		"sides: fine":  func(d draft) { flip(&d.sides.columns.fine, 7) },
		"sides: range": func(d draft) { flip(&d.sides.columns.table.ranges, 2*heldSlot(&d.sides.columns.table)) },
		"sides: count": func(d draft) { flip(&d.sides.weights, 0) },
		"uses: target": func(d draft) { flip(&d.uses.records, 2) },
		"uses: twice":  func(d draft) { d.uses.records.Set(1, d.uses.records.Get(0)) },
		"uses: spare":  func(d draft) { flip(&d.uses.records, d.uses.records.Len()-1) },
		"filter: bit":  func(d draft) { d.filter.bits.set(3, d.filter.bits.at(3)&(d.filter.bits.at(3)-1)) },
		"filter: size": func(d draft) { d.filter.windows = []window{{8, 9}} },
	}
	rng := rand.New(rand.NewPCG(1, 1))
	text := make([]byte, 2000)
	for i := range text {
		text[i] = "ab\n"[rng.IntN(3)]
	}
	sample := compressed(t, [][]byte{text, text[100:]})
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		d := draftOf(t, sample)
		changes[name](d)
		x := d.open()
		_, _, unpacking := x.Unpack(t.Context())
		_, _, decoding := x.Decode(t.Context())
		section, _, _ := strings.Cut(name, ":")
		if unpacking != nil || !errors.Is(decoding, wire.ErrCorrupt) || !strings.Contains(decoding.Error(), `"`+section+`"`) {
			t.Errorf("%s: Unpack gives %v, and Decode %v", name, unpacking, decoding)
		}
	}
}
