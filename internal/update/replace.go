package update

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// A sourceKey tells a file from the versions of its path in git, and from the members of
// that path in archives.
type sourceKey struct {
	archive, path string
	version       bool
}

func (u *Update) sourceKeyOf(f *document.File, source string) sourceKey {
	_, path, version := document.CutCommit(cmp.Or(source, f.Path))
	at := u.placeOf(&document.File{Path: path, Archive: f.Archive})
	return sourceKey{at.archive, at.path, version || isVersion(f)}
}

// ReplaceSources drops every old file whose source is in the input. A source that has not
// changed is skipped instead, and keeps its place. Without force, a source is not replaced
// by what looks like a failed download.
func (u *Update) ReplaceSources(force bool) error {
	m := u.newMatching()
	m.pair(u.arrivals, func(_ *stored, a *arrival) bool { return !a.Mode.IsRegular() })
	old, origins := map[sourceKey][]*stored{}, map[string][]sourceKey{}
	for _, f := range u.old {
		source, err := "", error(nil)
		if f.Documents > 0 {
			source, err = u.index.Source(f.First)
		}
		if f.Archive != "" { // whose source may be spelled with the archive
			source = ""
		}
		if err != nil {
			return err
		} else if key := u.sourceKeyOf(&f.File, source); f.Mode.IsRegular() {
			if old[key] = append(old[key], f); len(old[key]) == 1 && !key.version {
				origins[key.path] = append(origins[key.path], key)
			}
		}
	}
	var order []sourceKey
	given := map[sourceKey][]*arrival{}
	for _, a := range u.arrivals {
		if key := u.sourceKeyOf(&a.File, a.source); a.Mode.IsRegular() {
			if given[key] = append(given[key], a); len(given[key]) == 1 {
				order = append(order, key)
			}
		}
	}
	for _, key := range order {
		files, arrivals := old[key], given[key]
		// A file may be the corrected copy of the one member that has its path. So may a
		// member be of a document that an index of format 1 knows only by its name.
		if others := origins[key.path]; len(files) == 0 && len(others) == 1 && given[others[0]] == nil && !key.version &&
			(key.archive == "" || others[0].archive == "" && old[others[0]][0].Loss == document.Unrecorded) {
			files = old[others[0]]
		}
		files = slices.DeleteFunc(slices.Clone(files), func(f *stored) bool { // those that a compressed copy stands beside
			return f.next != nil || f.path == arrivals[0].path && f.exact != arrivals[0].exact && f.Archive == "" && stat(f.disk) != nil
		})
		if err := u.replace(files, arrivals, force); err != nil {
			return err
		}
	}
	return nil
}

// replace drops the old files of a source for the new ones, unless they are the same.
func (u *Update) replace(files []*stored, arrivals []*arrival, force bool) error {
	if slices.EqualFunc(files, arrivals, func(old *stored, a *arrival) bool { return old.path == a.path && old.holds(a) }) {
		for i, old := range files {
			old.continueWith(arrivals[i])
		}
		return nil
	}
	for _, old := range files {
		old.next = arrivals[0]
	}
	if len(files) == 0 || force {
		return nil
	}
	last := files[len(files)-1]
	doubt, err := u.doubt(last, arrivals[len(arrivals)-1])
	if doubt != "" {
		return fmt.Errorf("nothing was replaced, because %s %s; check it, or replace it with --force", wholePath(&arrivals[len(arrivals)-1].File), doubt)
	}
	return err
}

// doubt says why an arrival may not be meant to replace an old file, or returns "".
func (u *Update) doubt(old *stored, a *arrival) (string, error) {
	if old.Documents == 0 || isVersion(&old.File) {
		return "", nil
	}
	first, err := u.index.Document(old.First)
	if err != nil {
		return "", err
	}
	start := make([]byte, min(first.Length, document.HeadSize))
	switch err := u.index.Extract(start, old.First, 0); {
	case err != nil:
		return "", err
	case a.text == 0 && (first.Length > 0 || old.Documents > 1):
		return "is now empty", nil
	case first.Sequence && !a.sequences:
		return "no longer holds sequences", nil
	case a.isPage && !isPage(start):
		return "now looks like an error page", nil
	case a.Piped && a.Archive != "" && old.Piped:
		return "is from an archive that was piped in, as the one in the index was, and may be another sample", nil
	}
	return "", nil
}
