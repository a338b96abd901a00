package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/gidx-pipe/gidx/internal/system/meter"
)

// The peers of align.
const (
	megablast = "megablast"
	blastn    = "blastn"
	minimap2  = "minimap2"
	lexicMap  = "lexicmap"
)

// The searches. Each is named by its file of genes.
const (
	coreGenes  = "pneumococcus"
	resistance = "resfinder"
	spike      = "spike"
	// allCore is coreGenes in the assemblies of --assemblies.
	allCore = "pneumococcus, all assemblies"

	foundSuffix, distantSuffix = "_found", "_distant"
)

var alignPart = &part{
	name: "align", title: "`align`", collections: []string{tenfold, bacteria},
	measure: (*trial).measureAlign,
	tables: func(all results) string {
		return all.timeTable(every, []string{coreGenes, resistance, allCore, spike}, megablast, blastn, minimap2, lexicMap)
	},
	targets: []target{
		{"`pneumococcus`, times as fast as megablast", []string{bacteria}, atLeast, 5, ratio(coreGenes, megablast, gidx)},
		{"`resfinder`, the same", []string{bacteria}, atLeast, 1.5, ratio(resistance, megablast, gidx)},
		{"`spike`, the same", []string{tenfold}, atLeast, 3, ratio(spike, megablast, gidx)},
		{"`pneumococcus` in all 616 assemblies, the same", []string{bacteria}, atLeast, 15, ratio(allCore, megablast, gidx)},
		{"Its memory, over megablast's", []string{bacteria}, atMost, 0.25, ratio(allCore+peakSuffix, gidx, megablast)},
		{"Pairs of `-task blastn` that are found, of 1,000", []string{bacteria}, atLeast, 999, sharedPairs(foundSuffix)},
		{"The same, of those under 90 % identity", []string{bacteria}, atLeast, 990, sharedPairs(distantSuffix)},
	},
}

func sharedPairs(suffix string) func(*result, results) float64 {
	return func(r *result, _ results) float64 {
		sum := func(who string) float64 { return r.figure(coreGenes+suffix, who) + r.figure(resistance+suffix, who) }
		return 1000 * sum(gidx) / sum(blastn)
	}
}

func (t *trial) measureAlign(ctx context.Context) error {
	if _, err := os.Stat(filepath.Join(t.data, "genes")); err != nil {
		t.leaveOut("the data folder has no genes")
		return nil
	}
	index, err := t.index(ctx, plain)
	if err != nil {
		return err
	} else if t.name == tenfold {
		return t.besideBlast(ctx, spike, spike+".fa", index)
	}
	for _, what := range []string{coreGenes, resistance} {
		if err := errors.Join(t.besideBlast(ctx, what, what+".fa.zst", index), t.besideSlowAligners(ctx, what, index)); err != nil {
			return err
		}
	}
	if t.assemblies == "" {
		t.leaveOut("no folder was given with --assemblies")
		return nil
	}
	index = t.file("assemblies.gidx")
	if _, err := execute(ctx, nil, t.binary, "build", "--quiet", "--force", "-o", index, "--", t.assemblies); err != nil {
		return err
	}
	return t.besideBlast(ctx, allCore, coreGenes+".fa.zst", index)
}

// exportFor writes an index's sequences beside it, named by their samples and numbers, and then makes
// a peer's index of them, unless an earlier run has.
func (t *trial) exportFor(ctx context.Context, peer, index string, argv ...string) error {
	_, err := t.keep(ctx, filepath.Base(index)+"."+peer, func(ctx context.Context) (meter.Usage, error) {
		if err := writeBySample(ctx, index+".fa", index); err != nil || argv == nil {
			return meter.Usage{}, err
		}
		return execute(ctx, nil, argv...)
	})
	return err
}

func (t *trial) blasting(task, index, genes string) []string {
	return []string{blastn, "-task", task, "-db", index, "-query", genes, "-perc_identity", "80", "-evalue", "1e-20", "-dust", "no", "-max_target_seqs", "100000000", "-outfmt", "6 std qlen"}
}

func (t *trial) besideBlast(ctx context.Context, what, file, index string) error {
	list, err := t.readQueries(ctx, filepath.Join("genes", file))
	if err != nil {
		return err
	}
	genes, err := t.writeQueries("genes.fa", list)
	processes := []process{{gidx, []string{t.binary, "align", "--quiet", "--threads=1", "-f", genes, index}}}
	if err == nil && t.has(blastn) {
		err = t.exportFor(ctx, blastn, index, "makeblastdb", "-dbtype", "nucl", "-in", index+".fa", "-out", index)
		processes = append(processes, process{megablast, t.blasting(megablast, index, genes)})
	}
	if err != nil {
		return err
	}
	return t.timeProcesses(ctx, what, processes)
}

// besideSlowAligners runs each once, since they take up to minutes and have no target for speed. It keeps
// their rows, and compares the pairs of a query and a sample with those of blastn.
func (t *trial) besideSlowAligners(ctx context.Context, what, index string) error {
	genes := t.file("genes.fa")
	for _, p := range []process{
		{minimap2, []string{minimap2, "-t1", "-c", "-x", "asm20", "-P", index + ".fa", genes}},
		{lexicMap, []string{lexicMap, "search", "--quiet", "-j1", "-d", index + ".lmi", genes}},
		{blastn, t.blasting(blastn, index, genes)},
	} {
		if !t.has(p.who) {
			continue
		}
		err := t.exportFor(ctx, p.who, index)
		if p.who == lexicMap && err == nil {
			_, err = t.keep(ctx, "lmi", func(ctx context.Context) (meter.Usage, error) { return t.buildLexicMap(ctx, index+".lmi") })
		}
		if err != nil {
			return err
		}
		usage, err := t.keep(ctx, what+"."+p.who, func(ctx context.Context) (meter.Usage, error) {
			rows, usage, err := output(ctx, p.argv...)
			return usage, errors.Join(err, replaceFile(t.file(what+"."+p.who), rows))
		})
		if t.phase.add(what, p.who, usage.Elapsed.Seconds()); err != nil {
			return err
		}
	}
	theirs, err := os.ReadFile(t.file(what + "." + blastn))
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	ours, _, runErr := output(ctx, t.binary, "align", "--quiet", "-f", genes, index)
	t.comparePairs(what, ours, string(theirs))
	return errors.Join(err, runErr)
}

func (t *trial) buildLexicMap(ctx context.Context, path string) (meter.Usage, error) {
	dir := t.file("parts")
	defer func() { _ = os.RemoveAll(dir) }() // the next use empties it
	paths, err := t.writeParts(ctx, dir, 1)
	if err != nil {
		return meter.Usage{}, err
	}
	return execute(ctx, nil, append([]string{lexicMap, "index", "--quiet", "--force", "-O", path}, paths...)...)
}

// comparePairs counts those of BLAST, which have a hit that covers 80 % of the query, and those of them that we have.
func (t *trial) comparePairs(what, ours, theirs string) {
	found := slices.Compact(keysOf(ours, func(cells []string) string { return cells[0] + " " + cells[1] }))
	identities := map[string]float64{}
	for row := range strings.Lines(theirs) {
		cells := strings.Fields(row)
		number := func(i int) float64 { n, _ := strconv.ParseFloat(cells[i], 64); return n } // BLAST wrote it
		if sample, _, _ := strings.Cut(cells[1], "#"); number(7)-number(6)+1 >= 0.8*number(12) {
			pair := fmt.Sprint(cells[0], " ", sample)
			identities[pair] = max(identities[pair], number(2))
		}
	}
	for suffix, below := range map[string]float64{foundSuffix: 101, distantSuffix: 90} {
		var all, shared float64
		for pair, identity := range identities {
			if _, has := slices.BinarySearch(found, pair); identity < below {
				if all++; has {
					shared++
				}
			}
		}
		t.phase.add(what+suffix, blastn, all)
		t.phase.add(what+suffix, gidx, shared)
	}
}
