package order_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

var sorters = []order.Sorter{order.ByGrammar{}, order.BySuffixArray{}, order.WideSuffixArray{}}

func normalize(t testing.TB, s samples.Sample) *preprocess.Grammar {
	t.Helper()
	g, err := preprocess.Normalize{}.Preprocess(t.Context(), s.Grammar, s.Lengths)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func sort(ctx context.Context, t testing.TB, sorter order.Sorter, g *preprocess.Grammar) *order.Order {
	t.Helper()
	o, err := sorter.Sort(ctx, g)
	if err != nil {
		t.Fatalf("%T: %v", sorter, err)
	}
	return o
}

func matchPlainSort(t *testing.T, name string, s samples.Sample) {
	t.Helper()
	g := normalize(t, s)
	rows, columns := samples.Sorted(g)
	for _, sorter := range sorters {
		if o := sort(t.Context(), t, sorter, g); !slices.Equal(o.Rows, rows) || !slices.Equal(o.Columns, columns) {
			t.Fatalf("%T on %s: got %v, want %v and %v", sorter, name, o, rows, columns)
		}
	}
}

func TestEveryShortString(t *testing.T) {
	matchPlainSort(t, "no documents", samples.Trivial())
	for alphabet, longest := range map[string]int{"ab": 8, "\x00a\xff": 5} {
		for text := range oracle.Strings(alphabet, longest) {
			matchPlainSort(t, fmt.Sprintf("%q", text), samples.Random(uint64(len(text)), text, text[len(text)/2:]))
		}
	}
}

func TestCollections(t *testing.T) {
	for seed := range uint64(120) {
		matchPlainSort(t, fmt.Sprint("seed ", seed), samples.Random(seed, oracle.Collection(seed, 300)...))
	}
}

// hardCases have long equal strings that no walk can skip, at about the given N.
func hardCases(size int) map[string]samples.Sample {
	run := func(unit string, length int) []byte { return bytes.Repeat([]byte(unit), length/len(unit)) }
	return map[string]samples.Sample{
		"run":         samples.Trivial(run("a", size)),
		"broken runs": samples.Trivial(slices.Concat(run("b", size/2), []byte("a"), run("b", size/4), []byte("c"), run("b", size/4))),
		"periods":     samples.Trivial(run("abc", size/2), append(run("bca", size/2), 'a')),
		"versions":    samples.Trivial(oracle.Collection(6, size/8)...),
		"left chain":  samples.LeftChain(size / 3).Whole(),
		"right chain": samples.RightChain(size / 3).Whole(),
	}
}

func TestSortersAgreeOnHardCasesAndAnyThreads(t *testing.T) {
	cases := hardCases(3000)
	cases["Fibonacci"], cases["Thue-Morse"], cases["misaligned"] = samples.Fibonacci(25), samples.ThueMorse(15), samples.Misaligned(14)
	for name, s := range cases {
		g := normalize(t, s)
		want := sort(t.Context(), t, order.BySuffixArray{}, g)
		for _, threads := range []int{1, 2, 7} {
			ctx := stages.WithEnv(t.Context(), stages.Env{Threads: threads})
			if !reflect.DeepEqual(sort(ctx, t, order.ByGrammar{}, g), want) {
				t.Errorf("%s on %d threads: the sorters disagree", name, threads)
			}
		}
	}
}

// The same rules with more doublings sort as the small grammar does, which can
// be expanded: its four documents come last and are its only long rules.
func TestEqualStringsTooLongToExpand(t *testing.T) {
	documentOrder := func(g *preprocess.Grammar, o *order.Order) (rows, columns []int) {
		for _, symbol := range o.Rows {
			if document := slices.Index(g.Roots, symbol); document >= 0 {
				rows = append(rows, document)
			}
		}
		for _, position := range o.Columns {
			if document := slices.IndexFunc(g.Roots, func(root uint32) bool { return g.RuleStart(root)+1 == position }); document >= 0 {
				columns = append(columns, document)
			}
		}
		return rows, columns
	}
	for _, k := range []int{3, 40, 58} {
		g := normalize(t, samples.Misaligned(k))
		// Backwards, yWw < yWx = yWx < zWx. Forwards, Wy = Wy = Wy < Wz.
		rows, columns := documentOrder(g, sort(t.Context(), t, order.ByGrammar{}, g))
		if !slices.Equal(rows, []int{3, 0, 1, 2}) || !slices.Equal(columns, []int{0, 1, 3, 2}) {
			t.Errorf("k = %d: documents come as %v in rows and %v in columns", k, rows, columns)
		}
	}
}

func TestLargeGrammarsPassTheCheck(t *testing.T) {
	cases := hardCases(60000)
	cases["Fibonacci"], cases["Thue-Morse"] = samples.Fibonacci(89), samples.ThueMorse(61)
	for name, s := range cases {
		g := normalize(t, s)
		if err := check.Order(t.Context(), g, sort(t.Context(), t, order.ByGrammar{}, g)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestSuffixArrayRefusesALargeText(t *testing.T) {
	for _, c := range []struct {
		k      int
		budget int64
		want   string
	}{{70, 0, "the machine has"}, {89, 1 << 62, "the machine has"}, {30, 1 << 20, "the memory budget is 1.0 MiB"}} {
		ctx := stages.WithEnv(t.Context(), stages.Env{Memory: c.budget})
		_, err := order.BySuffixArray{}.Sort(ctx, normalize(t, samples.Fibonacci(c.k)))
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), `order.use = "grammar"`) {
			t.Errorf("Fibonacci word %d: got %v, want %q and the alternative", c.k, err, c.want)
		}
	}
}

func TestProgressAndCancellation(t *testing.T) {
	g := normalize(t, samples.Random(1, oracle.Collection(0, 2000)...))
	for _, sorter := range sorters {
		var finished atomic.Bool
		sort(stages.WithEnv(t.Context(), stages.Env{Progress: func(done, total int64) {
			finished.CompareAndSwap(false, done == total)
		}}), t, sorter, g)
		if !finished.Load() {
			t.Errorf("%T never reported that it was done", sorter)
		}
		ctx, cancel := context.WithCancel(t.Context())
		_, err := sorter.Sort(stages.WithEnv(ctx, stages.Env{Progress: func(int64, int64) { cancel() }}), g)
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%T: got %v after cancelling", sorter, err)
		}
		cancel()
	}
}
