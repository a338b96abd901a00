package input

import (
	"github.com/hashicorp/go-hclog"
)

// maxSkips is how many skipped files get a warning each.
const maxSkips = 20

// notes tells the user what was left out or changed, without flooding the log.
type notes struct {
	log               hclog.Logger
	skipped, filtered int
	said              map[string]bool
}

func newNotes(log hclog.Logger) *notes {
	return &notes{log: log, said: map[string]bool{}}
}

// once gives a warning unless it has been given before.
func (n *notes) once(message string, args ...any) {
	if !n.said[message] {
		n.said[message] = true
		n.log.Warn(message, args...)
	}
}

// skip reports something that is not read.
func (n *notes) skip(place, what string) {
	// A glob and the walk of what it matched may both meet a link.
	if n.said[what+place] {
		return
	} else if n.skipped < maxSkips {
		n.said[what+place] = true
	}
	level := hclog.Warn
	if n.skipped++; n.skipped > maxSkips {
		level = hclog.Debug
	}
	n.log.Log(level, "skipped "+what, "path", place)
}

// filter reports something that the user's globs leave out.
func (n *notes) filter(place string) {
	n.filtered++
	n.log.Debug("left out by input.include or input.exclude", "path", place)
}

// summarise gives the totals since it was last called.
func (n *notes) summarise() {
	if n.skipped > maxSkips {
		n.log.Warn("skipped more files; --log-level debug lists them", "count", n.skipped-maxSkips)
	}
	if n.filtered > 0 {
		n.log.Info("left out by input.include or input.exclude", "paths", n.filtered)
	}
	n.skipped, n.filtered = 0, 0
}
