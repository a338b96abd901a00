package batch

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/config/settings"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/pipeline"
)

// A Status says how far a job has come.
type Status string

// Only Built and Unchanged mean that the job's index is up to date.
const (
	Built     Status = "built"
	Unchanged Status = "unchanged"
	// Partial is a job of which this run was asked for a share, and did it.
	Partial   Status = "partial"
	Failed    Status = "failed"
	Cancelled Status = "cancelled"
	// Unfinished is a job that is under way, or whose run was interrupted.
	Unfinished Status = "unfinished"
)

// An Outcome is a row of the closing table.
type Outcome struct {
	Batch  string `json:"batch"`
	Job    string `json:"job"`
	Status Status `json:"status"`
	Output string `json:"output"`
	// Of Tasks, Done have their parts, and Reused of those had them before this
	// run. Running are with a worker.
	Tasks   int `json:"tasks"`
	Done    int `json:"done"`
	Reused  int `json:"reused"`
	Running int `json:"running"`
	Totals
	Failures []Failure `json:"failures,omitempty"`
}

// Totals describe a job's index, and are 0 unless that is up to date.
type Totals struct {
	Documents int   `json:"documents"`
	Segments  int   `json:"segments"`
	TextBytes int64 `json:"text_bytes"`
	FileBytes int64 `json:"file_bytes"`
}

// A Failure is that of a task, numbered from 1, or with 0 of the job itself.
type Failure struct {
	Task  int    `json:"task,omitempty"`
	Cause string `json:"cause"`
}

// SortFailures puts the failures in the order of their tasks.
func (o *Outcome) SortFailures() {
	slices.SortFunc(o.Failures, func(a, b Failure) int { return cmp.Compare(a.Task, b.Task) })
}

// A Job is one index to build. Once it is planned, its methods and those of its
// parts are safe for concurrent use.
type Job struct {
	Name string
	// Pending are the parts that this run has to get.
	Pending []*Part

	batch    *Batch
	config   pipeline.Config
	tables   []settings.Setting
	taskSize int64
	output   string
	parts    []*Part
	partial  bool
	history  *history.History // of its repository, which no task has

	mutex   sync.Mutex
	outcome Outcome
	settled int // of Pending
}

// A Part is a task, and the place of its result.
type Part struct {
	Job *Job
	// Number counts from 1 within the job.
	Number int
	// Key is the task's digest.
	Key  string
	Task *Task
}

// Outcome returns the job's state.
func (j *Job) Outcome() Outcome {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	o := j.outcome
	o.Batch, o.Job, o.Output, o.Tasks = j.batch.Name, j.Name, j.output, len(j.parts)
	o.Status, o.Failures = cmp.Or(o.Status, Unfinished), slices.Clone(o.Failures)
	o.SortFailures()
	return o
}

func (j *Job) update(change func(*Outcome)) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	change(&j.outcome)
}

// findPending takes the number that the job's first task has in the batch.
func (j *Job) findPending(ctx context.Context, share Share, first int) {
	if totals, ok := j.upToDate(); ok {
		j.outcome = Outcome{Status: Unchanged, Done: len(j.parts), Reused: len(j.parts), Totals: totals}
		return
	}
	j.partial = share.Count > 0
	for i, p := range j.parts {
		mine := !j.partial || (first+i)%share.Count == share.Index%share.Count
		switch {
		case p.Exists() && (!mine || p.sound(ctx)):
			j.outcome.Done++
			j.outcome.Reused++
		case mine:
			j.Pending = append(j.Pending, p)
		}
	}
	hclog.FromContext(ctx).Info("planned", "tasks", len(j.parts), "reused", j.outcome.Reused, "to_do", len(j.Pending))
	if len(j.Pending) == 0 {
		j.complete(ctx)
	}
}

func (j *Job) context(ctx context.Context) context.Context {
	return hclog.WithContext(ctx, hclog.FromContext(ctx), "job", j.Name)
}

// Context returns ctx with a logger that names the part.
func (p *Part) Context(ctx context.Context) context.Context {
	return hclog.WithContext(ctx, hclog.FromContext(p.Job.context(ctx)), "task", p.Number)
}

// Settle records, once, that a pending part is in its place, or why it is not.
// The last of a job completes it, and gives true.
func (p *Part) Settle(ctx context.Context, failure error) (last bool) {
	j := p.Job
	if failure != nil {
		j.fail(p.Context(ctx), p.Number, failure)
	}
	j.update(func(o *Outcome) {
		j.settled++
		last = j.settled == len(j.Pending)
		if failure == nil {
			o.Done++
			hclog.FromContext(p.Context(ctx)).Info("task done", "done", o.Done, "of", len(j.parts))
		}
	})
	if last {
		j.complete(j.context(ctx))
	}
	return last
}

// fail keeps the cause for the closing table. An interruption is no failure.
func (j *Job) fail(ctx context.Context, task int, err error) {
	if ctx.Err() != nil {
		return
	}
	hclog.FromContext(ctx).Warn("failed; the cause follows the closing table")
	j.update(func(o *Outcome) { o.Status, o.Failures = Failed, append(o.Failures, Failure{task, err.Error()}) })
}

// complete joins the parts, unless some are missing.
func (j *Job) complete(ctx context.Context) {
	if ctx.Err() != nil || j.Outcome().Status == Failed {
		return
	}
	if j.partial {
		j.update(func(o *Outcome) { o.Status = Partial })
		return
	}
	totals, err := j.assemble(ctx)
	if err != nil {
		j.fail(ctx, 0, err)
		return
	}
	j.update(func(o *Outcome) { o.Status, o.Totals = Built, totals })
	hclog.FromContext(ctx).Info("index written", "path", j.output)
	if totals.Documents == 0 {
		hclog.FromContext(ctx).Warn("the index has no documents")
	}
}
