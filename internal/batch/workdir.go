package batch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/hashicorp/go-hclog"
	"github.com/natefinch/atomic"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/pipeline"
)

// A job's directory, WORK/BATCH/JOB, holds KEY.gidx for each finished task, and
// KEY.done once the index is written, where KEY is the digest of all its tasks.
// Under that KEY, KEY.gidx holds the folders, and the commits of a git history.
// A task that may pass over files also has KEY.unread.
// workFile matches those, and the temporary files of their writers.
var workFile = regexp.MustCompile(`^\.?([0-9a-f]{32})\.(gidx|done|unread)`)

func (b *Batch) dir() string { return filepath.Join(b.workDir, b.Name) }
func (j *Job) dir() string   { return filepath.Join(j.batch.dir(), j.Name) }
func (p *Part) path() string { return filepath.Join(p.Job.dir(), p.Key+".gidx") }

// owns reports whether a path is that of a file in the work directory.
func (b *Batch) owns(path string) bool {
	if !workFile.MatchString(filepath.Base(path)) {
		return false
	}
	rel, err := filepath.Rel(b.workDir, path)
	return err == nil && filepath.IsLocal(rel)
}

func (j *Job) key() string {
	keys := make([]string, len(j.parts))
	for i, p := range j.parts {
		keys[i] = p.Key
	}
	keys = append(keys, (&Task{Units: j.folders}).digest(filepath.Dir(j.batch.File)))
	if j.history != nil { // a commit that only deletes changes no task
		return digest(keys, *j.history)
	}
	return digest(keys)
}

func (j *Job) receiptPath() string { return filepath.Join(j.dir(), j.key()+".done") }

// Exists reports whether the part is in the work directory.
func (p *Part) Exists() bool {
	_, err := os.Stat(p.path())
	if err == nil && p.Task.Input.KeepGoing {
		_, err = os.Stat(p.unreadPath())
	}
	return err == nil
}

// isIntact checks a part that exists, and removes it if it is damaged.
func (p *Part) isIntact(ctx context.Context) bool {
	file, err := indexfile.Open(p.path())
	if err == nil {
		err = errors.Join(file.Check(ctx), file.Close())
	}
	if err != nil && ctx.Err() == nil {
		hclog.FromContext(ctx).Warn("a finished task is damaged, and runs again", "task", p.Number, "error", err)
		_ = os.Remove(p.path()) // if this fails, so will writing the part again
	}
	return err == nil
}

// Receive puts in place a part that was built elsewhere, once it is known to be
// whole. Fetch writes it to the path that it is given.
func (p *Part) Receive(ctx context.Context, fetch func(path string) error) error {
	out, err := indexfile.Create(ctx, p.path())
	if err != nil {
		return err
	}
	defer out.Abort()
	// Create waits for the part's lock, whose last holder may have written it.
	if p.Exists() {
		return nil
	}
	p.Task.Input.LimitReaders(out.Readers, p.Task.Units)
	fetched := p.path() + ".fetched"
	defer os.Remove(fetched) //nolint:errcheck // it is swept with its part
	if err := fetch(fetched); err != nil {
		return err
	}
	file, err := indexfile.Open(fetched)
	if err != nil {
		return err
	}
	// Copying checks every section.
	if err := errors.Join(out.Copy(ctx, file), file.Close()); err != nil {
		return err
	}
	return out.Commit(ctx)
}

// A fileStamp tells a file from its other versions. Anything but a regular file
// has the zero stamp.
type fileStamp struct {
	Size     int64 `json:"size"`
	Modified int64 `json:"modified"`
}

func stampOf(path string) fileStamp {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return fileStamp{}
	}
	return fileStamp{info.Size(), info.ModTime().UnixNano()}
}

// A receipt describes the index that a job wrote.
type receipt struct {
	Index fileStamp `json:"index"`
	Totals
	Incomplete []string `json:"incomplete,omitempty"`
}

// upToDate reports whether the output is still the file that these very tasks gave.
func (j *Job) upToDate() (receipt, bool) {
	var r receipt
	data, err := os.ReadFile(j.receiptPath())
	ok := err == nil && json.Unmarshal(data, &r) == nil && r.Index.Size > 0 && r.Index == stampOf(j.output)
	return r, ok
}

// assemble joins the parts into the job's index, and writes the receipt for it.
func (j *Job) assemble(ctx context.Context, unread []string) (Totals, error) {
	paths := make([]string, len(j.parts))
	for i, p := range j.parts {
		paths[i] = p.path()
	}
	if j.history != nil || len(j.folders) > 0 {
		path, err := j.writeShared(ctx)
		if err != nil {
			return Totals{}, err
		}
		paths = append(paths, path)
	}
	report, err := (&pipeline.Pipeline{Force: j.batch.Force, Dir: j.input.Dir}).Merge(ctx, j.output, paths...)
	if err != nil {
		return Totals{}, err
	}
	r := receipt{stampOf(j.output), Totals{report.Documents, report.Segments, report.TextBytes, report.FileBytes}, unread}
	data, err := json.Marshal(r)
	if err == nil {
		err = atomic.WriteFile(j.receiptPath(), bytes.NewReader(data))
	}
	if err != nil {
		return Totals{}, fmt.Errorf("%s was written, but noting that in the work directory failed: %w", j.output, err)
	}
	return r.Totals, nil
}

// writeShared writes the job's history and folders as a part that has no segment.
func (j *Job) writeShared(ctx context.Context) (path string, err error) {
	path = (&Part{Job: j, Key: j.key()}).path()
	out, err := indexfile.Create(ctx, path)
	if err != nil {
		return "", err
	}
	j.input.LimitReaders(out.Readers, j.folders)
	for _, u := range j.folders {
		out.AddFiles([]document.File{{Path: u.Name, Mode: u.Mode, Modified: u.Modified}}, 0)
	}
	out.AddHistory(j.history)
	return path, out.Commit(ctx)
}

// sweep removes the files of tasks and jobs that the batch no longer has. A job
// that could not be planned keeps all of its own: its input may be back soon.
func (b *Batch) sweep(ctx context.Context) {
	dirs, _ := os.ReadDir(b.dir()) // what cannot be read now is swept another time
	for _, dir := range dirs {
		keep := map[string]bool{}
		if i := slices.IndexFunc(b.Jobs, func(j *Job) bool { return j.Name == dir.Name() }); i >= 0 {
			j := b.Jobs[i]
			if len(j.parts) == 0 {
				continue
			}
			keep[j.key()] = true
			for _, p := range j.parts {
				keep[p.Key] = true
			}
		}
		if dir.IsDir() {
			sweepJob(ctx, filepath.Join(b.dir(), dir.Name()), keep)
		}
	}
}

func sweepJob(ctx context.Context, dir string, keep map[string]bool) {
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		if match := workFile.FindStringSubmatch(file.Name()); match != nil && !keep[match[1]] {
			if err := os.Remove(filepath.Join(dir, file.Name())); err != nil {
				hclog.FromContext(ctx).Warn("a stale work file stays", "error", err)
			}
		}
	}
	if len(keep) == 0 {
		_ = os.Remove(dir) // it stays if it holds files that are not ours
	}
}
