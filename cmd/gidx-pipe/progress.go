package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

// logInterval is the time between two log lines about one step's progress. A
// step that takes less is logged only for debugging.
const logInterval = 10 * time.Second

// A progress shows a run's events: as bars on a terminal, else as log lines.
// What each step produced is for debugging.
type progress struct {
	// log does not disturb the bars.
	log    hclog.Logger
	bars   *bars
	logged map[string]time.Time // by stage
}

func (a *app) newProgress() *progress {
	p := &progress{log: a.log, logged: map[string]time.Time{}}
	if isTerminal(a.stderr) && os.Getenv("TERM") != "dumb" && !a.quiet && a.log.IsInfo() {
		p.bars = newBars(a.stderr)
		p.log = a.newLogger(p.bars)
	}
	return p
}

func (p *progress) close() {
	if p.bars != nil {
		p.bars.close()
	}
}

func (p *progress) observe(event pipeline.Event) {
	step := event.Step
	if p.bars != nil {
		p.bars.observe(event)
	}
	switch {
	case event.Kind == pipeline.Started:
		p.logged[step.Stage] = time.Now()
		p.log.Debug(title(step) + ": started")
	case event.Kind == pipeline.Finished:
		level := hclog.Debug
		if p.bars == nil && step.Elapsed >= logInterval {
			level = hclog.Info
		}
		p.log.Log(level, title(step)+": done", append([]any{"time", rounded(step.Elapsed)}, figures(step)...)...)
	case p.bars != nil:
	case time.Since(p.logged[step.Stage]) >= logInterval:
		p.logged[step.Stage] = time.Now()
		if event.Total > 0 {
			p.log.Info(title(step)+": working", "done", amount(step, event.Done), "of", amount(step, event.Total))
		} else {
			p.log.Info(title(step)+": working", "done", amount(step, event.Done))
		}
	}
}

func title(step pipeline.Step) string {
	text := strings.TrimSpace(step.Stage + " " + safetext.Field(step.Name))
	if step.Segment > 0 {
		text += fmt.Sprintf(" #%d", step.Segment+1)
	}
	return text
}

// figures returns the names and values of what a step produced.
func figures(step pipeline.Step) []any {
	var list []any
	if step.Symbols > 0 {
		list = append(list, "n", step.Symbols, "N", step.GrammarSize)
	}
	if step.Height > 0 {
		list = append(list, "height", step.Height)
	}
	return append(list, "bytes", step.Bytes)
}

// amount words a step's units of work, which are bytes for those that read.
func amount(step pipeline.Step, units int64) string {
	if step.Stage == "input" || step.Stage == "builder" {
		return humanize.Bytes(uint64(max(units, 0)))
	}
	return strings.TrimSpace(humanize.SIWithDigits(float64(units), 1, ""))
}

func rounded(d time.Duration) time.Duration {
	if d >= 10*time.Second {
		return d.Round(time.Second)
	}
	return d.Round(time.Millisecond)
}

// summarize closes a run with its sizes and their ratio.
func (a *app) summarize(path string, report *pipeline.Report) {
	text, file := humanize.Bytes(uint64(report.TextBytes)), humanize.Bytes(uint64(report.FileBytes))
	if !a.quiet && a.log.IsInfo() {
		_, _ = fmt.Fprintf(a.stderr, "%s: %s in %s; %s of text in %s (ratio %.2f); %s\n", safetext.Field(path),
			counted(report.Documents, "document"), counted(report.Segments, "segment"),
			text, file, float64(report.TextBytes)/float64(report.FileBytes), rounded(report.Elapsed))
	}
	if report.Added == report.Documents {
		a.explainLayout(path)
	}
	switch {
	case report.Documents == 0:
		a.log.Warn("the index has no documents")
	case report.FileBytes > report.TextBytes:
		a.log.Warn("the index is larger than the text: the input is small, or repeats little")
	}
	if report.Added < report.Documents { // the run has kept segments of earlier ones
		a.adviseRebuild(context.Background(), path)
	}
}

// explainLayout says which layout an index has, and how to get the other of those that auto chooses from.
func (a *app) explainLayout(path string) {
	if a.quiet || !a.log.IsInfo() {
		return
	}
	index, err := query.Open(path)
	if err != nil {
		return
	}
	stats, err := index.Stats()
	if err = cmp.Or(err, index.Close()); err != nil || stats.Documents == 0 {
		return
	}
	sizes, taken, other, gain := map[string]int64{}, "mixed", "archive", "is smaller, and slower to search"
	for _, layout := range request.SizesOf(stats).Layouts {
		if sizes[layout.Name] = layout.Bytes; layout.Exact {
			taken = layout.Name
		}
	}
	if taken == "archive" {
		other, gain = "fast", "is larger, and quicker to search"
	}
	_, _ = fmt.Fprintf(a.stderr, "The layout is %s. With --layout %s, in build or convert, the index %s: about %s.\n", taken, other, gain, humanize.Bytes(uint64(sizes[other])))
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}
