package query

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
)

// ErrNoHistory means that an index records no commits: it is not of a git
// repository, or has format 1.
var ErrNoHistory = errors.New("the index records no git history; build it again with --git")

// A Log says how the matches of a query came and went in a git history.
type Log struct {
	// Changes come by pattern, and for each pattern oldest first, with parents
	// before their children.
	Changes []Change
	// Incomplete lists, in ascending order, the paths that hold a match and whose
	// changes are not all known. Some of their versions were removed from the
	// index, or came from one of format 1.
	Incomplete []string
}

// A Change is a commit in which the number of matches in a file changed.
type Change struct {
	// Pattern is the pattern's place in the query, from 0.
	Pattern int
	// Commit is the commit's id, and Date its committer's date.
	Commit string
	Date   time.Time
	Path   string
	// Before and After count the matches in the file, with 0 for no file. In a
	// merge, Before is that of the first parent.
	Before, After int64
	// Document is the first that has a match of the file as the commit left it, or if there is none, as it was before.
	Document int
}

// Log answers what "git log --all --no-renames -S" does, from the commits that
// were recorded when the index was built. It fails with [ErrNoHistory] if there
// are none.
//
// A merge mostly repeats what its parents did. It is listed only if the file has
// a match and had none in any parent, or the other way round.
//
// A document that [Index.Within] leaves out counts as having no match, so choose
// all the versions of a path or none.
func (x *Index) Log(ctx context.Context, q *Query) (Log, error) {
	if err := x.enter(); err != nil {
		return Log{}, err
	}
	defer x.leave()
	x = new(x.nested(x.searched))
	var h *history.History
	for _, f := range x.files {
		ofFile, err := f.History()
		if err != nil {
			return Log{}, err
		}
		h = history.Merge(h, ofFile)
	}
	if h == nil {
		return Log{}, x.files[0].Blame(ErrNoHistory)
	}
	tallies, err := x.TallyMatches(ctx, q)
	if err != nil {
		return Log{}, err
	}
	var log Log
	finder := h.NewFinder()
	for pattern, tally := range tallies {
		if err := ctx.Err(); err != nil {
			return Log{}, err
		}
		hits, incomplete, err := x.hitsByVersion(h, finder, tally)
		if err != nil {
			return Log{}, err
		}
		log.Changes = appendChanges(log.Changes, pattern, h, hits)
		log.Incomplete = append(log.Incomplete, incomplete...)
	}
	slices.Sort(log.Incomplete)
	log.Incomplete = slices.Compact(log.Incomplete)
	return log, nil
}

// hitsByVersion adds up a tally for each version of a history. It also returns the
// paths with hits whose changes the history does not have in full.
func (x *Index) hitsByVersion(h *history.History, finder history.Finder, tally []DocumentHits) (hits []DocumentHits, incomplete []string, err error) {
	hits = make([]DocumentHits, len(h.Versions))
	// A version that was appended or merged twice has each of its names in two
	// segments, and counts once. Namesakes within a segment are different records.
	segments := map[string]*indexfile.Stored{}
	for _, entry := range tally {
		var last *indexfile.Stored
		name, err := at(x, entry.Document, func(p place) (string, error) { last = p.Tail; return p.Name() })
		if err != nil {
			return nil, nil, err
		}
		version, found := finder.Find(name)
		_, path, versioned := document.CutCommit(name)
		if !found {
			if versioned {
				incomplete = append(incomplete, path)
			}
			continue
		}
		if _, gap := slices.BinarySearch(h.Gaps, h.Versions[version].Path); gap {
			incomplete = append(incomplete, h.Versions[version].Path)
		}
		if hits[version].Hits == 0 {
			hits[version].Document = entry.Document
		}
		if path == h.Versions[version].Path {
			hits[version].Hits = entry.Hits // the document is the whole version
		} else if first, seen := segments[name]; !seen || first == last {
			segments[name] = last
			hits[version].Hits += entry.Hits
		}
	}
	return hits, incomplete, nil
}

func appendChanges(changes []Change, pattern int, h *history.History, hits []DocumentHits) []Change {
	hitsOf := func(version int) int64 {
		if version == history.Absent {
			return 0
		}
		return hits[version].Hits
	}
	for i := range h.Commits {
		commit := &h.Commits[i]
		for _, change := range commit.Changes {
			before, after := hitsOf(change.Before[0]), hitsOf(change.After)
			inherited := len(change.Before) > 1 &&
				slices.ContainsFunc(change.Before, func(version int) bool { return (hitsOf(version) > 0) == (after > 0) })
			if before != after && !inherited {
				holder := change.After
				if after == 0 {
					holder = change.Before[0]
				}
				changes = append(changes, Change{pattern, commit.ID, commit.Date(), change.Path, before, after, hits[holder].Document})
			}
		}
	}
	return changes
}
