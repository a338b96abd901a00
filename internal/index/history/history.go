// Package history holds what an index records about the commits of a git
// repository: which version of a file each commit replaced with which.
//
// A version stands for the documents of its name, commit:path. A history thus
// holds no document number, and stays true when segments are copied or rebuilt.
package history

import (
	"slices"
	"strings"
	"time"
)

// Absent stands for a version where there is no file: before one is added,
// after it is deleted, and while its path holds a link or a submodule.
const Absent = -1

// A History lists commits and the versions that they changed. A nil History is
// that of an index which records none.
type History struct {
	// Commits come oldest first, and each after its parents.
	Commits  []Commit
	Versions []Version
	// Gaps lists, in ascending order, the paths that have lost changes because
	// some of their versions were removed.
	Gaps []string
	// Seen has every commit of a repository that was just read, also those with no
	// change. It is false for one whose parents a shallow clone lacks, and which
	// therefore seems to add all its files. Only [Merge] uses it, and it is not stored.
	Seen map[string]bool
}

// A Version is the contents of a file at some time.
type Version struct {
	// Commit is the first of the history's commits that has the contents at
	// Path, and Blob is git's id of them. Both are in hexadecimal.
	Commit, Path, Blob string
}

// Name returns the name of the version's document.
func (v Version) Name() string { return v.Commit + ":" + v.Path }

// A Commit has a change for each file in which it differs from all its parents.
type Commit struct {
	ID string
	// Seconds is the committer's date in Unix time, and Zone the committer's
	// offset from UTC in minutes.
	Seconds int64
	Zone    int
	Changes []Change
}

// Date returns the committer's date, in the committer's time zone.
func (c *Commit) Date() time.Time {
	return time.Unix(c.Seconds, 0).In(time.FixedZone("", 60*c.Zone))
}

// A Change gives the versions of one file around a commit, as indexes into
// [History.Versions] or as [Absent].
type Change struct {
	Path string
	// Before has an entry for each parent, and one for a commit with none.
	Before []int
	After  int
}

// renumbered returns a copy of c in which each version v is numbers[v].
func (c Change) renumbered(numbers []int) Change {
	renumber := func(version int) int {
		if version == Absent {
			return Absent
		}
		return numbers[version]
	}
	before := make([]int, len(c.Before))
	for i, version := range c.Before {
		before[i] = renumber(version)
	}
	return Change{c.Path, before, renumber(c.After)}
}

// Without returns h without the removed versions and the changes that mention
// them, or nil if no version is left.
func (h *History) Without(removed func(Version) bool) *History {
	if h == nil {
		return nil
	}
	const gone = Absent - 1
	rest := new(History)
	numbers := make([]int, len(h.Versions))
	hasVersion, namesVersion := map[string]bool{}, map[string]bool{}
	for i, v := range h.Versions {
		numbers[i] = gone
		if !removed(v) {
			numbers[i] = len(rest.Versions)
			rest.Versions = append(rest.Versions, v)
			hasVersion[v.Path], namesVersion[v.Commit] = true, true
		}
	}
	if len(rest.Versions) == 0 {
		return nil
	}
	gaps := slices.Clone(h.Gaps)
	for _, commit := range h.Commits {
		changes := commit.Changes
		commit.Changes = nil
		for _, change := range changes {
			change = change.renumbered(numbers)
			if change.After == gone || slices.Contains(change.Before, gone) {
				gaps = append(gaps, change.Path)
			} else {
				commit.Changes = append(commit.Changes, change)
			}
		}
		if len(commit.Changes) > 0 || namesVersion[commit.ID] {
			rest.Commits = append(rest.Commits, commit)
		}
	}
	// A path that has lost all its versions must not be mentioned at all.
	gaps = slices.DeleteFunc(gaps, func(path string) bool { return !hasVersion[path] })
	slices.Sort(gaps)
	rest.Gaps = slices.Compact(gaps)
	return rest
}

// A Finder finds the version that a document belongs to.
type Finder map[[2]string]int // by commit and path

// NewFinder returns the Finder of h.
func (h *History) NewFinder() Finder {
	f := make(Finder, len(h.Versions))
	for i, v := range h.Versions {
		f[[2]string{v.Commit, v.Path}] = i
	}
	return f
}

// Find takes a document's name. That is the version's own, or where the version
// was read as records or as an archive, the version's and then a slash and more.
func (f Finder) Find(name string) (version int, ok bool) {
	commit, path, _ := strings.Cut(name, ":")
	for {
		if version, ok = f[[2]string{commit, path}]; ok {
			return version, true
		}
		slash := strings.LastIndexByte(path, '/')
		if slash < 0 {
			return Absent, false
		}
		path = path[:slash]
	}
}
