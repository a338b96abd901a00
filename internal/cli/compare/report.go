package compare

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/gidx-pipe/gidx/internal/index/layout/archive"
	"github.com/gidx-pipe/gidx/internal/request"
)

// A Report is what compare --json prints.
type Report struct {
	// OK says that nothing failed and no answers differ.
	OK            bool   `json:"ok"`
	Patterns      int    `json:"patterns"`
	PatternSource string `json:"pattern_source"`
	// Located is how many patterns had their hits compared, and were timed.
	// ExtractedBytes is how much of the text was compared.
	Located        int       `json:"patterns_located"`
	ExtractedBytes int64     `json:"extracted_bytes"`
	MemoryMethod   string    `json:"memory_method"`
	System         string    `json:"system"`
	Results        []*Result `json:"configurations"`

	textBytes     int64
	wantsBaseline bool
	baseline      *Result // among Results, or nil
}

// A Result is one configuration's. What it did not get to is nil.
type Result struct {
	Number   int            `json:"number"`
	Label    string         `json:"label"`
	Status   Status         `json:"status"`
	Problems []string       `json:"problems,omitempty"`
	Build    *Build         `json:"build,omitempty"`
	Index    *request.Sizes `json:"stats,omitempty"`
	Queries  *Timings       `json:"bench,omitempty"`
	// ArchiveBytes is the size of the index once converted to the layout archive.
	ArchiveBytes int64 `json:"archive_bytes,omitempty"`

	answers *answers
}

func (r *Result) isArchive() bool {
	return r.Index != nil && slices.ContainsFunc(r.Index.Sections, func(s request.SectionSizes) bool { return s.Name == archive.Section })
}

// Build is what building an index took.
type Build struct {
	Seconds      float64            `json:"seconds"`
	PeakBytes    int64              `json:"peak_bytes,omitempty"`
	StageSeconds map[string]float64 `json:"stage_seconds"`
}

// A Status is the verdict on a configuration.
type Status string

// A configuration is Alone if no other gave any answers.
const (
	Agrees  Status = "agrees"
	Differs Status = "differs"
	Failed  Status = "failed"
	Alone   Status = "alone"
)

// judge holds everyone to the answers that most gave, or of those the earliest.
func (r *Report) judge(patterns [][]byte) {
	var answered []*Result
	for _, result := range r.Results {
		if result.answers != nil {
			answered = append(answered, result)
		}
	}
	reference, votes := commonest(answered)
	for _, result := range answered {
		switch {
		case len(answered) == 1:
			result.Status = Alone
		case result != reference && !result.answers.equal(reference.answers):
			result.Status = Differs
			for _, difference := range result.answers.differences(reference.answers, patterns) {
				result.Problems = append(result.Problems, fmt.Sprintf("against number %d: %s", reference.Number, difference))
			}
		case votes == 1:
			result.Status, result.Problems = Differs, []string{"no other configuration gives its answers"}
		default:
			result.Status = Agrees
		}
	}
	if reference != nil {
		r.Located, r.ExtractedBytes, r.textBytes = len(reference.answers.Located), reference.answers.Extracted, reference.Index.TextBytes
	}
	r.OK = r.Err() == nil
}

func commonest(results []*Result) (best *Result, most int) {
	for _, candidate := range results {
		votes := 0
		for _, other := range results {
			if other.answers.equal(candidate.answers) {
				votes++
			}
		}
		if votes > most {
			best, most = candidate, votes
		}
	}
	return best, most
}

func (r *Report) count(status Status) (n int) {
	for _, result := range r.Results {
		if result.Status == status {
			n++
		}
	}
	return n
}

// Err says how many configurations failed or differ, if any did.
func (r *Report) Err() error {
	if faults := r.faults(); faults != "" {
		return errors.New("of " + faults)
	}
	return nil
}

func (r *Report) faults() string {
	var faults []string
	if n := r.count(Failed); n > 0 {
		faults = append(faults, fmt.Sprintf("%d failed", n))
	}
	if n := r.count(Differs); n > 0 {
		faults = append(faults, fmt.Sprintf("%d gave different answers", n))
	}
	if faults == nil {
		return ""
	}
	return english.Plural(len(r.Results), "configuration", "") + ", " + strings.Join(faults, " and ")
}

// Verdict is the outcome in a sentence.
func (r *Report) Verdict() string {
	switch {
	case !r.OK:
		return "Of " + r.faults() + "."
	case len(r.Results) == 1:
		return "There is one configuration, so no answers were compared."
	case len(r.Results) == 2:
		return "Both configurations give the same counts, hits and text."
	}
	return fmt.Sprintf("All %d configurations give the same counts, hits and text.", len(r.Results))
}

// Notes say what was measured, and what was not.
func (r *Report) Notes() []string {
	if r.count(Failed) == len(r.Results) {
		return nil
	}
	notes := append(r.againstBaseline(), fmt.Sprintf("Patterns: %s, %s.", humanize.Comma(int64(r.Patterns)), r.PatternSource))
	if r.Located < r.Patterns {
		notes = append(notes, fmt.Sprintf("Of them, %d occur over %s times: their counts are compared, but they are neither located nor timed.", r.Patterns-r.Located, humanize.Comma(maxHits)))
	}
	notes = append(notes, "Archive: the bytes of the same grammar and names in the layout archive, which is how well the builder compresses.")
	notes = append(notes, "First: opening the index and counting one pattern, as a single command does.")
	if slices.ContainsFunc(r.Results, (*Result).isArchive) {
		notes = append(notes, "The layout archive is timed over many searches, for which it builds the layout fast in memory. Only its first search shows what decoding and scanning the grammar cost.")
	}
	extracted := "all"
	if r.ExtractedBytes < r.textBytes {
		extracted = humanize.Bytes(uint64(r.ExtractedBytes))
	}
	return append(notes,
		fmt.Sprintf("Text: %s, %s of it extracted from each index.", humanize.Bytes(uint64(r.textBytes)), extracted),
		"Times: one build; queries on one thread, per pattern or per 100 bytes extracted; "+r.System+".",
		"Peak memory: "+r.MemoryMethod+".")
}
