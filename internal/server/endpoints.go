package server

import (
	"context"
	"slices"
)

// An endpoint is a request of an index. A test compares each with openapi.yaml.
type endpoint struct {
	name         string
	run          func(*call, context.Context) error
	needsPattern bool
	parameters   []string
	formats      []string // the first is the default
}

// takesFile reports whether the patterns may be a file in the body of a POST.
func (e endpoint) takesFile() bool { return e.name == "align" || e.name == "pcr" }

func endpoints() []endpoint {
	var (
		paging    = []string{"limit", "cursor"}
		choosing  = []string{"glob", "source", "sample", "only", "name"}
		selecting = slices.Concat([]string{"pattern", "hex"}, choosing)
		ofStrands = []string{"both_strands", "forward", "literal", "keep_gaps"}
		ofLines   = slices.Concat(selecting, []string{"regex", "basic", "ignore_case", "word", "line"})
		ofMatches = slices.Concat(ofLines, ofStrands, []string{"mismatches", "edits", "degenerate"})
		ofGenes   = slices.Concat(choosing, []string{"pattern", "report", "progress", "format"})
		tables    = []string{asJSON, asJSONLines, asTSV}
		onlyJSON  = []string{asJSON}
	)
	with := func(common []string, own ...string) []string { return slices.Concat(common, own, paging) }
	return []endpoint{
		{"count", (*call).count, true, with(ofMatches, "format"), tables},
		{"variants", (*call).variants, true, with(ofMatches, "by_sample", "format"), tables},
		{"locate", (*call).locate, true, with(ofMatches, "samples", "format"), append(tables, asBED)},
		{"docs", (*call).docs, false, with(ofMatches, "by_source", "by_sample", "without", "samples", "format"), tables},
		{"log", (*call).log, true, with(ofMatches, "format"), tables},
		{"mem", (*call).mem, true, with(slices.Concat(selecting, ofStrands), "min_length", "positions", "format"), tables},
		{"align", (*call).align, true, with(ofGenes, "min_identity", "min_coverage", "best"), append(tables, asText)},
		{"pcr", (*call).pcr, true, with(ofGenes, "mismatches", "max_length"), append(tables, asText)},
		{"grep", (*call).grep, true, with(ofLines, "invert", "before", "after", "max_count", "only_matching", "count", "format"), append(tables, asText)},
		{"lines", (*call).lines, true, with(ofLines, "context", "repeats"), onlyJSON},
		{"totals", (*call).totals, true, slices.Concat(ofMatches, []string{"lines"}), onlyJSON},
		{"histogram", (*call).histogram, true, slices.Concat(ofMatches, []string{"bins"}), onlyJSON},
		{"extract", (*call).extract, false, with(nil, "document", "offset", "length", "region", "reverse", "format"), []string{asJSON, asJSONLines, asText}},
		{"document", (*call).document, false, []string{"document", "offset", "line"}, onlyJSON},
		{"files", (*call).files, false, with(choosing, "format"), tables},
		{"file", (*call).restore, false, []string{"path"}, []string{asBytes}},
		{"stats", (*call).stats, false, nil, onlyJSON},
	}
}
