package update

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// A Difference is a file that an index does not give back as it is now.
type Difference struct {
	// Path has the archive before a member's name.
	Path string `json:"path"`
	// Reason is "missing", or starts with "different".
	Reason string `json:"reason"`
}

// Differences compares each surveyed file with the old ones of its path. A file that the
// index does not know may be a restored copy, or be spelled from another directory. It
// stands for an old one with its bytes and its time if one path ends with the other.
func (u *Update) Differences() (list []Difference) {
	byPath, byName := map[string][]*stored{}, map[string][]*stored{}
	for _, old := range u.old {
		name := filepath.Base(old.path)
		byPath[old.path], byName[name] = append(byPath[old.path], old), append(byName[name], old)
	}
	reasons := make([]string, len(u.arrivals))
	for i, a := range u.arrivals {
		reasons[i] = "missing"
		for _, old := range byPath[a.path] {
			if reasons[i] != "" {
				reasons[i], old.next = old.differenceFrom(a), a
			}
		}
	}
	for i, a := range u.arrivals {
		if reasons[i] == "missing" {
			candidates := byName[filepath.Base(a.path)]
			if j := slices.IndexFunc(candidates, func(old *stored) bool { return old.next == nil && old.isCopiedBy(a) }); j >= 0 {
				reasons[i], candidates[j].next = "", a
				candidates[j] = candidates[0]
				byName[filepath.Base(a.path)] = candidates[1:]
			}
		}
		// A folder that has something in it comes back with that.
		holds := a.Mode.IsDir() && i+1 < len(u.arrivals) && strings.HasPrefix(u.arrivals[i+1].path, a.path+string(filepath.Separator))
		if reasons[i] != "" && !holds {
			list = append(list, Difference{wholePath(&a.File), reasons[i]})
		}
	}
	return list
}

// differenceFrom says how restoring an old file fails to give an arrival, or returns "".
func (old *stored) differenceFrom(a *arrival) string {
	switch {
	case old.Mode.Type() != a.Mode.Type():
		return "different type"
	case old.Link != a.Link:
		return "different target"
	case old.Loss == document.NoQualities || old.Loss != document.Exact && !slices.Equal(old.Parts, a.Parts):
		return "different bytes: " + old.Loss.String()
	case !slices.Equal(old.Parts, a.Parts):
		return "different bytes"
	case old.Mode != 0 && a.Mode != 0 && old.Mode != a.Mode:
		return "different mode"
	}
	return ""
}

func (old *stored) isCopiedBy(a *arrival) bool {
	spelled := func(f *document.File, at place) string { // without a compressor's suffix
		return path.Join("/", path.Dir(filepath.ToSlash(f.Path)), filepath.Base(at.path))
	}
	ours, theirs := spelled(&old.File, old.place), filepath.ToSlash(a.path)
	return (strings.HasSuffix(theirs, ours) || strings.HasSuffix(ours, spelled(&a.File, a.place))) &&
		old.differenceFrom(a) == "" && (old.Modified.IsZero() || sameTime(old.Modified, a.Modified))
}
