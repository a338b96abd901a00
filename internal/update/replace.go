package update

import (
	"slices"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// ReplaceSources drops every old document whose source is in the input. A source
// that has not changed at all is skipped instead, and keeps its place.
func (u *Update) ReplaceSources() error {
	old := u.storedBySource()
	gone := map[string]int{} // places in old, by unpacked path
	for place, numbers := range old.lists {
		if first := &u.stored[numbers[0]].Info; !isVersion(first) && u.sources.gone(sourceOf(first)) {
			gone[u.sources.unpacked(sourceOf(first))] = place
		}
	}
	for _, documents := range u.arrivalsBySource().lists {
		key := u.sourceKeyOf(&documents[0].Info)
		place, found := old.places[key]
		if !found && !key.version {
			// The file may have been compressed or unpacked since it was indexed.
			unpacked := u.sources.unpacked(key.path)
			place, found = gone[unpacked]
			delete(gone, unpacked)
		}
		if !found {
			continue
		}
		numbers := old.lists[place]
		if err := u.claimAll(documents, numbers, sameDescription); err != nil {
			return err
		}
		for _, number := range numbers {
			u.stored[number].dropped = !u.stored[number].claimed
		}
	}
	u.warnOfMissingSources()
	u.warnOfOtherFolder()
	return nil
}

func sameDescription(a, b *document.Info) bool {
	return a.Name == b.Name && a.Header == b.Header && a.LineWidth == b.LineWidth && a.CRLF == b.CRLF && a.BlankAfter == b.BlankAfter
}

// claimAll skips all the arrivals if each is alike and has the same bytes as the
// stored document in its place, and otherwise none.
func (u *Update) claimAll(arrivals []*arrival, numbers []int, alike func(a, b *document.Info) bool) error {
	if !slices.EqualFunc(arrivals, numbers, func(a *arrival, number int) bool {
		old := &u.stored[number].Info
		return textKeyOf(&a.Info) == textKeyOf(old) && alike(&a.Info, old)
	}) {
		return nil
	}
	for i, a := range arrivals {
		if same, err := u.sameBytes(a, numbers[i]); !same {
			return err
		}
	}
	for i, a := range arrivals {
		a.skipped, u.stored[numbers[i]].claimed = true, true
	}
	return nil
}

// warnOfMissingSources tells, once, of a record that may have been meant to replace
// one whose source is not recorded.
func (u *Update) warnOfMissingSources() {
	names := map[string]bool{}
	for i := range u.stored {
		if old := &u.stored[i]; sourceOf(&old.Info) == "" {
			names[old.Name] = true
		}
	}
	for i := range u.arrivals {
		if a := &u.arrivals[i]; names[a.Name] && !a.skipped {
			hclog.FromContext(u.ctx).Warn("the index has records of the same names with no source, as in format 1, and they are not replaced; "+
				"remove them by name, or build the index again", "first", a.Name)
			return
		}
	}
}

// A sourceKey tells a file from the versions of the same path in git.
type sourceKey struct {
	path    string
	version bool
}

func (u *Update) sourceKeyOf(info *document.Info) sourceKey {
	return sourceKey{u.sources.path(sourceOf(info)), isVersion(info)}
}

// bySource has a list for each source, in the order of their first documents.
type bySource[T any] struct {
	lists  [][]T
	places map[sourceKey]int
}

func (g *bySource[T]) add(u *Update, info *document.Info, element T) {
	if sourceOf(info) == "" {
		return
	}
	key := u.sourceKeyOf(info)
	place, found := g.places[key]
	if !found {
		place = len(g.lists)
		g.places[key], g.lists = place, append(g.lists, nil)
	}
	g.lists[place] = append(g.lists[place], element)
}

func (u *Update) storedBySource() bySource[int] {
	g := bySource[int]{places: map[sourceKey]int{}}
	for number := range u.stored {
		g.add(u, &u.stored[number].Info, number)
	}
	return g
}

func (u *Update) arrivalsBySource() bySource[*arrival] {
	g := bySource[*arrival]{places: map[sourceKey]int{}}
	for i := range u.arrivals {
		g.add(u, &u.arrivals[i].Info, &u.arrivals[i])
	}
	return g
}
