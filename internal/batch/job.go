package batch

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/pipeline"
)

// A Status says how far a job has come.
type Status string

// Only Built and Unchanged mean that the job's index is up to date.
const (
	Built     Status = "built"
	Unchanged Status = "unchanged"
	// Partial means that this run was asked for a share of the tasks, and did them.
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
	// Tasks counts all tasks, Done those whose parts exist, Reused those whose
	// parts existed before this run, and Running those that a worker has now.
	Tasks   int `json:"tasks"`
	Done    int `json:"done"`
	Reused  int `json:"reused"`
	Running int `json:"running"`
	Totals
	Failures []Failure `json:"failures,omitempty"`
	// Incomplete has a cause for each file that input.keep_going passed over.
	Incomplete []string `json:"incomplete,omitempty"`
}

// Totals describe a job's index, and are 0 unless that is up to date.
type Totals struct {
	Documents int   `json:"documents"`
	Segments  int   `json:"segments"`
	TextBytes int64 `json:"text_bytes"`
	FileBytes int64 `json:"file_bytes"`
}

// A Failure says why a task failed. Tasks count from 1, and Task is 0 if the job
// failed in planning or in joining its parts.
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
	// Pending are the parts that this run has to build, or to have built.
	Pending []*Part

	batch    *Batch
	config   pipeline.Config
	taskSize int64
	output   string
	parts    []*Part
	partial  bool // this run does only a share of the tasks
	input    input.Config
	// These are added when the parts are joined, so that a change in them costs no task.
	history *history.History
	folders []input.Unit

	mutex    sync.Mutex
	outcome  Outcome
	finished int // how many of Pending have succeeded or failed
}

// A Part is the small index that one task builds, whether it exists yet or not.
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

// findPending sets the parts that this run has to build. Shares are dealt out over
// the tasks of all jobs, among which this job's first has the number first.
func (j *Job) findPending(ctx context.Context, share Share, first int) {
	if r, ok := j.upToDate(); ok {
		j.outcome = Outcome{Status: Unchanged, Done: len(j.parts), Reused: len(j.parts), Totals: r.Totals, Incomplete: r.Incomplete}
		return
	}
	j.partial = share.Count > 0
	for i, p := range j.parts {
		mine := !j.partial || (first+i)%share.Count == share.Index%share.Count
		// Only a part of this share is checked for damage, or each share would read all.
		switch {
		case p.Exists() && (!mine || p.isIntact(ctx)):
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

// Finish records that a pending part is now in the work directory, or with a
// failure why it is not. It must be called once for each. The call for a job's
// last part also joins the parts into the index, and returns true.
func (p *Part) Finish(ctx context.Context, failure error) (last bool) {
	j := p.Job
	if failure != nil {
		j.fail(p.Context(ctx), p.Number, failure)
	}
	j.update(func(o *Outcome) {
		j.finished++
		last = j.finished == len(j.Pending)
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

// complete joins the parts into the job's index, unless a task has failed or
// this run does only a share.
func (j *Job) complete(ctx context.Context) {
	if ctx.Err() != nil || j.Outcome().Status == Failed {
		return
	}
	unread, err := unreadOf(j.parts)
	if err != nil {
		j.fail(ctx, 0, err)
		return
	}
	if j.partial {
		j.update(func(o *Outcome) { o.Status, o.Incomplete = Partial, unread })
		return
	}
	totals, err := j.assemble(ctx, unread)
	if err != nil {
		j.fail(ctx, 0, err)
		return
	}
	j.update(func(o *Outcome) { o.Status, o.Totals, o.Incomplete = Built, totals, unread })
	hclog.FromContext(ctx).Info("index written", "path", j.output)
	if totals.Documents == 0 {
		hclog.FromContext(ctx).Warn("the index has no documents")
	}
}
