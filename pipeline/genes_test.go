package pipeline_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/query"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// An assembly is the contigs of a sample.
type assembly [][]byte

// inEveryConfiguration indexes some assemblies in each layout, with and without contigs that are
// split between segments, and wants the same answer from all.
func inEveryConfiguration(t *testing.T, samples []assembly, answer func(*query.Index) string) {
	t.Helper()
	dir, first := t.TempDir(), ""
	for i, contigs := range samples {
		var file []byte
		for j, text := range contigs {
			file = fmt.Appendf(file, ">contig%d\n%s\n", j, text)
		}
		must(t, os.WriteFile(filepath.Join(dir, fmt.Sprintf("s%02d.fa", i)), file, 0o666))
	}
	for i, layout := range registry.Builtin().Layouts.Names() {
		for j, p := range []pipeline.Pipeline{{}, withBuilder(flat(3001+100*i, 20))} {
			if p.Layout.Name = layout; layout == "auto" {
				p.Layout = pipeline.Stage[structures.Layout]{Name: "archive", Impl: structures.Archive{Block: 16}}
			}
			path, _ := build(t, p, pipeline.Files{Paths: []string{dir}, Samples: "files"})
			index, err := query.Open(path, query.WithThreads(1+i%2))
			must(t, err)
			if got := answer(index); i+j == 0 {
				first = got
			} else if got != first {
				t.Fatalf("%s in %d segments gives\n%s\nand the first\n%s", layout, len(stats(t, path).Segments), got, first)
			}
			must(t, index.Close())
		}
	}
}

func onEitherStrand(rng *rand.Rand, text []byte) []byte {
	if rng.IntN(2) == 0 {
		return oracle.ReverseComplement(text)
	}
	return text
}

var difference = regexp.MustCompile(`^[A-Z]?(\d+)(?:_(\d+))?(del|ins)?([A-Z]*)$`)

// applied returns the range of a query that a piece covers, with its differences.
func applied(gene []byte, p query.GenePiece) (text string) {
	at := p.QueryStart
	for d := range strings.FieldsFuncSeq(p.Differences, func(r rune) bool { return r == ',' }) {
		m := difference.FindStringSubmatch(d)
		from, _ := strconv.Atoi(m[1])
		to, _ := strconv.Atoi(m[2])
		if to = max(to, from); m[3] != "ins" {
			from--
		}
		text, at = text+string(gene[at:from])+m[4], to
	}
	return text + string(gene[at:p.QueryEnd])
}

func TestAlignAgreesWithDynamicProgramming(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 3))
		genes := [][]byte{oracle.Bases(rng, 60), oracle.Bases(rng, 300), oracle.Bases(rng, 900), oracle.Bases(rng, 100)}
		// Each contig has a copy of one of the first three genes. Some contigs recur, or share their flanks.
		var contigs [][]byte
		samples, flank, scores := make([]assembly, 8), oracle.Bases(rng, 400), []int{}
		for i := range 32 {
			gene := genes[i%3]
			copied := oracle.Mutate(rng, gene, rng.Float64()*min(float64(len(gene))/1500, 0.17))
			text := slices.Concat(flank[rng.IntN(400):], copied, oracle.Bases(rng, rng.IntN(2)*200))
			scores = append(scores, oracle.BestScore(gene, text, true))
			if text = onEitherStrand(rng, text); i >= 3 && rng.IntN(3) == 0 {
				text, scores[i] = contigs[i-3], scores[i-3]
			}
			contigs, samples[i/4] = append(contigs, text), append(samples[i/4], text)
		}
		inEveryConfiguration(t, samples, func(index *query.Index) (rows string) {
			var found []int
			must(t, index.Align(t.Context(), genes, query.AlignOptions{MinIdentity: 80, MinCoverage: 80, Details: true}, func(sample int, hits []query.GeneHit) error {
				for _, h := range hits {
					p := h.Pieces[0]
					text := contigs[p.Document][p.Start:p.End]
					if p.Reverse {
						text = oracle.ReverseComplement(text)
					}
					if h.Query != p.Document%3 || sample != p.Document/4 || p.Text != string(text) || applied(genes[h.Query], p) != p.Text ||
						p.Score != scores[p.Document] || p.Score != 2*p.Matches-3*p.Mismatches-5*p.GapOpens-2*p.Gaps {
						t.Errorf("seed %d: %+v with %+v is not the best alignment, of score %d", seed, h, *p.Alignment, scores[p.Document])
					}
					found, rows = append(found, p.Document), rows+fmt.Sprintln(p.Document, p.Start, p.End, h.Identity, h.Coverage, h.Allele, p.Differences)
				}
				return nil
			}))
			if slices.Sort(found); len(found) != len(contigs) || len(slices.Compact(found)) != len(contigs) {
				t.Errorf("seed %d: there are hits in %v, and not one in each of %d contigs", seed, found, len(contigs))
			}
			return rows
		})
	}
}

func TestAlignJoinsPiecesAndPassesOverMissingData(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(5, 5))
	gene, pad := oracle.Bases(rng, 1000), func() []byte { return oracle.Bases(rng, 1500) }
	allele, unknown := slices.Concat(gene[:500], oracle.ReverseComplement(gene[500:501]), gene[501:]), bytes.Repeat([]byte("N"), 100)
	samples := []assembly{
		{oracle.ReverseComplement(slices.Concat(gene[650:], pad())), slices.Concat(pad(), gene[:300]), gene[260:650]},
		{slices.Concat(pad(), gene[:400], unknown, gene[500:], pad())},
		{slices.Concat(pad(), gene[:400], unknown[:10], gene[450:], pad())},
		{slices.Concat(pad(), gene[:500], pad()), slices.Concat(pad(), gene[500:], pad())}, // broken, and not cut
		{slices.Concat(gene, gene, pad(), allele)},
	}
	const want = "0: 0 100 100 3 false\n1: 0 100 90 1 false\n2: 0 100 95 1 false\n4: 0 100 100 1 true\n4: 0 100 100 1 true\n4: 1 100 100 1 true\n"
	inEveryConfiguration(t, samples, func(index *query.Index) (rows string) {
		options, done := query.AlignOptions{MinIdentity: 80, MinCoverage: 80, Best: true}, make(chan float64, 1000)
		options.Progress = func(share float64) { done <- share }
		must(t, index.Align(t.Context(), [][]byte{gene, allele}, options, func(sample int, hits []query.GeneHit) error {
			for _, h := range hits {
				rows += fmt.Sprintf("%d: %d %v %v %d %t\n", sample, h.Query, h.Identity, h.Coverage, len(h.Pieces), h.Allele != "")
			}
			return nil
		}))
		close(done)
		var sum float64
		for share := range done {
			sum += share
		}
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		if err := index.Align(cancelled, [][]byte{gene}, query.AlignOptions{}, nil); rows != want || sum < 0.999 || sum > 1.001 || !errors.Is(err, context.Canceled) {
			t.Errorf("got\n%swith shares of %v, and %v when it is cancelled; want\n%s", rows, sum, err, want)
		}
		return rows
	})
}

// plainProducts returns the best result of an assay in some contigs by a scan, and its number of products.
func plainProducts(contigs assembly, forward, reverse, probe []byte, maxLength int) (best query.Result, products int64) {
	best = query.Absent
	for _, contig := range contigs {
		for _, text := range [][]byte{contig, oracle.ReverseComplement(contig)} {
			sites := func(oligo []byte) []oracle.Site {
				return slices.DeleteFunc(oracle.Mismatches(text, oligo, 2, oracle.Same), func(s oracle.Site) bool { return bytes.Contains(text[s.Start:s.End], []byte("N")) })
			}
			opposite := oracle.ReverseComplement(reverse)
			for _, f := range sites(forward) {
				for _, r := range sites(opposite) {
					p := slices.IndexFunc(sites(probe), func(p oracle.Site) bool { return p.Start >= f.End && p.End <= r.Start })
					if r.Start < f.End || r.End-f.Start > maxLength || p < 0 {
						continue
					}
					result := query.Result(min(f.Distance+r.Distance+sites(probe)[p].Distance, 1))
					if !bytes.HasSuffix(forward, text[f.End-5:f.End]) || !bytes.HasPrefix(opposite, text[r.Start:r.Start+5]) {
						result = query.ChangedEnd
					}
					best, products = min(best, result), products+1
				}
			}
		}
	}
	return best, products
}

func TestPCRAgreesWithAScan(t *testing.T) {
	t.Parallel()
	for seed := range uint64(3) {
		rng := rand.New(rand.NewPCG(seed, 4))
		genome := oracle.Bases(rng, 2400)
		forward, probe, reverse := genome[1000:1022], genome[1100:1125], oracle.ReverseComplement(genome[1280:1300])
		with := func(from, to int, text []byte) []byte { return slices.Concat(genome[:from], text, genome[to:]) }
		masked := func(from, to int) []byte { return with(from, to, bytes.Repeat([]byte("N"), to-from)) }
		samples := []assembly{
			// These were not read where a site is.
			{masked(990, 1010)}, {masked(1290, 1291)}, {masked(1090, 1130)}, {masked(900, 1400)}, {masked(200, 2200)},
			{genome[:1200]}, {genome[:950], genome[1350:]}, {genome[:1010], genome[1012:]},
			// These were.
			{with(995, 1030, nil)}, {with(900, 1400, nil)}, {with(1095, 1130, nil)}, {with(1200, 1600, oracle.ReverseComplement(genome[1200:1600]))},
			{with(1200, 1200, oracle.Bases(rng, 700))}, {oracle.Bases(rng, 2400)}, {slices.Concat(masked(300, 600)[:995], genome[1030:])},
			{genome, genome}, {with(1300, 1300, genome[1250:1300])},
		}
		const unread = 8
		for range 30 {
			text := slices.Clone(genome)
			for range rng.IntN(5) {
				text[[]int{1000, 1100, 1280}[rng.IntN(3)]+rng.IntN(20)] = "ACGT"[rng.IntN(4)]
			}
			samples = append(samples, assembly{text})
		}
		for _, contigs := range samples {
			contigs[0] = onEitherStrand(rng, contigs[0])
		}
		// An alternative primer that binds nowhere changes nothing.
		assay := query.Assay{Forward: [][]byte{oracle.Bases(rng, 22), forward}, Reverse: [][]byte{reverse}, Probes: [][]byte{probe}}
		inEveryConfiguration(t, samples, func(index *query.Index) (rows string) {
			must(t, index.PCR(t.Context(), []query.Assay{assay}, query.PCROptions{Mismatches: 2, MaxLength: 800, Text: true}, func(_ int, outcomes []query.Outcome) error {
				for i, contigs := range samples {
					want, products := plainProducts(contigs, forward, reverse, probe, 800)
					if i < unread {
						want = query.NoData
					}
					if o := outcomes[i]; o.Sample != i || o.Result != want || o.Products != products || want == query.Exact && !strings.HasPrefix(o.Text, string(forward)) {
						t.Errorf("seed %d, sample %d: got %+v, want %v with %d products", seed, i, o, want, products)
					}
				}
				rows = fmt.Sprint(outcomes)
				return nil
			}))
			return rows
		})
	}
}

// A rough identity decides what is aligned, and must not lose the hits near the threshold.
func TestAlignFindsHitsJustOverTheThreshold(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(6, 6))
	gene, file := oracle.Bases(rng, 800), filepath.Join(t.TempDir(), "copies.fa")
	var text []byte
	for i := range 100 {
		text = fmt.Appendf(text, ">%d\n%s\n", i, oracle.Mutate(rng, gene, 0.2))
	}
	must(t, os.WriteFile(file, text, 0o666))
	path, _ := build(t, pipeline.Pipeline{}, pipeline.Files{Paths: []string{file}, Samples: "records"})
	index, err := query.Open(path)
	must(t, err)
	defer func() { must(t, index.Close()) }()
	over := func(least float64) (samples []int) {
		must(t, index.Align(t.Context(), [][]byte{gene}, query.AlignOptions{MinIdentity: least, MinCoverage: 80}, func(sample int, hits []query.GeneHit) error {
			if hits[0].Identity >= 80 {
				samples = append(samples, sample)
			}
			return nil
		}))
		return samples
	}
	if got, want := over(80), over(50); len(want) < 50 || !slices.Equal(got, want) {
		t.Errorf("%d hits are found of %d", len(got), len(want))
	}
}
