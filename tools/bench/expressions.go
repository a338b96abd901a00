package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/gidx-pipe/gidx/internal/system/meter"
	"github.com/gidx-pipe/gidx/stages/query"
)

// zstdRg is the contender zstd -dc | rg.
const zstdRg = "zstd | rg"

// The sets of searches. Search i of a set has the figures numbered(set, i), in
// seconds, and for ours also the same of set+peakSuffix, in bytes.
const (
	grepCount  = "grep_count"
	grepLines  = "grep_lines"
	grepWord   = "grep_word"
	peakSuffix = "_peak"

	grammarSize = "grep_grammar_size"
)

func numbered(set string, i int) string { return set + "_" + strconv.Itoa(i+1) }

var expressionsPart = &part{
	name: "expressions", title: "Expressions",
	collections: []string{genomes, tenfold, history, services},
	measure:     (*trial).measureExpressions,
	tables:      results.expressionTables,
	targets: []target{
		{"grep -E -c, times as fast as zstd and rg", repetitive, atLeast, 15, setSpeedup(grepCount, zstdRg)},
		{"grep -E -c, times as fast as rg", repetitive, atLeast, 3, setSpeedup(grepCount, rgTool)},
		{"grep -E -c on all cores, times as fast as zstd and rg", []string{services}, atLeast, 3, setSpeedup(grepCount, zstdRg)},
		{"The same, for the slowest expression", []string{services}, atLeast, 1, func(r *result, _ results) float64 {
			least := r.ratio(numbered(grepCount, 0), zstdRg, gidx)
			for i := range r.series(grepCount, gidx) {
				least = min(least, r.ratio(numbered(grepCount, i), zstdRg, gidx))
			}
			return least
		}},
		{"grep -E, times as fast as zstd and rg", []string{history, services}, atLeast, 2, setSpeedup(grepLines, zstdRg)},
		{"grep -i of a rare word, times as fast as zstd and rg", []string{services}, atLeast, 10, setSpeedup(grepWord, zstdRg)},
		{"grep -E -c, growth of time over the grammar's", []string{tenfold}, atMost, 1.2, growthOverGrammar(grepCount)},
		{"grep -E -c, growth of memory over the grammar's", []string{tenfold}, atMost, 1.2, growthOverGrammar(grepCount + peakSuffix)},
	},
}

// series returns the figures of each search of a set.
func (r *result) series(set, who string) (figures []float64) {
	for {
		figure := r.figure(numbered(set, len(figures)), who)
		if math.IsNaN(figure) {
			return figures
		}
		figures = append(figures, figure)
	}
}

// meanOfSet returns the geometric mean of a series, or NaN if it is empty.
func (r *result) meanOfSet(set, who string) float64 {
	figures, logs := r.series(set, who), 0.0
	for _, figure := range figures {
		logs += math.Log(figure)
	}
	return math.Exp(logs / float64(len(figures)))
}

func setSpeedup(set, peer string) func(*result, results) float64 {
	return func(r *result, _ results) float64 { return r.meanOfSet(set, peer) / r.meanOfSet(set, gidx) }
}

func growthOverGrammar(set string) func(*result, results) float64 {
	return func(r *result, all results) float64 {
		base := all.named(genomes)
		return r.meanOfSet(set, gidx) / base.meanOfSet(set, gidx) / (r.figure(grammarSize, gidx) / base.figure(grammarSize, gidx))
	}
}

func (all results) expressionTables() string {
	rows := [][]string{{"Collection", "Search", gidx, rgTool, "zstd and rg"}}
	for _, r := range all {
		for _, set := range [][2]string{{grepCount, "`grep -E -c`"}, {grepLines, "`grep -E`"}, {grepWord, "`grep -i`"}} {
			if r.series(set[0], gidx) == nil {
				continue
			}
			row := []string{literal(r.Name), set[1]}
			for _, who := range []string{gidx, rgTool, zstdRg} {
				row = append(row, cell(1e3*r.meanOfSet(set[0], who)))
			}
			rows = append(rows, row)
		}
	}
	return "Milliseconds for a whole process, as the geometric mean over the collection's expressions or words.\n\n" + table(2, rows)
}

// A grepSet is some patterns, and how each side searches for them.
type grepSet struct {
	name     string
	patterns []string
	ours, rg []string // flags
}

func (t *trial) readExpressions() ([]string, error) {
	text, err := os.ReadFile(filepath.Join(t.data, "expressions", strings.TrimSuffix(t.name, "-10x")+".txt"))
	if errors.Is(err, os.ErrNotExist) {
		t.leaveOut("the collection has no expressions")
		return nil, nil
	}
	return strings.Split(strings.TrimSuffix(string(text), "\n"), "\n"), err
}

func (t *trial) measureExpressions(ctx context.Context) error {
	expressions, err := t.readExpressions()
	if err != nil || expressions == nil {
		return err
	}
	index, err := t.index(ctx, variants[0])
	if err != nil {
		return err
	}
	if err := t.recordGrammarSize(index); err != nil {
		return err
	}
	sets := []grepSet{{grepCount, expressions, []string{"-E", "-c", "--threads=1"}, []string{"-c"}}}
	if t.name == history || t.name == services {
		sets = append(sets, grepSet{grepLines, expressions, []string{"-E", "--threads=1"}, []string{"-n"}})
	}
	if t.name == services {
		sets[0].ours = []string{"-E", "-c"}
		words, err := rareWords(t.file(flatFile))
		if err != nil {
			return err
		}
		t.phase.notef("The rare words are %s", strings.Join(words, ", "))
		sets = append(sets, grepSet{grepWord, words, []string{"-i", "--threads=1"}, []string{"-i"}})
	}
	for _, set := range sets {
		for i := range set.patterns {
			if err := t.measureGrep(ctx, index, set, i); err != nil {
				return fmt.Errorf("%s: %w", set.patterns[i], err)
			}
		}
	}
	return nil
}

func (t *trial) recordGrammarSize(path string) error {
	index, err := query.Open(path)
	if err != nil {
		return err
	}
	stats, err := index.Stats()
	t.phase.add(grammarSize, gidx, float64(stats.GrammarSize))
	return errors.Join(err, index.Close())
}

// measureGrep checks one search against rg's answer on the text, and times it.
func (t *trial) measureGrep(ctx context.Context, index string, set grepSet, i int) error {
	what := numbered(set.name, i)
	ours := slices.Concat([]string{t.binary, "grep"}, set.ours, []string{"-e", set.patterns[i], "--", index})
	rg := slices.Concat([]string{rgTool, "--no-config", "-a", "-j1"}, set.rg, []string{"-e", set.patterns[i], "--"})
	onText := append(slices.Clone(rg), t.file(flatFile))
	sides := []side{{gidx, func() error {
		usage, err := searchProcess(ctx, nil, ours)
		t.phase.add(what, gidx, usage.Elapsed.Seconds())
		t.phase.add(numbered(set.name+peakSuffix, i), gidx, float64(usage.PeakBytes))
		return err
	}}}
	if !t.has(rgTool) {
		return t.interleave(ctx, t.queries, sides)
	}
	got, err := digestOfGrep(ctx, slices.Insert(slices.Clone(ours), 2, "-hn"), set.name == grepCount, true)
	if err != nil {
		return err
	}
	want, err := digestOfGrep(ctx, onText, set.name == grepCount, slices.Contains(set.rg, "-n"))
	if err != nil {
		return err
	}
	if got != want {
		t.phase.disagreef("grep %s %q gives %s, and rg %s", strings.Join(set.ours, " "), set.patterns[i], got, want)
	}
	if t.name == tenfold { // which is compared with genomes, and not with the peers
		return t.interleave(ctx, t.queries, sides)
	}
	sides = append(sides, t.timed(ctx, what, rgTool, onText...))
	return t.interleave(ctx, t.queries, append(sides, t.zstdSide(ctx, what, zstdRg, rg...)...))
}

// unlessNoMatch drops the error of a search that exits with 1, having found nothing.
func unlessNoMatch(err error) error {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == 1 {
		return nil
	}
	return err
}

func searchProcess(ctx context.Context, out io.Writer, argv []string) (meter.Usage, error) {
	usage, err := execute(ctx, out, argv...)
	return usage, unlessNoMatch(err)
}

// digestOfGrep returns the sum of the counts that a search prints, or else the
// number and a hash of its lines. It leaves out their line numbers, since rg
// reads all documents as one.
func digestOfGrep(ctx context.Context, argv []string, counts, numbers bool) (string, error) {
	var out bytes.Buffer
	if _, err := searchProcess(ctx, &out, argv); err != nil {
		return "", err
	}
	lines, hash := 0, xxh3.New()
	for line := range bytes.Lines(out.Bytes()) {
		if counts {
			count, err := strconv.Atoi(string(bytes.TrimSpace(line)))
			if err != nil {
				return "", fmt.Errorf("%s printed no count: %w", argv[0], err)
			}
			lines += count
			continue
		}
		if numbers {
			_, line, _ = bytes.Cut(line, []byte{':'})
		}
		lines++
		_, _ = hash.Write(line) // a hash never fails
	}
	return fmt.Sprintf("%d lines with hash %x", lines, hash.Sum64()), nil
}

// rareWords draws, by their hashes, three of a text's words of six letters or
// more that occur at most 100 times in any case, also within other words. It
// gives them in lower case.
func rareWords(path string) (rare []string, err error) {
	const wanted, shortest, mostHits = 3, 6, 100
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text = bytes.ToLower(text)
	words := map[string]bool{}
	for word := range bytes.FieldsSeq(text) {
		if len(word) >= shortest && !bytes.ContainsFunc(word, func(r rune) bool { return r < 'a' || r > 'z' }) {
			words[string(word)] = true
		}
	}
	byHash := func(a, b string) int { return cmp.Compare(xxh3.HashString(a), xxh3.HashString(b)) }
	for _, word := range slices.SortedFunc(maps.Keys(words), byHash) {
		if len(rare) < wanted && bytes.Count(text, []byte(word)) <= mostHits {
			rare = append(rare, word)
		}
	}
	return rare, nil
}
