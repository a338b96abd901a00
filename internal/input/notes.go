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
	skipped, filtered int
	said              map[string]bool

	// names holds hashes of the names so far, and is nil after a duplicate.
	names map[uint64]struct{}
	seed  maphash.Seed
}

func newNotes(log hclog.Logger) *notes {
	return &notes{log: log, said: map[string]bool{}, names: map[uint64]struct{}{}, seed: maphash.MakeSeed()}
}

// once gives a warning unless it has been given before.
func (n *notes) once(message string, args ...any) { n.onceAt(hclog.Warn, message, args...) }

func (n *notes) onceAt(level hclog.Level, message string, args ...any) {
	if key := level.String() + message; !n.said[key] {
		n.said[key] = true
		n.log.Log(level, message, args...)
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
		n.log.Warn("duplicate document names: all are kept, and NAME#2 addresses the second of a name; "+
			"--names source puts the file's name before a record's, and docs --by-source tells which file has a hit", "first", name, "in", place)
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
