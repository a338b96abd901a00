package indexfile

import (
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
	shared, err := p.Tail.file.sharedSources()
	if len(shared) > 0 && shared[path.Clean(source)] {
		source = document.WholePath(archive, source)
	}
	return source, err
}

// sharedSources returns the paths that the index has from more than one place.
// Two goroutines may both work them out, to the same end.
func (f *File) sharedSources() (map[string]bool, error) {
	if shared := f.shared.Load(); shared != nil {
		return *shared, nil
	}
	shared := map[string]bool{}
	single, err := f.hasOneArchive()
	if err != nil {
		return nil, err
	}
	firstArchive := map[string]string{} // by source
	for number := 0; number < f.Documents && !single; number++ {
		p, err := f.Place(number)
		if err != nil {
			return nil, err
		}
		source, err := p.Source()
		if err != nil {
			return nil, err
		}
		archive, err := p.Archive()
		if err != nil {
			return nil, err
		}
		source = path.Clean(source)
		if first, seen := firstArchive[source]; !seen {
			firstArchive[source] = archive
		} else if first != archive {
			shared[source] = true
		}
	}
	f.shared.Store(&shared)
	return shared, nil
}

// hasOneArchive reports whether all documents come from the same archive. It looks
// only at the first of each segment, and spares most indexes a pass over all.
func (f *File) hasOneArchive() (bool, error) {
	archives := map[string]bool{}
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
	return len(archives) == 1, nil
}
