// Package batch builds the many indexes that one file describes.
//
// Each job is cut into tasks by its inputs and configuration alone. A task
// builds a small index, its part, which is kept under a digest of all that went
// into it. A job's index is its parts joined in order. So it does not matter who
// builds a part, when, or how often: a local pool, a share of an array job and
// the workers of package queue all fill the same work directory.
package batch

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/config/settings"
)

const (
	// defaultMemory is a task's budget. It decides where segments end, so unlike
	// that of a single build it cannot follow the machine.
	defaultMemory   = 1 << 30
	defaultTaskSize = 1 << 30
	minTaskSize     = 1 << 10
	defaultWorkDir  = ".gidx-work"
	maxName         = 64
)

// A Batch is a file of jobs.
type Batch struct {
	// Name tells it from others in a work directory or on a queue.
	Name string
	// File is the absolute path that it was read from.
	File string
	Jobs []*Job
	// Force lets a job replace an index that holds files which exist nowhere else.
	Force bool

	workDir string
}

var notInName = regexp.MustCompile(`[^A-Za-z0-9_-]`)

// CheckName says what is wrong with the name of a batch, job or queue. A valid
// one is safe as a file's name and as a token of a NATS subject.
func CheckName(name string) error {
	if name == "" || len(name) > maxName || notInName.MatchString(name) {
		return fmt.Errorf("%.80q is not a name; want 1 to %d ASCII letters, digits, - and _", name, maxName)
	}
	return nil
}

// Load reads a batch file and checks its keys. Each of overrides is a
// KEY=VALUE that holds for every job.
func Load(path string, overrides []string) (*Batch, error) {
	list, err := settings.Load(path)
	if err != nil {
		return nil, err
	}
	for _, override := range overrides {
		s, err := settings.ParseAssignment(override)
		if err != nil {
			return nil, err
		}
		list = append(list, s)
	}
	b := new(Batch)
	if b.File, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	stem := notInName.ReplaceAllString(strings.TrimSuffix(filepath.Base(path), ".toml"), "_")
	b.Name, b.workDir = stem[:min(len(stem), maxName)], filepath.Join(filepath.Dir(b.File), defaultWorkDir)

	var shared, over []settings.Setting
	own := map[string][]settings.Setting{}
	for i, s := range list {
		switch {
		case s.Under("batch"):
			err = b.set(s)
		case i >= len(list)-len(overrides):
			over = append(over, s)
		case s.Under("jobs"):
			err = b.addJob(s, own)
		case s.Under("job"), s.Under("defaults"):
			err = errors.New("unknown key; a job is a table [jobs.NAME], and keys outside those are the defaults of all")
		default:
			shared = append(shared, s)
		}
		if err != nil {
			return nil, s.Blame(err)
		}
	}
	if len(b.Jobs) == 0 {
		return nil, fmt.Errorf("%s has no jobs; add a table [jobs.NAME] with input.paths", path)
	}
	if err := CheckName(b.Name); err != nil {
		return nil, fmt.Errorf("%s: set batch.name: %w", path, err)
	}
	for _, j := range b.Jobs {
		if err := j.configure(shared, own[j.Name], over); err != nil {
			return nil, err
		}
	}
	return b, b.checkOutputs()
}

func (b *Batch) set(s settings.Setting) (err error) {
	switch s.Key.String() {
	case "batch":
		return wantTable(s, "its keys are name, work_dir")
	case "batch.name":
		if b.Name, err = settings.As[string](s); err == nil {
			err = CheckName(b.Name)
		}
	case "batch.work_dir":
		b.workDir, err = pathOf(s)
	default:
		err = errors.New("unknown key; the choices are name, work_dir")
	}
	return err
}

// addJob takes a setting under [jobs]. A table comes before its keys.
func (b *Batch) addJob(s settings.Setting, own map[string][]settings.Setting) error {
	if len(s.Key) > 2 {
		name := s.Key[1]
		s.Key = s.Key[2:]
		own[name] = append(own[name], s)
		return nil
	}
	if err := wantTable(s, "write each job as [jobs.NAME]"); err != nil || len(s.Key) == 1 {
		return err
	}
	name := s.Key[1]
	if slices.ContainsFunc(b.Jobs, func(j *Job) bool { return strings.EqualFold(j.Name, name) }) {
		return errors.New("another job's name differs only in case, which some file systems ignore")
	}
	b.Jobs = append(b.Jobs, &Job{Name: name, batch: b})
	return CheckName(name)
}

// configure merges a job's layers, weakest first.
func (j *Job) configure(layers ...[]settings.Setting) error {
	j.taskSize, j.output = defaultTaskSize, filepath.Join(filepath.Dir(j.batch.File), j.Name+".gidx")
	j.config = j.config.With("memory", int64(defaultMemory), "")
	for _, layer := range layers {
		var rest []settings.Setting
		for _, s := range layer {
			var err error
			switch s.Key.String() {
			case "task_size":
				j.taskSize, err = s.Size(minTaskSize)
			case "query.patterns":
				err = errors.New("a batch counts no patterns; run gidx-pipe count on its indexes")
			case "output.path":
				j.output, err = pathOf(s)
				fallthrough
			default:
				rest = append(rest, s)
			}
			if err != nil {
				return s.Blame(err)
			}
		}
		j.config = j.config.Merge(rest)
	}
	_, err := j.config.Plugins() // it checks every key
	return err
}

func (b *Batch) checkOutputs() error {
	writers := map[string]string{}
	for _, j := range b.Jobs {
		if other, taken := writers[j.output]; taken {
			return fmt.Errorf("jobs %s and %s both write %s; give each its own output.path", other, j.Name, j.output)
		}
		writers[j.output] = j.Name
	}
	return nil
}

func wantTable(s settings.Setting, advice string) error {
	if s.Value != (settings.Table{}) {
		return errors.New("want a table; " + advice)
	}
	return nil
}

// pathOf returns the absolute path that a setting gives.
func pathOf(s settings.Setting) (string, error) {
	path, err := settings.As[string](s)
	if err != nil {
		return "", err
	}
	if path == "" {
		return "", errors.New("the path is empty")
	}
	return filepath.Abs(s.Path(path))
}
