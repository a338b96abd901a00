package history

import (
	"slices"
	"strings"
)

// Merge returns the history of an index that has the documents of both a and b.
// They may tell of different repositories, or of one at different times. Where
// both have a commit's change to a file, that of b stands, unless b has it
// from a shallow clone that lacks the commit's parents.
func Merge(a, b *History) *History {
	if a == nil {
		return b
	}
	if b == nil {
		return a
	}
	h := &History{Versions: slices.Clone(b.Versions), Gaps: mergeGaps(a, b)}
	numbers := h.addVersions(a.Versions)

	newer := slices.Clone(b.Commits)
	places := make(map[string]int, len(newer))
	for i, commit := range newer {
		places[commit.ID] = i
	}
	pathsOfA, pathsOfB := a.paths(), b.paths()
	var older []Commit // those that b lacks
	for _, commit := range a.Commits {
		changes := make([]Change, len(commit.Changes))
		for i, change := range commit.Changes {
			changes[i] = change.renumbered(numbers)
		}
		i, shared := places[commit.ID]
		switch hasParents, seen := b.Seen[commit.ID]; {
		case hasParents:
			// What only a says of b's paths dates from when the clone was shallow.
			changes = outside(pathsOfB, changes)
		case seen && shared:
			newer[i].Changes = outside(pathsOfA, newer[i].Changes)
		}
		if shared {
			newer[i].Changes = mergeChanges(newer[i].Changes, changes)
		} else {
			commit.Changes = changes
			older = append(older, commit)
		}
	}

	// Each list keeps its order, since a wrong clock may date a commit before
	// its parent. Dates decide only between the two lists.
	for len(older) > 0 && len(newer) > 0 {
		next := &older
		if newer[0].Seconds < older[0].Seconds {
			next = &newer
		}
		h.Commits = append(h.Commits, (*next)[0])
		*next = (*next)[1:]
	}
	h.Commits = slices.Concat(h.Commits, older, newer)
	return h
}

func (h *History) paths() map[string]bool {
	paths := map[string]bool{}
	for _, v := range h.Versions {
		paths[v.Path] = true
	}
	return paths
}

// outside returns a copy of changes without those to some paths.
func outside(paths map[string]bool, changes []Change) []Change {
	return slices.DeleteFunc(slices.Clone(changes), func(c Change) bool { return paths[c.Path] })
}

// Covers reports whether merging other into h would tell nothing new.
func (h *History) Covers(other *History) bool {
	if h == nil || other == nil {
		return other == nil
	}
	merged := Merge(h, other)
	return merged.changes() == h.changes() && len(merged.Commits) == len(h.Commits) && len(merged.Gaps) == len(h.Gaps)
}

func (h *History) changes() (count int) {
	for _, commit := range h.Commits {
		count += len(commit.Changes)
	}
	return count
}

// addVersions adds the versions that h lacks, and returns the number of each.
func (h *History) addVersions(versions []Version) []int {
	known := make(map[Version]int, len(h.Versions))
	for i, v := range h.Versions {
		known[v] = i
	}
	numbers := make([]int, len(versions))
	for i, v := range versions {
		number, ok := known[v]
		if !ok {
			number = len(h.Versions)
			h.Versions = append(h.Versions, v)
		}
		numbers[i] = number
	}
	return numbers
}

// mergeChanges returns one change for each path, sorted by path.
func mergeChanges(preferred, others []Change) []Change {
	all := slices.Concat(preferred, others)
	slices.SortStableFunc(all, func(a, b Change) int { return strings.Compare(a.Path, b.Path) })
	return slices.CompactFunc(all, func(a, b Change) bool { return a.Path == b.Path })
}

// mergeGaps keeps the gaps of each history that the other does not fill. One does if
// it has the path, and no gap there.
func mergeGaps(a, b *History) (gaps []string) {
	for _, pair := range [][2]*History{{a, b}, {b, a}} {
		whole := pair[1].paths()
		for _, path := range pair[1].Gaps {
			whole[path] = false
		}
		for _, path := range pair[0].Gaps {
			if !whole[path] {
				gaps = append(gaps, path)
			}
		}
	}
	slices.Sort(gaps)
	return slices.Compact(gaps)
}
