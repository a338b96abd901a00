package update

// A new file continues an old one, and takes its place, in these cases, tried in this order:
//
//  1. It has the same bytes and the same time: it is the old one, perhaps moved or compressed.
//  2. It starts with all the bytes of the old one. And it has the same path, or else that
//     path now holds another file that is no older than it: it has grown, or was rotated.
//  3. The old one did not come back whole, and the new one has its path and all its documents.
//
// Only the newest version of a path can be continued, and only once; an empty file only at
// its own path. A copy whose original is still in place is a file of its own.

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// A matching has the files that may be paired.
type matching struct {
	byPath map[string][]*stored // those that can be continued
	// occupants has the arrivals by their paths, and opened the files that were read for them.
	occupants map[string][]*arrival
	opened    map[string]bool
}

// SkipKnown decides by the rules above. All that continues nothing is added.
// Describe gives a document of the index.
func (u *Update) SkipKnown(ctx context.Context, describe func(int) (document.Info, error)) error {
	if err := u.pairAll(); err != nil || !slices.ContainsFunc(u.arrivals, func(a *arrival) bool { return a.sequences && !a.skipped }) {
		return err
	}
	samples, err := u.index.Samples(ctx)
	whole := make([]bool, u.documents) // the documents that are samples
	for _, s := range samples {
		whole[s.First] = s.Documents == 1
	}
	return cmp.Or(err, u.findShared(describe, whole))
}

func (u *Update) pairAll() error {
	m := u.newMatching()
	// Rule 1 comes first for what has not moved at all, so that no copy takes its place.
	m.pair(u.arrivals, func(old *stored, a *arrival) bool {
		return old.exact == a.exact && old.archive == a.archive && (!a.Mode.IsRegular() || old.isSame(a))
	})
	m.pair(u.arrivals, func(old *stored, a *arrival) bool {
		return a.Mode.IsRegular() && old.isSame(a) && m.isAt(old, a) || !a.Mode.IsRegular() && old.Link == a.Link
	})
	m.pairMoved(u.old, u.arrivals)
	m.pairStarts(u.old, u.arrivals)
	var failure error
	m.pair(u.arrivals, func(old *stored, a *arrival) bool {
		if old.Loss == document.Exact || old.archive != a.archive || !m.isAt(old, a) {
			return false
		}
		has, err := u.hasDocumentsOf(a, old)
		failure = cmp.Or(failure, err)
		return has
	})
	for _, old := range u.old {
		old.Earlier = old.Earlier || old.next == nil && old.disk != "" && slices.ContainsFunc(m.occupants[old.path], func(a *arrival) bool {
			return a.exact == old.exact && a.archive == old.archive
		})
	}
	return failure
}

func (u *Update) newMatching() *matching {
	m := &matching{map[string][]*stored{}, map[string][]*arrival{}, map[string]bool{}}
	for _, old := range u.old {
		if old.isNewest() {
			m.byPath[old.path] = append(m.byPath[old.path], old)
		}
	}
	for _, a := range u.arrivals {
		m.occupants[a.path], m.opened[a.disk] = append(m.occupants[a.path], a), true
	}
	return m
}

// pair lets each arrival that is left continue the first old file of its path and type that fits.
func (m *matching) pair(arrivals []*arrival, fits func(*stored, *arrival) bool) {
	for _, a := range arrivals {
		for _, old := range m.byPath[a.path] {
			if a.continues == nil && old.next == nil && old.Mode.Type() == a.Mode.Type() && fits(old, a) {
				old.continueWith(a)
			}
		}
	}
}

func (old *stored) isSame(a *arrival) bool {
	return slices.Equal(a.Parts, old.Parts) && sameTime(old.Modified, a.Modified)
}

func (old *stored) isNewest() bool { return !old.Earlier && old.disk != "" }

// canMove reports whether an old file can still be continued at another path.
func (old *stored) canMove() bool { return old.isNewest() && old.next == nil && old.digest.Size > 0 }

// pairMoved applies rule 1 to files at other paths.
func (m *matching) pairMoved(all []*stored, arrivals []*arrival) {
	type key struct {
		document.Digest
		second int64
	}
	gone := map[key][]*stored{}
	for _, old := range all {
		if k := (key{old.digest, old.Modified.Unix()}); old.canMove() && !m.inPlace(old) {
			gone[k] = append(gone[k], old)
		}
	}
	for _, a := range arrivals {
		if a.continues != nil || len(a.Parts) == 0 {
			continue
		}
		k := key{a.Parts[0], a.Modified.Unix()}
		if i := slices.IndexFunc(gone[k], func(old *stored) bool { return old.isSame(a) }); i >= 0 {
			gone[k][i].continueWith(a)
			gone[k][i] = gone[k][0]
			gone[k] = gone[k][1:]
		}
	}
}

// pairStarts applies rule 2. Of several old files the longest wins, and of two new ones
// the rotated one.
func (m *matching) pairStarts(all []*stored, arrivals []*arrival) {
	starting := map[document.Digest][]*arrival{} // the oldest first
	for _, a := range slices.SortedStableFunc(slices.Values(arrivals), func(a, b *arrival) int { return a.Modified.Compare(b.Modified) }) {
		for _, start := range a.starts {
			if a.Loss != document.Unread && !a.Modified.IsZero() {
				starting[start] = append(starting[start], a)
			}
		}
	}
	all = slices.SortedStableFunc(slices.Values(all), func(a, b *stored) int {
		return cmp.Or(cmp.Compare(b.digest.Size, a.digest.Size), b.Modified.Compare(a.Modified))
	})
	for _, old := range all {
		if old.next != nil || !old.isNewest() || !old.Mode.IsRegular() {
			continue
		}
		left := starting[old.digest]
		for len(left) > 0 && left[0].continues != nil {
			left = left[1:]
		}
		starting[old.digest] = left
		i := slices.IndexFunc(left, func(a *arrival) bool { return a.continues == nil && a.path != old.path })
		if i >= 0 && old.canMove() && !m.occupant(old).Before(left[i].Modified) {
			old.continueWith(left[i])
			continue
		}
		for _, a := range m.occupants[old.path] {
			// Members of two archives may be two files, unless the second clearly goes on from the first.
			related := old.archive == a.archive || 0 < old.digest.Size && old.digest.Size < a.Size()
			if old.next == nil && a.continues == nil && len(a.Parts) > 0 && slices.Contains(a.starts, old.digest) && related && m.isAt(old, a) {
				old.continueWith(a)
			}
		}
	}
}

// isAt reports whether an arrival of an old file's path stands in its place. It does not
// if it is a compressed copy beside it.
func (m *matching) isAt(old *stored, a *arrival) bool {
	return old.exact == a.exact || !m.inPlace(old)
}

// inPlace reports whether an old file that is not in the input is still where it was. A
// member is, if its archive is and no newer archive has its path.
func (m *matching) inPlace(old *stored) bool {
	if m.opened[old.disk] {
		return false
	}
	switch info := stat(old.disk); {
	case info == nil:
		return false
	case old.Archive != "":
		return len(m.occupants[old.path]) == 0
	default:
		return old.Modified.IsZero() || sameTime(info.ModTime(), old.Modified)
	}
}

// occupant returns the time of the other file that is now at an old one's path, or zero.
func (m *matching) occupant(old *stored) (modified time.Time) {
	for _, a := range m.occupants[old.path] {
		if a.exact == old.exact && a.Mode.IsRegular() {
			return a.Modified
		}
	}
	if info := stat(old.disk); info != nil && old.Archive == "" && !m.inPlace(old) {
		return info.ModTime()
	}
	return modified
}
