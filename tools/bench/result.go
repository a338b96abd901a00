package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/pbnjay/memory"
)

const resultFile = "result.json"

// Who is measured.
const (
	gidx        = "gidx"
	compact     = "compact"
	smallest    = "smallest"
	rIndex      = "r-index"
	suffixArray = "suffixarray"
	zstdTool    = "zstd"
	rgTool      = "rg"
)

// What is measured, with its unit. Searches are in µs per pattern: see [search].
const (
	buildSeconds      = "build_s"
	peakBytes         = "peak_bytes"
	sizeBytes         = "size_bytes"
	heapBytes         = "heap_bytes"
	boundBytes        = "bound_bytes"
	extractMicros     = "extract_100_us"
	extractAllSeconds = "extract_all_s"
	openCountSeconds  = "open_count_s"
)

// An operation is a kind of search.
type operation string

const (
	count  operation = "count"
	locate operation = "locate"
)

func search(op operation, length int) string { return fmt.Sprintf("%s_m%d_us", op, length) }

// A result is all that is known of a collection.
type result struct {
	Name      string `json:"name"`
	Documents int    `json:"documents"`
	TextBytes int64  `json:"text_bytes"`
	// Lengths are those of the pattern sets, and Typical is the one to plot.
	Lengths []int `json:"lengths"`
	Typical int   `json:"typical"`
	// Phases has the last run of each part, by the part's name.
	Phases map[string]*phase `json:"phases"`
}

// A phase is what was measured side by side at one time.
type phase struct {
	Date    string `json:"date"`
	Machine string `json:"machine"`
	Method  string `json:"method"`
	// Load is the system's load average before the phase, where that is known.
	Load string `json:"load"`
	// Runs has every run's figure, by what and who.
	Runs          map[string]map[string][]float64 `json:"runs"`
	Notes         []string                        `json:"notes"`
	Disagreements []string                        `json:"disagreements"`

	way string // in which a peer is running
}

func newPhase(method string) *phase {
	load, _ := os.ReadFile("/proc/loadavg") // only Linux has these files
	processors, _ := os.ReadFile("/proc/cpuinfo")
	_, model, _ := strings.Cut(string(processors), "model name\t: ")
	model, _, _ = strings.Cut(model, "\n")
	p := &phase{Date: time.Now().Format(time.DateOnly), Method: method, Runs: map[string]map[string][]float64{}}
	p.Load, _, _ = strings.Cut(string(load), " ")
	p.Machine = strings.TrimPrefix(fmt.Sprintf("%s, %d cores, %.0f GB, %s/%s, %s",
		model, runtime.NumCPU(), float64(memory.TotalMemory())/1e9, runtime.GOOS, runtime.GOARCH, runtime.Version()), ", ")
	return p
}

func (p *phase) add(what, who string, value float64) {
	if p.way != "" {
		who += wayMark + p.way
	}
	if p.Runs[what] == nil {
		p.Runs[what] = map[string][]float64{}
	}
	p.Runs[what][who] = append(p.Runs[what][who], value)
}

// disagreef records a wrong answer once, however many runs give it.
func (p *phase) disagreef(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(p.Disagreements, text) {
		p.Disagreements = append(p.Disagreements, text)
	}
}

// notef adds a line to the report's conditions.
func (p *phase) notef(format string, args ...any) {
	p.Notes = append(p.Notes, fmt.Sprintf(format, args...))
}

// phases are in the order of their names.
func (r *result) phases() (list []*phase) {
	for _, name := range slices.Sorted(maps.Keys(r.Phases)) {
		list = append(list, r.Phases[name])
	}
	return list
}

// figure returns the median of the runs in the best way, or NaN if there were none.
// What is computed from NaN is NaN, and is shown as not measured.
func (r *result) figure(what, who string) float64 {
	for _, p := range r.phases() {
		var medians []float64
		for name, runs := range p.Runs[what] {
			if name, _, _ = strings.Cut(name, wayMark); name == who {
				medians = append(medians, median(runs))
			}
		}
		if medians != nil {
			return slices.Min(medians)
		}
	}
	return math.NaN()
}

func (r *result) ratio(what, who, to string) float64 { return r.figure(what, who) / r.figure(what, to) }

func (c *collection) load() (*result, error) {
	r := &result{Phases: map[string]*phase{}}
	return r, readJSON(c.file(resultFile), r)
}

type results []*result

// loadResults returns the results that have been saved, of which there must be one.
func loadResults(collections []*collection) (all results, _ error) {
	for _, c := range collections {
		if r, err := c.load(); err == nil {
			all = append(all, r)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	if len(all) == 0 {
		return nil, errors.New("the work directory holds no results; measure first")
	}
	return all, nil
}

// named returns a result without figures if there is none by that name.
func (all results) named(name string) *result {
	for _, r := range all {
		if r.Name == name {
			return r
		}
	}
	return &result{Name: name}
}

func (all results) disagreements() (list []string) {
	for _, r := range all {
		for _, p := range r.phases() {
			for _, text := range p.Disagreements {
				list = append(list, r.Name+": "+text)
			}
		}
	}
	return list
}
