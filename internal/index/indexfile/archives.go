package indexfile

import (
	"context"
	"path"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// An [ArchivesSection] has the form of a [SourcesSection], and gives the archive
// that each document's source is a member of.

// Archive returns the archive that holds the document's source, or "".
func (p Place) Archive() (string, error) { return p.origin(ArchivesSection, &p.Tail.archives) }

// DistinctSource returns the document's source, spelled so that it differs from
// every other source of the index. A member is spelled ARCHIVE/MEMBER if the index
// has its path from another archive too, or from a file.
func (p Place) DistinctSource() (string, error) {
	source, err := p.Source()
	if err != nil {
		return "", err
	}
	archive, err := p.Archive()
	if archive == "" || err != nil {
		return source, err
	}
	shared, err := p.Tail.file.group.sharedSources()
	if len(shared) > 0 && shared[path.Clean(source)] {
		source = document.WholePath(archive, source)
	}
	return source, err
}

// sharedSources returns the paths that the index has from more than one place.
// Two goroutines may both work them out, to the same end.
func (g *group) sharedSources() (map[string]bool, error) {
	if shared := g.shared.Load(); shared != nil {
		return *shared, nil
	}
	shared := map[string]bool{}
	single, err := g.hasOneArchive()
	firstArchive := map[string]string{} // by source
	for i := 0; i < len(g.files) && !single && err == nil; i++ {
		err = g.files[i].EachDocument(context.Background(), func(_ int, info *document.Info) {
			source := path.Clean(info.Source)
			if first, seen := firstArchive[source]; !seen {
				firstArchive[source] = info.Archive
			} else if first != info.Archive {
				shared[source] = true
			}
		})
	}
	if err == nil {
		g.shared.Store(&shared)
	}
	return shared, err
}

// hasOneArchive reports whether all documents come from the same archive. It looks
// only at the first of each segment, and spares most indexes a pass over all.
func (g *group) hasOneArchive() (bool, error) {
	archives := map[string]bool{}
	for _, f := range g.files {
		for _, s := range f.Segments {
			if s.Ending() == 0 {
				continue
			}
			archive, err := Place{Tail: s, Number: s.First}.Archive()
			if archive == "" || err != nil || s.archives.Load().starts.Len() > 1 {
				return false, err
			}
			archives[archive] = true
		}
	}
	return len(archives) == 1, nil
}
