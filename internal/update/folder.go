package update

import (
	"path/filepath"
	"strings"
)

// warnOfOtherFolder tells, once, of an added file whose path ends with the relative
// path of an old one that cannot be found. They are the same file if the index was
// built in another directory, but they may as well be two samples.
func (u *Update) warnOfOtherFolder() {
	const separator = string(filepath.Separator)
	unmatched := map[string]string{} // sources, by their clean spelling
	for i := range u.stored {
		if old := &u.stored[i]; !old.claimed && !old.dropped && !isVersion(&old.Info) {
			unmatched[filepath.Clean(fileOf(&old.Info))] = fileOf(&old.Info)
		}
	}
	for i := range u.arrivals {
		a := &u.arrivals[i]
		if !a.unmatched() || a.Source == "" {
			continue
		}
		for end := u.sources.path(fileOf(&a.Info)); end != ""; {
			_, end, _ = strings.Cut(end, separator)
			if old, found := unmatched[end]; found && u.sources.gone(old) {
				u.warnOnce("a file is added that the index may have under a path relative to another directory; "+
					"if so, remove the old source, and run append where build was run", "first", fileOf(&a.Info), "old", old)
				return
			}
		}
	}
}
