package chunk

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/grammar/repair"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/stages"
)

// A stream gives documents in reads of random sizes, if it has a generator,
// and can be ended early.
type stream struct {
	docs    [][]byte
	current []byte
	rng     *rand.Rand
	read    int64
	limit   int64 // or 0
}

func (s *stream) end(slack int64) { s.limit = s.read + slack }

func (s *stream) Next() error {
	if len(s.docs) == 0 || s.limit > 0 {
		return io.EOF
	}
	s.current, s.docs = s.docs[0], s.docs[1:]
	return nil
}

func (s *stream) Read(p []byte) (int, error) {
	if s.limit > 0 {
		s.current = s.current[:min(int64(len(s.current)), s.limit-s.read)]
	}
	if s.rng != nil {
		p = p[:s.rng.IntN(len(p)+1)]
	}
	n := copy(p, s.current)
	s.current, s.read = s.current[n:], s.read+int64(n)
	if len(s.current) == 0 && (n == 0 || s.rng != nil && s.rng.IntN(2) == 0) {
		return n, io.EOF
	}
	return n, nil
}

func expand(text []byte, g *repair.Grammar, symbols ...uint32) []byte {
	for _, symbol := range symbols {
		if symbol < repair.Terminals {
			text = append(text, byte(symbol))
			continue
		}
		i, from := symbol-repair.Terminals, uint32(0)
		if i > 0 {
			from = g.Ends[i-1]
		}
		text = expand(text, g, g.RHS[from:g.Ends[i]]...)
	}
	return text
}

func random(n int) []byte {
	text := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(text)
	return text
}

func withThreads(t *testing.T, threads int) context.Context {
	return stages.WithEnv(t.Context(), stages.Env{Threads: threads})
}

// Small budgets bring short blocks, many levels, trials and early ends.
func TestSegmentsDependOnTheTextAlone(t *testing.T) {
	ended := 0
	for seed := range uint64(48) {
		docs := oracle.Collection(seed, 300<<(seed%7))
		var want *repair.Grammar
		for threads := 1; threads <= 3; threads++ {
			s := &stream{docs: docs}
			if threads > 1 {
				s.rng = rand.New(rand.NewPCG(seed, uint64(threads)))
			}
			g, err := build(withThreads(t, threads), s, 16, newBudget(1<<(20+seed%4), repair.MaxSize, s.end))
			if err != nil {
				t.Fatal(err)
			}
			if !bytes.Equal(expand(nil, g, g.Start...), bytes.Join(docs, nil)[:s.read]) {
				t.Fatalf("seed %d: wrong text", seed)
			}
			if threads == 1 {
				want = g
			} else if !reflect.DeepEqual(g, want) {
				t.Fatalf("seed %d: %d threads and short reads give another grammar", seed, threads)
			}
			if s.limit > 0 {
				ended++
			}
		}
	}
	if ended == 0 {
		t.Error("no segment ended early")
	}
}

func TestBlocksDoNotChangeTheChunks(t *testing.T) {
	for seed := range uint64(24) {
		parse := func(block int) []any {
			p := newParser(16, 1<<30)
			err := Read(t.Context(), &stream{docs: oracle.Collection(seed, 2000)}, block, 1, func(b *Block) error {
				if p.add(b); block == 1 {
					clear(p.follower) // nor does prediction
				}
				return nil
			})
			return []any{err, p.chunks.pages, p.runs, p.top, p.ends}
		}
		for _, block := range []int{1, 7, 135, 136, 137} {
			if !reflect.DeepEqual(parse(block), parse(1<<20)) {
				t.Fatalf("seed %d: blocks of %d bytes parse differently", seed, block)
			}
		}
	}
}

func TestBudget(t *testing.T) {
	const memory = 24 << 20
	rng := rand.New(rand.NewPCG(1, 1))
	versions := [][]byte{random(4000)}
	for range 500 {
		version := bytes.Clone(versions[len(versions)-1])
		version[rng.IntN(len(version))]++
		versions = append(versions, version)
	}
	for name, c := range map[string]struct {
		docs  [][]byte
		whole bool
	}{
		"random":   {[][]byte{random(1 << 20)}, false},
		"versions": {versions, true},
		"periodic": {[][]byte{bytes.Repeat(random(300), 50000)}, true},
	} {
		s := &stream{docs: c.docs}
		limits := newBudget(memory, repair.MaxSize, s.end)
		g, err := build(t.Context(), s, 128, limits)
		if err != nil {
			t.Fatal(err)
		}
		size, fits := int64(len(g.RHS)), limits.symbols()
		if whole := s.limit == 0; whole != c.whole || size > fits || !whole && size < fits/2 {
			t.Errorf("%s: read %d bytes into %d symbols, where %d fit", name, s.read, size, fits)
		}
	}
}

func TestCeiling(t *testing.T) {
	const ceiling = 20000
	s := &stream{docs: [][]byte{random(5 * ceiling)}}
	if _, err := build(t.Context(), s, 128, newBudget(0, ceiling, s.end)); err != nil || s.read > ceiling || s.read < ceiling/2 {
		t.Errorf("a stream that can end: read %d bytes, error %v", s.read, err)
	}
	s = &stream{docs: [][]byte{random(5 * ceiling)}}
	_, err := build(t.Context(), s, 128, newBudget(0, ceiling, nil))
	if err == nil || !strings.Contains(err.Error(), "over 20000 symbols") || s.read > 2*ceiling {
		t.Errorf("a stream that cannot: read %d bytes, error %v", s.read, err)
	}
}

func TestRunBeyond32Bits(t *testing.T) {
	var g repair.Grammar
	long := run{1<<40 + 12345, 'N'}
	symbol := defineRuns(&g, []run{long})[long]
	lengths := map[uint32]int64{'N': 1}
	for i := range g.Ends {
		lengths[uint32(repair.Terminals+i)] = lengths[g.RHS[2*i]] + lengths[g.RHS[2*i+1]]
	}
	if lengths[symbol] != long.length || len(g.Ends) > 120 {
		t.Errorf("%d rules for %d bytes, want at most 120 for %d", len(g.Ends), lengths[symbol], long.length)
	}
}
