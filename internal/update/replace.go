package update

import (
	"fmt"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// ReplaceSources drops every old document whose source is in the input. A source
// that has not changed at all is skipped instead, and keeps its place.
func (u *Update) ReplaceSources() error {
	old, input := u.storedBySource(), u.arrivalsBySource()
	// The old sources that the input does not have as they are spelled, by their path
	// without the suffix of a compressor.
	others := map[string][][]int{}
	for _, numbers := range old.lists {
		key := u.sourceKeyOf(&u.stored[numbers[0]].Info)
		if _, given := input.places[key]; !given && !key.version {
			unpacked := u.sources.unpacked(key.path)
			others[unpacked] = append(others[unpacked], numbers)
		}
	}
	for _, documents := range input.lists {
		var numbers []int
		key := u.sourceKeyOf(&documents[0].Info)
		if place, found := old.places[key]; found {
			numbers = old.lists[place]
		} else if !key.version {
			numbers = u.predecessor(&documents[0].Info, others[u.sources.unpacked(key.path)])
		}
		if err := u.replace(numbers, documents); err != nil {
			return err
		}
	}
	u.warnOfMissingSources()
	u.warnOfOtherFolder()
	return nil
}

// predecessor returns the old source that a new one takes the place of, or nil. The
// candidates have its path, but with another compressor or in another archive.
func (u *Update) predecessor(info *document.Info, candidates [][]int) []int {
	var elsewhere [][]int
	for _, numbers := range candidates {
		old := &u.stored[numbers[0]]
		switch {
		case old.claimed || old.dropped:
		case !u.sources.sameArchive(&old.Info, info):
			elsewhere = append(elsewhere, numbers)
		case old.Archive != "" && u.sources.path(old.Archive) == u.sources.path(info.Archive), u.sources.gone(fileOf(&old.Info)):
			return numbers // the file, the member or its archive was compressed or unpacked
		}
	}
	if len(elsewhere) == 0 {
		return nil
	}
	// A file may be the corrected copy of a member. So may a member be, of a document
	// that is known only by its name. A member of one archive is never that of another.
	old := &u.stored[elsewhere[0][0]].Info
	if len(elsewhere) == 1 && (info.Archive == "" || old.Source == "") {
		return elsewhere[0]
	}
	u.warnOnce("the index has a source of the same path from elsewhere, which may be another sample and is kept; "+
		"if it is not, drop it with remove --source", "first", wholePath(info), "other", wholePath(old))
	return nil
}

// replace drops the documents of an old source for those of a new one, unless they
// are the same. It tells where a path is all that the two are known to share.
func (u *Update) replace(numbers []int, documents []*arrival) error {
	if len(numbers) == 0 {
		return nil
	}
	if err := u.claimAll(documents, numbers, sameDescription); err != nil || documents[0].skipped {
		return err
	}
	old, info := &u.stored[numbers[0]].Info, &documents[0].Info
	switch {
	case isPipe(info.Archive) && old.Archive != "":
		return fmt.Errorf("nothing was replaced, because %s is from an archive that was piped in, as the one in the index was, "+
			"and the two may be different samples; if they are not, remove --source the old one first", info.Source)
	case isPipe(fileOf(info)), old.Archive != info.Archive && !u.sources.sameArchive(old, info):
		u.warnOnce("a source is replaced by one of the same name, which need not be the same file",
			"first", wholePath(old), "by", wholePath(info), "documents", len(numbers))
	}
	for _, number := range numbers {
		u.stored[number].dropped = true
	}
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
			u.warnOnce("the index has records of the same names with no source, as in format 1, and they are not replaced; "+
				"remove them by name, or build the index again", "first", a.Name)
			return
		}
	}
}

// A sourceKey tells a file from the versions of the same path in git, and from the
// members of that path in archives.
type sourceKey struct {
	archive, path string
	version       bool
}

func (u *Update) sourceKeyOf(info *document.Info) sourceKey {
	key := sourceKey{path: u.sources.path(sourceOf(info)), version: isVersion(info)}
	if info.Archive != "" {
		key.archive = u.sources.path(info.Archive)
	}
	return key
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
