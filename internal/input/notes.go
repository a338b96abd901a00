package input

import (
	"hash/maphash"

	"github.com/hashicorp/go-hclog"
)

// maxSkips is how many skipped files get a warning each.
const maxSkips = 20

// notes tells the user what was left out or changed, without flooding the log.
type notes struct {
	log               hclog.Logger
	said              map[string]bool
	skipped, filtered int

	// names holds hashes of the names so far, and is nil after a duplicate.
	names map[uint64]struct{}
	seed  maphash.Seed
}

func newNotes(log hclog.Logger) *notes {
	return &notes{log: log, said: map[string]bool{}, names: map[uint64]struct{}{}, seed: maphash.MakeSeed()}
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

func (n *notes) name(name, place string) {
	if n.names == nil {
		return
	}
	before := len(n.names)
	n.names[maphash.String(n.seed, name)] = struct{}{}
	if len(n.names) == before {
		n.names = nil
		n.log.Warn("duplicate document names: all are kept, and NAME#2 addresses the second of a name", "first", name, "in", place)
	}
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
