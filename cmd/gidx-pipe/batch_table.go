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
		for _, failure := range o.Failures {
			place := "job " + o.Job
			if ofQueue {
				place = "batch " + o.Batch + ", " + place
			}
			if failure.Task > 0 {
				place += fmt.Sprintf(", task %d", failure.Task)
			}
			text.WriteString("\n" + safetext.Message(place+": "+strings.ReplaceAll(failure.Cause, "\n", "\n  ")) + "\n")
		}
	}
	_, err := io.WriteString(a.stdout, text.String())
	return err
}
