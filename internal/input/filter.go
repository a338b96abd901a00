package input

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
)

// matches reports whether a glob matches a path or a directory above it. A
// glob with no slash inside is tried against each element, and any other
// against the path from its start.
func matches(glob, name string) bool {
	glob = strings.TrimSuffix(glob, "/")
	anchored := strings.Contains(glob, "/")
	glob = strings.TrimPrefix(glob, "./")
	for name = path.Clean(filepath.ToSlash(name)); name != "." && name != "/"; name = path.Dir(name) {
		candidate := name
		if !anchored {
			candidate = path.Base(name)
		}
		if doublestar.MatchUnvalidated(glob, candidate) {
			return true
		}
	}
	return false
}

// matchesAny tries globs against a file's path below the input that holds it,
// and those with a slash against its whole name too. The input's own
// directories are thus no reason to choose or drop what is inside.
func matchesAny(globs []string, below, name string) bool {
	return slices.ContainsFunc(globs, func(glob string) bool {
		return matches(glob, below) || strings.Contains(strings.TrimSuffix(glob, "/"), "/") && matches(glob, name)
	})
}

func (c Config) excludes(below, name string) bool { return matchesAny(c.Exclude, below, name) }

func (c Config) includes(below, name string) bool {
	return len(c.Include) == 0 || matchesAny(c.Include, below, name)
}
