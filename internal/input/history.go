package input

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/history"
)

// addGit lists each version of each file under the first commit that has it,
// oldest first, and records the history of those versions.
func (l *lister) addGit() error {
	repo, err := l.config.locate(l.config.Git)
	if err != nil {
		return err
	}
	if info, err := os.Stat(repo); err != nil || !info.IsDir() {
		return errors.New("there is no such directory; a remote repository must be cloned first")
	}
	if err := checkGitVersion(l.ctx); errors.Is(err, errOldGit) {
		l.notes.once(err.Error()) // most of what is needed is older
	} else if err != nil {
		return err
	}
	return explainPartialClone(l.ctx, repo, l.addCommits(repo))
}

func (l *lister) addCommits(repo string) error {
	out, err := gitOutput(l.ctx, repo, nil, "rev-parse", "--is-shallow-repository", "--show-prefix")
	if err != nil {
		return err
	}
	// Naming a directory of a work tree as the repository means that directory.
	shallow, prefix, _ := strings.Cut(strings.TrimSuffix(string(out), "\n"), "\n")
	if shallow == "true" {
		l.notes.once("the repository is a shallow clone, so its older history is missing; git fetch --unshallow gets it", "path", l.config.Git)
	}
	commits, hasParents, err := listCommits(l.ctx, repo)
	if err != nil {
		return err
	}
	changes, err := listChanges(l.ctx, repo, commits)
	if err != nil {
		return err
	}
	changes, err = selectChanges(changes, prefix, l.config.GitPaths)
	if err != nil {
		return err
	}

	first := len(l.units)
	w := &versionWalk{lister: l, repo: repo, numbers: map[contents]int{}, leftOut: map[contents]bool{}}
	w.found.Seen = hasParents
	for _, commit := range commits {
		if shallow != "true" {
			w.found.Seen[commit.ID] = true // a true first commit lacks no parent
		}
		for ; len(changes) > 0 && changes[0].commit == commit.ID; changes = changes[1:] {
			if change, ok := w.add(changes[0]); ok {
				commit.Changes = append(commit.Changes, change)
			}
		}
		if len(commit.Changes) > 0 {
			w.found.Commits = append(w.found.Commits, commit)
		}
	}
	if len(w.found.Versions) > 0 {
		l.history = &w.found
	}
	return l.measureBlobs(l.units[first:])
}

// contents are what makes a version distinct.
type contents struct{ path, blob string }

// A versionWalk turns changes, oldest first, into units and a history.
type versionWalk struct {
	*lister
	repo    string
	found   history.History
	numbers map[contents]int  // in found.Versions
	leftOut map[contents]bool // and reported
}

// add lists the version that a change brings, if it is new. It reports whether the
// change is one between versions that are indexed.
func (w *versionWalk) add(c treeChange) (history.Change, bool) {
	key, name := contents{c.path, c.after.id}, c.commit+":"+c.path
	filtered := w.config.excludes(c.path, c.path) || !w.config.includes(c.path, c.path)
	_, listed := w.numbers[key]
	switch {
	case !c.after.exists():
	case !filtered && c.after.isFile():
		if !listed {
			w.addVersion(history.Version{Commit: c.commit, Path: c.path, Blob: c.after.id})
		}
	case w.leftOut[key]:
	case filtered:
		w.leftOut[key] = true
		w.notes.filter(name)
	default:
		w.leftOut[key] = true
		w.notes.skip(name, "a symbolic link or submodule")
	}
	change := history.Change{Path: c.path, After: w.number(c.path, c.after)}
	for _, entry := range c.before {
		change.Before = append(change.Before, w.number(c.path, entry))
	}
	// A change of mode alone leaves the version as it was.
	return change, !slices.Contains(change.Before, change.After)
}

func (w *versionWalk) addVersion(v history.Version) {
	w.numbers[contents{v.Path, v.Blob}] = len(w.found.Versions)
	indexed := false
	if w.config.indexed != nil {
		v, indexed = w.config.indexed(v)
	}
	if !indexed {
		w.units = append(w.units, Unit{File: w.repo, Name: v.Name(), Blob: v.Blob})
	}
	w.found.Versions = append(w.found.Versions, v)
}

// number returns the version at a path. A link may have the blob of a file that was
// there at another time, and is no version of it.
func (w *versionWalk) number(path string, entry treeEntry) int {
	if number, ok := w.numbers[contents{path, entry.id}]; ok && entry.isFile() {
		return number
	}
	return history.Absent
}

// measureBlobs sets the units' sizes, and so finds missing objects early.
func (l *lister) measureBlobs(units []Unit) error {
	ids, n, err := blobIDs(units)
	if err != nil || n == 0 {
		return err
	}
	out, err := gitOutput(l.ctx, units[0].File, ids, "cat-file", "--batch-check", "--buffer")
	if err != nil {
		return err
	}
	rest := string(out)
	for i := range units {
		var line string
		line, rest, _ = strings.Cut(rest, "\n")
		if units[i].Size, err = blobSize(line, units[i]); err != nil {
			return fmt.Errorf("%s: %w", units[i].Name, err)
		}
	}
	return nil
}
