package input

import (
	"context"
	"fmt"
	"io/fs"
	"os"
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

// addGlob lists what a glob among the paths matches.
func (l *lister) addGlob(glob string) error {
	prefix, pattern := doublestar.SplitPattern(filepath.ToSlash(glob))
	dir, err := l.config.locate(prefix)
	if err == nil {
		err = l.roots.check(dir)
	}
	options := []doublestar.GlobOption{doublestar.WithFailOnIOErrors()}
	if strings.Contains(pattern, "**") { // which could go round a loop of links
		options = append(options, doublestar.WithNoFollow())
	}
	var hits []string
	if err == nil {
		hits, err = doublestar.Glob(cancellableFS{l.ctx, os.DirFS(dir)}, pattern, options...)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", glob, err)
	} else if len(hits) == 0 {
		return fmt.Errorf("%s: no such file, and none matches it as a glob", glob)
	}
	// In this order a directory comes just before what it holds.
	slices.SortFunc(hits, func(a, b string) int { return slices.Compare(strings.Split(a, "/"), strings.Split(b, "/")) })
	last := ""
	for _, hit := range slices.Compact(hits) {
		if last == "." || last != "" && strings.HasPrefix(hit, last+"/") {
			continue
		}
		last = hit
		if err := l.addTop(found{file: join(dir, hit), name: childName(prefix, hit), below: hit}); err != nil {
			return err
		}
	}
	return nil
}

// cancellableFS ends a glob's search of a large tree with its context.
type cancellableFS struct {
	ctx context.Context
	fs.FS
}

func (c cancellableFS) Stat(name string) (fs.FileInfo, error) { return fs.Stat(c.FS, name) }

func (c cancellableFS) ReadDir(name string) ([]fs.DirEntry, error) {
	if err := c.ctx.Err(); err != nil {
		return nil, err
	}
	return fs.ReadDir(c.FS, name)
}
