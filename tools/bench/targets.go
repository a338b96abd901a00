package main

import (
	"math"
	"slices"
)

// A target is a limit on one figure, for some collections.
type target struct {
	text        string
	collections []string
	direction   direction
	limit       float64
	// figure is NaN if something that it needs was not measured.
	figure func(r *result, all results) float64
}

type direction string

const (
	atLeast direction = "≥"
	atMost  direction = "≤"
)

// The collections that have targets.
const (
	genomes  = "genomes"
	tenfold  = "genomes-10x"
	history  = "history"
	bacteria = "bacteria"
	services = "services"
	viruses  = "viruses"
	logs     = "logs"
)

var (
	repetitive = []string{genomes, history}
	large      = []string{genomes, tenfold, history}
	every      = []string{genomes, tenfold, history, bacteria, services, viruses, logs}
)

func ratio(what, who, to string) func(*result, results) float64 {
	return func(r *result, _ results) float64 { return r.ratio(what, who, to) }
}

func scaled(what string, factor float64) func(*result, results) float64 {
	return func(r *result, _ results) float64 { return factor * r.figure(what, gidx) }
}

const met, missed, notMeasured = "met", "missed", "not measured"

// verdict is empty if the target is not for that collection.
func (t target) verdict(name string, all results) (verdict string, figure float64) {
	switch figure = t.figure(all.named(name), all); {
	case !slices.Contains(t.collections, name):
		return "", figure
	case math.IsNaN(figure):
		return notMeasured, figure
	case t.direction == atLeast && figure >= t.limit, t.direction == atMost && figure <= t.limit:
		return met, figure
	}
	return missed, figure
}
