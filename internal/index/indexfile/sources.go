package indexfile

import (
	"slices"
	"sort"
	"strings"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/succinct/packed"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// Sources are stored for runs of documents. Either all documents of a run have
// one source, as the records of a FASTA file do, or the source of each is its
// name less a fixed number of leading bytes: none for plain files, and the
// commit for versions from git. A segment in which no document has a source has
// no [SourcesSection].

// A sourcesWriter builds a [SourcesSection]. The zero value is empty.
type sourcesWriter struct {
	starts []int // the first document of each run
	// skips has 0 for a run whose source is in shared, and otherwise one more
	// than the number of bytes to drop from each name.
	skips  []int
	shared stringsWriter
	known  bool // some document has a source
}

func (w *sourcesWriter) add(row int, name, source string) {
	skip := 0
	if source != "" && strings.HasSuffix(name, source) {
		skip = 1 + len(name) - len(source)
	}
	w.known = w.known || source != ""
	if len(w.skips) > 0 {
		current := w.skips[len(w.skips)-1]
		if current == 0 && source == w.shared.previous || current > 0 && current == skip {
			return
		}
	}
	w.starts, w.skips = append(w.starts, row), append(w.skips, skip)
	if skip > 0 {
		source = ""
	}
	w.shared.add(source)
}

func (w *sourcesWriter) bytes() int { return 2*8*len(w.starts) + len(w.shared.records) }

func (w *sourcesWriter) section() []byte {
	var out wire.Writer
	writeArray(&out, w.starts)
	writeArray(&out, w.skips)
	w.shared.write(&out)
	return out.Data()
}

// sources is a segment's [SourcesSection], read in place.
type sources struct {
	starts, skips packed.Array
	shared        stringList
}

// Has reports whether the segment has a section.
func (e *Entry) Has(section string) bool {
	return slices.ContainsFunc(e.Sections, func(s SectionEntry) bool { return s.Name == section })
}

func (s *Stored) loadSources(section string, cache *atomic.Pointer[sources]) (*sources, error) {
	return load(s, cache, section, func(r *wire.Reader) sources {
		starts := packed.Read(r)
		if starts.Len() == 0 || starts.Len() > s.Ending() || starts.Get(0) != 0 {
			r.Failf("its %d runs do not cover %d documents", starts.Len(), s.Ending())
		}
		return sources{starts, readArray(r, starts.Len()), readStrings(r, section, starts.Len())}
	})
}

// checkSources fails unless the runs ascend, which the search for one assumes.
func (s *Stored) checkSources(section string, cache *atomic.Pointer[sources]) error {
	if !s.Has(section) {
		return nil
	}
	list, err := s.loadSources(section, cache)
	if err != nil {
		return err
	}
	for run := 1; run < list.starts.Len(); run++ {
		if start := list.starts.Get(run); start <= list.starts.Get(run-1) || start >= uint64(s.Ending()) {
			return wire.Corruptf("section %q: run %d cannot start at document %d", section, run, start)
		}
	}
	return nil
}

// Source returns the file or archive member that the document came from, or ""
// if none was recorded.
func (p Place) Source() (string, error) { return p.origin(SourcesSection, &p.Tail.sources) }

// origin returns the document's string in a section of this form.
func (p Place) origin(section string, cache *atomic.Pointer[sources]) (string, error) {
	if !p.Tail.Has(section) || p.Tail.lost.Load() {
		return "", nil
	}
	list, err := p.Tail.loadSources(section, cache)
	if err != nil {
		return "", err
	}
	run := sort.Search(list.starts.Len(), func(i int) bool { return list.starts.Get(i) > uint64(p.row()) }) - 1
	skip := list.skips.Get(run)
	if skip == 0 {
		var buffer [256]byte
		source, err := list.shared.get(buffer[:], run)
		return string(source), p.Tail.Blame(err)
	}
	name, err := p.Name()
	if err != nil {
		return "", err
	}
	if skip > uint64(len(name)) {
		return "", p.Tail.Blame(wire.Corruptf("section %q: the name of document %d is too short to hold its source", section, p.Number))
	}
	return name[skip-1:], nil
}
