package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/internal/batch"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// printOutcomes prints a row for each job, and then the causes of failures. The
// table of a queue also has each job's batch and running tasks.
func (a *app) printOutcomes(outcomes []batch.Outcome, ofQueue, asJSON bool) error {
	if asJSON {
		for _, o := range outcomes {
			if err := a.printJSON(o); err != nil {
				return err
			}
		}
		return nil
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	row := func(cells ...any) {
		if !ofQueue {
			cells = append(cells[1:4], cells[5:]...)
		}
		for _, cell := range cells[:len(cells)-1] {
			_, _ = fmt.Fprint(table, safetext.Field(fmt.Sprint(cell)), "\t") // it writes to memory
		}
		_, _ = fmt.Fprintln(table, safetext.Field(fmt.Sprint(cells[len(cells)-1])))
	}
	row("BATCH", "JOB", "STATUS", "TASKS", "RUNNING", "REUSED", "DOCUMENTS", "TEXT", "INDEX", "OUTPUT")
	for _, o := range outcomes {
		documents, textSize, fileSize := "-", "-", "-"
		if o.FileBytes > 0 {
			documents, textSize, fileSize = fmt.Sprint(o.Documents), humanize.Bytes(uint64(o.TextBytes)), humanize.Bytes(uint64(o.FileBytes))
		}
		row(o.Batch, o.Job, o.Status, fmt.Sprintf("%d/%d", o.Done, o.Tasks), o.Running, o.Reused, documents, textSize, fileSize, o.Output)
	}
	_ = table.Flush()
	for _, o := range outcomes {
		job := "job " + o.Job
		if ofQueue {
			job = "batch " + o.Batch + ", " + job
		}
		remark := func(place, cause string) {
			text.WriteString("\n" + safetext.Message(place+": "+strings.ReplaceAll(cause, "\n", "\n  ")) + "\n")
		}
		for _, failure := range o.Failures {
			if failure.Task > 0 {
				remark(fmt.Sprintf("%s, task %d", job, failure.Task), failure.Cause)
			} else {
				remark(job, failure.Cause)
			}
		}
		for _, cause := range o.Incomplete {
			remark(job+" is incomplete", cause)
		}
	}
	_, err := io.WriteString(a.stdout, text.String())
	return err
}
