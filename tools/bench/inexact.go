package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/internal/system/meter"
)

// The peers of inexact search, and the work files.
const (
	seqkitTool  = "seqkit"
	bowtieTool  = "bowtie"
	ropebwtTool = "ropebwt3"
	withEdits   = "gidx --edits"
	onePrimer   = "gidx, a process for each"

	readsFile     = "reads.fa.zst"
	sequencesFile = "sequences.fa"
	bowtieIndex   = "bowtie"
	ropebwtIndex  = "ropebwt3.fmd"
)

// What is measured. The figures on genomes are seconds for each primer, and the
// others seconds for the whole set.
const (
	articSeconds      = "sars-artic, 2 mismatches, each primer"
	degenerateSeconds = "sars-degenerate, each primer"
	readsSeconds      = "reads, 2 mismatches"
	memSeconds        = "reads, `mem` of 31 or more"
)

func schemeSeconds(mismatches int) string {
	return fmt.Sprintf("pneumococcus, mismatches: %d", mismatches)
}

// seqkitPrimers is how many primers seqkit is timed on, as each takes it seconds.
const seqkitPrimers = 2

var inexactPart = &part{
	name: "inexact", title: "Inexact search",
	collections: []string{genomes, bacteria},
	measure:     (*trial).measureInexact,
	tables:      results.inexactTables,
	targets: []target{
		{"2 mismatches, each primer, times as fast as seqkit", []string{genomes}, atLeast, 2000, ratio(articSeconds, seqkitTool, gidx)},
		{"Degenerate, each primer, times as fast as seqkit", []string{genomes}, atLeast, 2000, ratio(degenerateSeconds, seqkitTool, gidx)},
		{"1 mismatch, the primers, times as fast as bowtie", []string{bacteria}, atLeast, 1.5, ratio(schemeSeconds(1), bowtieTool, gidx)},
		{"2 mismatches, the primers, times as fast as bowtie", []string{bacteria}, atLeast, 1.5, ratio(schemeSeconds(2), bowtieTool, gidx)},
		{"3 mismatches, the primers, times as fast as bowtie", []string{bacteria}, atLeast, 0.5, ratio(schemeSeconds(3), bowtieTool, gidx)},
		{"2 mismatches, the reads, times as fast as bowtie", []string{bacteria}, atLeast, 3, ratio(readsSeconds, bowtieTool, gidx)},
		{"2 edits, over the time of 2 mismatches", []string{genomes}, atMost, 5, ratio(articSeconds, withEdits, gidx)},
		{"2 edits, over the time of 2 mismatches", []string{bacteria}, atMost, 5, func(r *result, _ results) float64 {
			return max(r.ratio(schemeSeconds(2), withEdits, gidx), r.ratio(readsSeconds, withEdits, gidx))
		}},
		{"`mem`, the reads, times as fast as ropebwt3", []string{bacteria}, atLeast, 1.5, ratio(memSeconds, ropebwtTool, gidx)},
	},
}

func (t *trial) measureInexact(ctx context.Context) error {
	if _, err := os.Stat(filepath.Join(t.data, "primers")); err != nil {
		t.leaveOut("the data folder has no primers")
		return nil
	}
	index, err := t.index(ctx, variants[0])
	if err != nil {
		return err
	}
	sequences, _, err := output(ctx, t.binary, "extract", "--", index)
	if err == nil {
		err = replaceFile(t.file(sequencesFile), sequences)
	}
	if err != nil {
		return err
	}
	if t.name == genomes {
		if err := t.besideSeqkit(ctx, articSeconds, "sars-artic.bed", []string{"--mismatches", "2"}, "-m", "2"); err != nil {
			return err
		}
		return t.besideSeqkit(ctx, degenerateSeconds, "sars-degenerate.bed", []string{"--degenerate"}, "-d")
	}
	primers, err := t.readQueries(ctx, filepath.Join("primers", "pneumococcus.bed"))
	if err != nil {
		return err
	}
	for mismatches := 1; mismatches <= 3; mismatches++ {
		if err := t.besideBowtie(ctx, schemeSeconds(mismatches), primers, mismatches); err != nil {
			return err
		}
	}
	reads, err := t.readQueries(ctx, readsFile)
	if err != nil {
		return err
	}
	if err := t.besideBowtie(ctx, readsSeconds, reads, 2); err != nil {
		return err
	}
	return t.besideRopebwt(ctx, reads)
}

// readQueries returns the named sequences of a file in the data folder.
func (t *trial) readQueries(ctx context.Context, name string) (list []patterns.Pattern, _ error) {
	options := patterns.Options{}
	if filepath.Ext(name) == ".bed" {
		options.Format = "table"
	}
	reader, err := patterns.Open(ctx, filepath.Join(t.data, name), nil, options)
	if err != nil {
		return nil, err
	}
	defer func() { _ = reader.Close() }() // it was only read
	for {
		p, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return list, nil
		} else if err != nil {
			return nil, err
		}
		list = append(list, p)
	}
}

// writeQueries writes a work file as FASTA, which every peer reads, and returns its path.
func (t *trial) writeQueries(name string, list []patterns.Pattern) (string, error) {
	var text bytes.Buffer
	for _, p := range list {
		fmt.Fprintf(&text, ">%s\n%s\n", p.ID, p.Text)
	}
	return t.file(name), replaceFile(t.file(name), text.String())
}

// ours returns the command line of a search of both strands on one thread.
func (t *trial) ours(command, queries string, flags ...string) []string {
	return append([]string{t.binary, command, t.file(variants[0].file), "--threads", "1", "--both-strands", "-f", queries}, flags...)
}

// besideSeqkit times one process on a whole scheme, and seqkit on a few of its
// primers: those with the most degenerate letters, or else the first.
func (t *trial) besideSeqkit(ctx context.Context, what, scheme string, flags []string, peerFlags ...string) error {
	primers, err := t.readQueries(ctx, filepath.Join("primers", scheme))
	if err != nil {
		return err
	}
	few := mostDegenerate(primers, seqkitPrimers)
	allPath, err1 := t.writeQueries("queries.fa", primers)
	fewPath, err2 := t.writeQueries("few.fa", few)
	onePath, err3 := t.writeQueries("one.fa", few[:1])
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	each := func(who string, primers int, argv []string) side {
		return t.timedForEach(ctx, what, who, primers, argv)
	}
	sides := []side{each(gidx, len(primers), t.ours("locate", allPath, flags...)), each(onePrimer, 1, t.ours("locate", onePath, flags...))}
	if what == articSeconds {
		sides = append(sides, each(withEdits, len(primers), t.ours("locate", allPath, "--edits", "2")))
	}
	if err := t.interleave(ctx, t.queries, sides); err != nil || !t.has(seqkitTool) {
		return err
	}
	// The run that is checked is also the one that is timed, as it takes so long.
	theirs, usage, err := output(ctx, append(append([]string{seqkitTool, "locate", "-j", "1", "-i", "--bed", "-f", fewPath}, peerFlags...), t.file(sequencesFile))...)
	if err != nil {
		return err
	}
	t.phase.add(what, seqkitTool, usage.Elapsed.Seconds()/float64(len(few)))
	rule := anyRow
	if what == degenerateSeconds {
		rule = onlyBases // seqkit's codes match only bases, and ours also narrower codes
	}
	return t.compareRows(ctx, what, seqkitTool, t.ours("locate", fewPath, flags...), rule.siteOfOurs, theirs, siteOfBED)
}

func (t *trial) besideBowtie(ctx context.Context, what string, queries []patterns.Pattern, mismatches int) error {
	path, err := t.writeQueries("queries.fa", queries)
	if err != nil {
		return err
	}
	k := strconv.Itoa(mismatches)
	processes := []process{{gidx, t.ours("locate", path, "--literal", "--mismatches", k)}}
	if mismatches == 2 {
		processes = append(processes, process{withEdits, t.ours("locate", path, "--literal", "--edits", k)})
	}
	if t.has(bowtieTool) {
		_, err := t.keep(ctx, bowtieIndex, func(ctx context.Context) (meter.Usage, error) {
			return execute(ctx, nil, "bowtie-build", "-q", t.file(sequencesFile), t.file(bowtieIndex))
		})
		if err != nil {
			return err
		}
		argv := []string{bowtieTool, "--quiet", "-f", "-a", "-v", k, "-x", t.file(bowtieIndex), path}
		theirs, _, err := output(ctx, argv...)
		if err == nil { // bowtie aligns nothing over a letter of the text that is no base
			err = t.compareRows(ctx, what, bowtieTool, processes[0].argv, onlyBases.siteOfOurs, theirs, siteOfBowtie)
		}
		if err != nil {
			return err
		}
		processes = append(processes, process{bowtieTool, argv})
	}
	return t.timeProcesses(ctx, what, processes)
}

func (t *trial) besideRopebwt(ctx context.Context, reads []patterns.Pattern) error {
	path, err := t.writeQueries("queries.fa", reads)
	if err != nil {
		return err
	}
	processes := []process{{gidx, t.ours("mem", path, "--min-length", "31")}}
	if t.has(ropebwtTool) {
		_, err := t.keep(ctx, ropebwtIndex, func(ctx context.Context) (meter.Usage, error) {
			return execute(ctx, nil, ropebwtTool, "build", "-do", t.file(ropebwtIndex), t.file(sequencesFile))
		})
		if err != nil {
			return err
		}
		argv := []string{ropebwtTool, "mem", "-t1", "-l31", t.file(ropebwtIndex), path}
		theirs, _, err := output(ctx, argv...)
		if err == nil {
			err = t.compareRows(ctx, memSeconds, ropebwtTool, processes[0].argv, wholeRow, theirs, wholeRow)
		}
		if err != nil {
			return err
		}
		processes = append(processes, process{ropebwtTool, argv})
	}
	return t.timeProcesses(ctx, memSeconds, processes)
}

func (all results) inexactTables() string {
	rows := [][]string{{"Collection", "Search", "Peer", "Peer's ms", "gidx's ms", "With 2 edits", "One primer as a process"}}
	for _, m := range [][3]string{
		{genomes, articSeconds, seqkitTool}, {genomes, degenerateSeconds, seqkitTool},
		{bacteria, schemeSeconds(1), bowtieTool}, {bacteria, schemeSeconds(2), bowtieTool}, {bacteria, schemeSeconds(3), bowtieTool},
		{bacteria, readsSeconds, bowtieTool}, {bacteria, memSeconds, ropebwtTool},
	} {
		row := []string{m[0], m[1], m[2]}
		for _, who := range []string{m[2], gidx, withEdits, onePrimer} {
			row = append(row, cell(1e3*all.named(m[0]).figure(m[1], who)))
		}
		rows = append(rows, row)
	}
	return table(3, rows)
}
