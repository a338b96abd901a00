package query

import (
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
)

// Stats describes an index.
type Stats struct {
	// Format is the version of the file format.
	Format int
	// TextBytes is the sum of the lengths of the documents.
	TextBytes int64
	// Documents counts all documents, and Sequences the FASTA and FASTQ records.
	Documents, Sequences int
	// Symbols (n) and GrammarSize (N) are summed over the segments, and Height
	// is that of the tallest.
	Symbols, GrammarSize, Height int64
	// FileBytes is the size of the file.
	FileBytes int64
	// MetadataBytes is how much of it holds names, headers, case, sources, files
	// with their residues, and the commits of a git history.
	MetadataBytes int64
	// Sections adds up to FileBytes. Sections of one name are summed over the
	// segments, and "header", "contents" and "trailer" are listed too.
	Sections []SectionStats
	// Segments describes each segment.
	Segments []SegmentStats
}

// SegmentStats describes a segment: a complete index of a run of documents.
type SegmentStats struct {
	// FirstDocument and Documents give the run. A document that is split
	// belongs to the run of each segment that has a piece of it.
	FirstDocument, Documents int
	// TextBytes is the length of the text in the segment.
	TextBytes int64
	// Symbols, GrammarSize and Height are the grammar's n, N and h.
	Symbols, GrammarSize, Height int64
	// Stages built the segment, in this order.
	Stages []Stage
	// Sections come in the order of the file.
	Sections []SectionStats
}

// SectionStats gives the name of a part of the file, and its size with padding.
type SectionStats struct {
	Name  string
	Bytes int64
}

// A Stage records one step of the pipeline that built a segment.
type Stage struct {
	// Stage is the step, such as "builder", and Name its implementation.
	Stage, Name string
	// Options holds values of type bool, int64, float64, string and []string. A
	// whole number is always an int64.
	Options map[string]any
}

var metadataSections = []string{indexfile.NamesSection, indexfile.CaseSection, indexfile.SourcesSection, indexfile.ArchivesSection, indexfile.HistorySection,
	indexfile.FilesSection, indexfile.ResidueSection}

// Stats describes the whole index. It reads no section, and needs no plugin.
func (x *Index) Stats() (Stats, error) {
	stats := Stats{Documents: x.documents}
	places := map[string]int{}
	add := func(section SectionStats) {
		if _, ok := places[section.Name]; !ok {
			places[section.Name] = len(stats.Sections)
			stats.Sections = append(stats.Sections, SectionStats{Name: section.Name})
		}
		stats.Sections[places[section.Name]].Bytes += section.Bytes
		if slices.Contains(metadataSections, section.Name) {
			stats.MetadataBytes += section.Bytes
		}
	}
	err := x.eachFile(func(f *file) error {
		stats.Format, stats.FileBytes = max(stats.Format, f.Format), stats.FileBytes+int64(f.Size())
		add(SectionStats{"header", indexfile.HeaderSize})
		for _, s := range f.segments {
			segment := s.stats()
			for _, section := range segment.Sections {
				add(section)
			}
			stats.Segments = append(stats.Segments, segment)
			stats.TextBytes += s.TextBytes
			stats.Sequences += s.Sequences
			stats.Symbols += s.Symbols
			stats.GrammarSize += s.GrammarSize
			stats.Height = max(stats.Height, s.Height)
		}
		for _, section := range f.Shared.Sections {
			add(SectionStats{section.Name, int64(section.Bytes())})
		}
		add(SectionStats{"contents", int64(f.ContentsSize())})
		add(SectionStats{"trailer", indexfile.TrailerSize})
		return nil
	})
	if err != nil {
		return Stats{}, err
	}
	return stats, nil
}

// stats shares no memory with the segment, so the caller may change it.
func (s *segment) stats() SegmentStats {
	stats := SegmentStats{
		FirstDocument: s.firstDocument, Documents: s.Pieces, TextBytes: s.TextBytes,
		Symbols: s.Symbols, GrammarSize: s.GrammarSize, Height: s.Height,
	}
	for _, stage := range s.Stages {
		options := make(map[string]any, len(stage.Options))
		for name, value := range stage.Options {
			if list, ok := value.([]string); ok {
				value = slices.Clone(list)
			}
			options[name] = value
		}
		stats.Stages = append(stats.Stages, Stage{stage.Stage, stage.Name, options})
	}
	for _, section := range s.Sections {
		stats.Sections = append(stats.Sections, SectionStats{section.Name, int64(section.Bytes())})
	}
	return stats
}
