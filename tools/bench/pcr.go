package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

const (
	primersearch = "primersearch"
	assaySeconds = "Each assay"
	// peerAssays is how many primersearch is timed on, as each takes it seconds.
	peerAssays = 3
)

var pcrPart = &part{
	name: "pcr", title: "`pcr`", collections: []string{genomes, bacteria},
	measure: (*trial).measurePCR,
	tables:  func(all results) string { return all.timeTable(every, []string{assaySeconds}, primersearch) },
	targets: []target{
		{"`sars-artic`, each assay, times as fast as primersearch", []string{genomes}, atLeast, 500, ratio(assaySeconds, primersearch, gidx)},
		{"`pneumococcus`, the same", []string{bacteria}, atLeast, 300, ratio(assaySeconds, primersearch, gidx)},
	},
}

func (t *trial) measurePCR(ctx context.Context) error {
	scheme := filepath.Join("primers", map[string]string{genomes: "sars-artic.bed", bacteria: "pneumococcus.bed"}[t.name])
	if _, err := os.Stat(filepath.Join(t.data, scheme)); err != nil {
		t.leaveOut("the data folder has no primers")
		return nil
	}
	oligos, err1 := t.readQueries(ctx, scheme)
	names, assays, err2 := patterns.Assays(oligos)
	index, err3 := t.index(ctx, plain)
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	ours := []string{t.binary, "pcr", "--quiet", "--threads=1", "-f", filepath.Join(t.data, scheme), index}
	sides := []side{t.timedForEach(ctx, assaySeconds, gidx, len(assays), ours)}
	if !t.has(primersearch) {
		return t.interleave(ctx, t.queries, sides)
	}
	// The peer gets some simple assays from all over the scheme. With 15 % of mismatches, a primer of
	// 20 to 26 bases may have our 3.
	var few []string
	var pairs strings.Builder
	for i := 0; i < len(assays) && len(few) < peerAssays; i++ {
		a := assays[i]
		if primers := slices.Concat(a.Forward, a.Reverse); i >= len(few)*len(assays)/peerAssays && len(primers) == 2 &&
			!slices.ContainsFunc(primers, func(p []byte) bool { return len(p)*15/100 != 3 }) {
			few = append(few, names[i])
			fmt.Fprintf(&pairs, "%s %s %s\n", names[i], primers[0], primers[1])
		}
	}
	if err := errors.Join(replaceFile(t.file("pairs"), pairs.String()), t.exportFor(ctx, primersearch, index)); err != nil {
		return err
	}
	theirs := []string{primersearch, "-auto", "-seqall", index + ".fa", "-infile", t.file("pairs"), "-mismatchpercent", "15", "-outfile", t.file("products")}
	if err := t.interleave(ctx, t.queries, append(sides, t.timedForEach(ctx, assaySeconds, primersearch, len(few), theirs))); err != nil {
		return err
	}
	return t.compareProducts(ctx, ours, few)
}

var amplimer = regexp.MustCompile(`Primer name (\S+)|Sequence: ([^#\s]+)#[^\n]*\n[^\n]*\n[^\n]* at (\d+) with[^\n]*\n[^\n]*\n\s*Amplimer length: (\d+)`)

// compareProducts checks that each of our products is one of the peer's, and that the peer has none
// where we say that an assay is absent. The peer lets an N match, and so has some where there is no data.
func (t *trial) compareProducts(ctx context.Context, ours, assays []string) error {
	report, err1 := os.ReadFile(t.file("products"))
	rows, _, err2 := output(ctx, ours...)
	assay, products, checked := "", map[string][]string{}, 0
	for _, m := range amplimer.FindAllStringSubmatch(string(report), -1) {
		if m[1] != "" {
			assay = m[1]
		} else if len(m[4]) < 4 || len(m[4]) == 4 && m[4] <= "4000" {
			products[assay+" "+m[2]] = append(products[assay+" "+m[2]], m[3]+" "+m[4])
		}
	}
	for row := range strings.Lines(rows) {
		cells := strings.Split(row, "\t")
		if !slices.Contains(assays, cells[0]) || cells[2] == query.NoData.String() {
			continue
		}
		var start, end int
		_, _ = fmt.Sscan(cells[6]+" "+cells[7], &start, &end)                   // an absent product has neither
		theirs := products[cells[0]+" "+strings.ReplaceAll(cells[1], "/", "_")] // as EMBOSS writes a name
		if checked++; end == 0 && theirs != nil || end > 0 && !slices.Contains(theirs, fmt.Sprint(start+1, end-start)) {
			t.phase.disagreef("pcr gives %q, and primersearch has the starts and lengths %q", cells[:3], theirs)
		}
	}
	t.phase.notef("%d results of `pcr` were compared with primersearch", checked)
	return errors.Join(err1, err2)
}

// writeBySample writes the documents of an index as FASTA, each named by its sample, # and its number.
func writeBySample(ctx context.Context, path, indexPath string) error {
	index, err := query.Open(indexPath)
	if err != nil {
		return err
	}
	defer func() { _ = index.Close() }() // it was only read
	samples, err := index.Samples(ctx)
	if err != nil {
		return err
	}
	return create(path, func(w io.Writer) error {
		for _, s := range samples {
			for number := s.First; number < s.First+s.Documents; number++ {
				length, err := index.Length(number)
				text := make([]byte, length)
				if err = errors.Join(err, index.Extract(text, number, 0)); err != nil {
					return err
				}
				if _, err := fmt.Fprintf(w, ">%s#%d\n%s\n", s.Name, number, text); err != nil {
					return err
				}
			}
		}
		return nil
	})
}
