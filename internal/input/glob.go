package input

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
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
	// Not path.Dir, which reads all of a name: one in an archive may have 1 MiB.
	for name = path.Clean(filepath.ToSlash(name)); name != "" && name != "." && name != "/"; {
		dir, candidate := path.Split(name)
		if anchored {
			candidate = name
		}
		if doublestar.MatchUnvalidated(glob, candidate) {
			return true
		}
		name = strings.TrimSuffix(dir, "/")
	}
	return false
}

// matchesAny tries globs against a file's path below the input that holds it,
// and those with a slash against its whole name too. The input's own
// directories are thus no reason to choose or drop what is inside.
func matchesAny(globs []string, below, name string) bool {
	return slices.ContainsFunc(globs, func(glob string) bool {
		glob = filepath.ToSlash(glob)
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
	var hits []string
	if err == nil {
		hits, err = doublestar.Glob(l.newGlobFS(dir, prefix, pattern), pattern, doublestar.WithFailOnIOErrors())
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

// globFS is the tree that a glob searches. The search ends with the context,
// and ** follows the links that a walk of the directory would. Unlike os.DirFS,
// it takes names that are not UTF-8.
type globFS struct {
	lister      *lister
	dir, prefix string
	// bounded is how many levels the glob has above its first **. No link
	// there can make a loop.
	bounded  int
	followed map[string]bool
}

func (l *lister) newGlobFS(dir, prefix, pattern string) *globFS {
	g := &globFS{lister: l, dir: dir, prefix: prefix, bounded: math.MaxInt, followed: map[string]bool{}}
	if above, _, deep := strings.Cut(pattern, "**"); deep {
		g.bounded = strings.Count(above, "/")
	}
	l.trees = nil
	if start, err := filepath.EvalSymlinks(dir); err == nil { // otherwise nothing matches
		l.trees = []string{start}
	}
	return g
}

func (g *globFS) Open(name string) (fs.File, error)     { return os.Open(join(g.dir, name)) }
func (g *globFS) Stat(name string) (fs.FileInfo, error) { return os.Stat(join(g.dir, name)) }

func (g *globFS) ReadDir(name string) ([]fs.DirEntry, error) {
	if err := g.lister.ctx.Err(); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(join(g.dir, name))
	return slices.DeleteFunc(entries, func(e fs.DirEntry) bool {
		return e.Type()&fs.ModeSymlink != 0 && !g.follows(path.Join(name, e.Name()))
	}), err
}

// follows decides once for each link, since a search reads a directory again
// for each part of its glob.
func (g *globFS) follows(link string) bool {
	follow, decided := g.followed[link]
	if decided {
		return follow
	}
	l, f := g.lister, found{file: join(g.dir, link), name: childName(g.prefix, link), below: link}
	switch info, err := os.Stat(f.file); {
	case l.config.excludes(f.below, f.name):
		l.notes.filter(f.name)
	case err != nil && !errors.Is(err, fs.ErrPermission):
		l.notes.skip(f.name, "a symbolic link that is broken or loops")
	case err != nil || !info.IsDir() || strings.Count(link, "/") < g.bounded:
		follow = true
	default:
		fresh, err := l.enterTree(f)
		follow = fresh || err != nil // which the search then meets and reports
	}
	g.followed[link] = follow
	return follow
}
