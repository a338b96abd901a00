// Package update compares new input with the files of an index. It decides which files to
// add and which old ones give way to them, and whether an index may be replaced.
//
// Whether a file was moved or copied depends on the files that come after it. So the input
// is read twice: [Update.Survey] only hashes it, and after the decision [Update.Rest]
// gives the files that are to be indexed.
package update

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/stages/query"
)

// An Update is one comparison.
type Update struct {
	Places
	index     *query.Index
	documents int
	old       []*stored
	arrivals  []*arrival
	known     knownStarts
}

// A stored is a file of the index.
type stored struct {
	document.File
	place
	// digest is that of its bytes, or with a Loss of those that it has.
	digest document.Digest
	// next is the arrival that takes its place, if any.
	next *arrival
}

// An arrival is a file of the input.
type arrival struct {
	document.File
	place
	// starts are those digests of old files with which it starts. Second has the same for
	// the second reading.
	starts, second []document.Digest
	contents

	// continues is the old file whose place it takes, and skipped says that this has its bytes.
	continues *stored
	skipped   bool
	// shared has the twins of its records, by their places. First is the number of its first
	// document in the second reading, and hasher has the bytes of that.
	shared map[int]*twin
	first  int
	hasher *document.Hasher
}

// New starts an update of an index.
func New(ctx context.Context, index *query.Index, places Places) (*Update, error) {
	files, err := index.Files(ctx)
	if err != nil {
		return nil, err
	}
	u := &Update{Places: places, index: index, documents: index.NumDocuments()}
	for _, f := range files {
		old := &stored{File: f, place: u.placeOf(&f)}
		u.old = append(u.old, old)
		if !f.Mode.IsRegular() {
			continue
		}
		// A file without one hash gets it now, and the index keeps that.
		if len(f.Parts) != 1 {
			var hasher document.Hasher
			if err := index.Restore(ctx, &hasher, f); err != nil {
				return nil, err
			}
			old.Parts = []document.Digest{hasher.Digest()}
		}
		old.digest = old.Parts[0]
		u.known.add(old.digest)
	}
	u.known.sort()
	return u, nil
}

// continueWith lets an arrival take the place of an old file. If they have the same bytes,
// the old documents stay.
func (old *stored) continueWith(a *arrival) {
	old.next, a.continues = a, old
	a.skipped = !a.Mode.IsRegular() || old.holds(a)
}

// holds reports whether the index has all that indexing an arrival would keep.
func (old *stored) holds(a *arrival) bool {
	return slices.Equal(a.Parts, old.Parts) && (old.Loss != document.NoQualities || a.Loss == document.NoQualities)
}

// A Revision is what becomes of the index's own files.
type Revision struct {
	// Files stay, with their documents' old numbers.
	Files []document.File
	// Stays has a mark for each document.
	Stays []bool
	// SharedRecords counts the records of added files that are there already.
	SharedRecords int
	// Dropped give way to new ones.
	Dropped []document.File
	// Moved stay under another path, and Was has what each was.
	Moved, Was []document.File
	// Added and Skipped are the regular files of the input.
	Added, Skipped []document.File
	// Changed says that the index would differ in more than the times of folders.
	Changed bool
}

// Revision returns what was decided.
func (u *Update) Revision() (r Revision) {
	r.Stays = make([]bool, u.documents)
	for _, old := range u.old {
		f := old.File
		switch a := old.next; {
		case a == nil:
		case !a.skipped:
			r.Dropped = append(r.Dropped, f)
			continue
		default:
			f = old.updated()
			r.Changed = r.Changed || f.Mode != old.Mode || f.Link != old.Link || f.Loss != old.Loss || f.Earlier != old.Earlier ||
				!f.Mode.IsDir() && !f.Modified.Equal(old.Modified)
			if f.Path != old.Path || f.Archive != old.Archive {
				r.Moved, r.Was, r.Changed = append(r.Moved, f), append(r.Was, old.File), true
			}
		}
		r.Files = append(r.Files, f)
		for number := range f.Records {
			r.Stays[number] = true
		}
	}
	for _, a := range u.arrivals {
		switch r.Changed = r.Changed || !a.skipped; {
		case !a.Mode.IsRegular():
		case a.skipped:
			r.Skipped = append(r.Skipped, a.File)
		default:
			r.Added, r.SharedRecords = append(r.Added, a.File), r.SharedRecords+len(a.shared)
		}
	}
	return r
}

// updated returns the record of an old file that an arrival has the bytes of.
func (old *stored) updated() document.File {
	f, a := old.File, old.next
	if a.exact != old.exact { // and not only another spelling, or the same member of another archive
		f.Path, f.Archive = a.Path, a.Archive
	}
	f.Mode, f.Modified, f.Link, f.Earlier = a.Mode, a.Modified, a.Link, false
	if f.Compressed = a.Compressed; f.Samples == document.UnknownSamples {
		f.Samples = a.Samples
	}
	if f.Loss != document.NoQualities { // what the index has turns out to be the whole file
		f.Loss = document.Exact
	}
	return f
}

// Rest returns the input that is to be indexed: those of units that were not surveyed, or
// hold a file that is not skipped.
func (u *Update) Rest(c input.Config, units []input.Unit) input.Config {
	type name struct{ archive, path string }
	waiting, needed := map[name][]*arrival{}, map[string]bool{}
	for _, a := range u.arrivals {
		unit := cmp.Or(a.Archive, a.Path)
		waiting[name{a.Archive, a.Path}], needed[unit] = append(waiting[name{a.Archive, a.Path}], a), needed[unit] || !a.skipped
	}
	units = slices.DeleteFunc(slices.Clone(units), func(unit input.Unit) bool {
		isNeeded, surveyed := needed[unit.Name]
		return surveyed && !isNeeded && !unit.Pipe
	})
	// The new documents count from 0, so the old ones that stay have negative numbers.
	stays := u.Revision().Stays
	numbers := make([]int, len(stays)+1)
	for number, stays := range slices.Backward(stays) {
		if numbers[number] = numbers[number+1]; stays {
			numbers[number]--
		}
	}
	return c.Choosing(units, func(f *document.File) input.Choice {
		key := name{f.Archive, f.Path}
		if len(waiting[key]) == 0 || f.Piped != waiting[key][0].Piped {
			return input.Choice{}
		}
		a := waiting[key][0]
		waiting[key] = waiting[key][1:]
		a.first, a.hasher = f.First, u.known.hasher(&a.second)
		return input.Choice{Skip: a.skipped, Hasher: a.hasher, Twin: func(record int) (int, bool) {
			switch t := a.shared[record]; {
			case t == nil:
				return 0, false
			case t.of != nil:
				return t.of.first + t.number, true
			default:
				return numbers[t.number], true
			}
		}}
	})
}

// Confirm fails unless each file that takes an old one's place still started as in the
// survey when [Update.Rest] read it, and each that shares records was the same.
func (u *Update) Confirm() error {
	involved := map[*arrival]bool{}
	for _, a := range u.arrivals {
		for _, t := range a.shared {
			involved[a], involved[t.of] = true, true
		}
	}
	for _, a := range u.arrivals {
		old := a.continues
		lostStart := old != nil && !a.skipped && old.digest.Size > 0 && slices.Contains(a.starts, old.digest) && !slices.Contains(a.second, old.digest)
		if lostStart || involved[a] && (a.hasher == nil || !slices.Equal(a.Parts, []document.Digest{a.hasher.Digest()})) {
			return fmt.Errorf("%s changed while it was read, so the index was left as it is; run the command again", a.Path)
		}
	}
	return nil
}
