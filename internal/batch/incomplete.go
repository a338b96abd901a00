package batch

// With input.keep_going a task passes over files that it cannot read. Each part
// then has a list of them beside it, so that a later run, which only reuses the
// part, still reports them. The list is written after the part, even if it is
// empty, and a part does not count as existing without it.

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/natefinch/atomic"
)

func (p *Part) unreadPath() string { return filepath.Join(p.Job.dir(), p.Key+".unread") }

// SaveUnread stores why files could not be read to their ends by the part's
// task. It must follow the writing of the part.
func (p *Part) SaveUnread(causes []string) error {
	if !p.Task.Input.KeepGoing {
		return nil
	}
	data, err := json.Marshal(causes)
	if err != nil {
		return err
	}
	return atomic.WriteFile(p.unreadPath(), bytes.NewReader(data))
}

// unreadOf joins the lists of those parts that exist.
func unreadOf(parts []*Part) (all []string, _ error) {
	for _, p := range parts {
		if !p.Task.Input.KeepGoing || !p.Exists() {
			continue
		}
		var causes []string
		data, err := os.ReadFile(p.unreadPath())
		if err == nil {
			err = json.Unmarshal(data, &causes)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w; delete it, and task %d runs again", p.unreadPath(), err, p.Number)
		}
		all = append(all, causes...)
	}
	return all, nil
}
