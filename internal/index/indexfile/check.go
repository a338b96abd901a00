package indexfile

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// Check reads the whole file, and fails unless every checksum is right and the
// document table is sound. It does not look inside the sections of layouts and
// grids. It needs no Guard.
func (f *File) Check(ctx context.Context) error {
	return f.Guard(func() error {
		if err := checkHeader(f.data); err != nil {
			return err
		}
		if _, _, err := findContents(f.data); err != nil {
			return err
		}
		for _, s := range f.Segments {
			if err := s.Check(ctx, nil); err != nil {
				return err
			}
		}
		if err := f.Shared.checkSections(ctx, nil); err != nil {
			return err
		}
		_, err := f.History()
		return err
	})
}

// Check is [File.Check] for a segment's document table, and for those of its sections
// that are chosen, or with nil all.
func (s *Stored) Check(ctx context.Context, chosen func(section string) bool) error {
	return s.Guard(new(bool), func() error {
		if err := s.checkSections(ctx, chosen); err != nil {
			return err
		}
		if err := s.checkDocuments(ctx); err != nil {
			return err
		}
		return s.checkNameOrder(ctx)
	})
}

// checkSections sums also the sections that were checked before.
func (s *Stored) checkSections(ctx context.Context, chosen func(string) bool) error {
	for i, section := range s.Sections {
		if chosen != nil && !chosen(section.Name) {
			continue
		}
		data, err := s.padded(i)
		if err != nil {
			return err
		}
		var crc uint32
		for chunk := range slices.Chunk(data, chunkSize) {
			if err := ctx.Err(); err != nil {
				return err
			}
			crc = document.UpdateCRC(crc, chunk)
		}
		if err := s.accept(i, crc); err != nil {
			return err
		}
		if padding := data[section.size:]; bytes.Count(padding, []byte{0}) != len(padding) {
			return wire.Corruptf("section %q: its padding is not zero", section.Name)
		}
	}
	return nil
}

func (s *Stored) checkDocuments(ctx context.Context) error {
	if _, err := s.Table(); err != nil {
		return err
	}
	if err := cmp.Or(s.checkSources(SourcesSection, &s.sources), s.checkSources(ArchivesSection, &s.archives)); err != nil {
		return err
	}
	c, err := s.loadRuns()
	if err != nil {
		return err
	}
	if s.Ending() > 0 && (Place{s.head, s, s.First}).Lost() && s.head != s {
		return nil // the runs of its first document cannot be checked
	}
	owned := 0
	for row := range s.Ending() {
		info, err := s.file.Info(s.First + row)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		owned += len(info.Lower)
	}
	if owned != c.starts.Len() {
		return wire.Corruptf("section %q: documents own %d of its %d runs", CaseSection, owned, c.starts.Len())
	}
	return nil
}

// checkNameOrder needs no set of the documents seen: entries that are in range
// and strictly ascend are a permutation.
func (s *Stored) checkNameOrder(ctx context.Context) error {
	n, err := s.loadNames()
	if err != nil {
		return err
	}
	var name, previous []byte
	for rank := range s.Ending() {
		row := n.byName.Get(rank)
		if row >= uint64(s.Ending()) {
			return wire.Corruptf("section %q: it lists document %d of %d", NamesSection, row, s.Ending())
		}
		name, err = n.names.get(name, int(row))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if rank > 0 && cmp.Or(bytes.Compare(previous, name), cmp.Compare(n.byName.Get(rank-1), row)) >= 0 {
			return wire.Corruptf("section %q: name %d is out of order", NamesSection, rank)
		}
		name, previous = previous, name
	}
	return nil
}
