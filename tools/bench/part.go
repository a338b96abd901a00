package main

import (
	"context"
	"slices"
)

// parts is the benchmark, in the order of the report. Each part is declared in
// a file of its own, with its measurements, targets and tables.
var parts = []*part{
	buildPart,
	searchPart,
	expressionsPart,
	moveRPart,
	inexactPart,
	removePart,
	logPart,
	archivePart,
	defaultsPart,
	appendPart,
	alignPart,
	pcrPart,
	servePart,
}

// A part is a group of measurements that can be run without the others.
type part struct {
	// name is what --parts calls it, and title heads its section of the report.
	name, title string
	// collections are those that it is run on. Nil means all.
	collections []string
	// measure adds one collection's figures and wrong answers to t.phase. It
	// gets our indexes from [trial.index] and those of peers from [trial.keep].
	// A figure's name must differ from those of the other parts.
	measure func(t *trial, ctx context.Context) error
	targets []target
	// tables returns the Markdown that follows the table of targets. It is
	// given the results of the collections on which the part has been run.
	tables func(results) string
}

func (p *part) runsOn(collection string) bool {
	return p.collections == nil || slices.Contains(p.collections, collection)
}
