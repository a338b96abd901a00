package indexfile

import (
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// History returns the commits that the file records, or nil. The caller must not
// change them. It needs no Guard.
func (f *File) History() (h *history.History, err error) {
	if !f.Shared.Has(HistorySection) {
		return nil, nil
	}
	if h = f.history.Load(); h != nil {
		return h, nil
	}
	err = f.Guard(func() error {
		data, err := f.Shared.Section(HistorySection)
		if err != nil {
			return err
		}
		if h, err = history.Decode(data); err != nil {
			return wire.Corruptf("section %q: %v", HistorySection, err)
		}
		f.history.Store(h)
		return nil
	})
	return h, err
}

// AddHistory merges h, which may be nil, into the history that the index records.
func (e *Encoder) AddHistory(h *history.History) { e.history = history.Merge(e.history, h) }

// writeShared writes the sections that belong to no segment.
func (e *Encoder) writeShared(ctx context.Context) (entries []SectionEntry, _ error) {
	if e.history != nil {
		data, err := e.history.Encode()
		if err != nil {
			return nil, err
		}
		allArchived := !slices.ContainsFunc(e.entries, func(s Entry) bool { return !s.archived() })
		entry, err := e.writeSection(ctx, HistorySection, data, allArchived)
		if entries = append(entries, entry); err != nil {
			return nil, err
		}
	}
	// A file that was made up from its documents can be made up again.
	files := slices.DeleteFunc(slices.Clone(e.files), func(f document.File) bool { return f.Loss == document.Unrecorded && f.Parts == nil })
	if len(files) == 0 {
		return entries, nil
	}
	entry, err := e.writeSection(ctx, FilesSection, encodeFiles(files), true)
	return append(entries, entry), err
}
