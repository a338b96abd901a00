package indexfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// A Stage records one step of the pipeline that built a segment.
type Stage struct {
	// Stage is the step, such as "builder", and Name its implementation.
	Stage, Name string
	// Options holds values of type bool, int64, float64, string and []string.
	// A whole float64 is read back as an int64.
	Options map[string]any
}

// An Entry is what the table of contents says about a segment.
type Entry struct {
	// Pieces counts the documents with a root in the segment. All end in it,
	// except for the last if Continues is set.
	Pieces    int
	Continues bool
	// Full says that the memory budget ended the segment, and Chosen that its layout was chosen
	// by its size.
	Full, Chosen bool
	// Sequences counts the sequences among the documents that end here.
	Sequences int
	// TextBytes is the sum of the pieces' lengths.
	TextBytes int64
	// Symbols, GrammarSize and Height are the grammar's n, N and h.
	Symbols, GrammarSize, Height int64
	Stages                       []Stage
	// Sections come in the order of the file.
	Sections []SectionEntry
}

// A SectionEntry is what the table of contents says about a section.
type SectionEntry struct {
	Name string
	size int
	crc  uint32 // of the section with its padding
	// compressed says that the bytes in the file, which size and crc describe,
	// are the section's compressed form.
	compressed bool
}

// Bytes returns the room that the section takes in the file.
func (s SectionEntry) Bytes() int { return s.size + -s.size&7 }

// Ending returns the number of documents that end in the segment.
func (e *Entry) Ending() int {
	if e.Continues {
		return e.Pieces - 1
	}
	return e.Pieces
}

// Uses returns the name of the implementation of a stage, or "".
func (e *Entry) Uses(stage string) string {
	for _, s := range e.Stages {
		if s.Stage == stage {
			return s.Name
		}
	}
	return ""
}

// check holds an entry to the rules of the format. Resumes says that the
// segment before it left a document unfinished.
func (e *Entry) check(resumes bool) error {
	if e.Pieces == 0 && (resumes || e.Continues) {
		return errors.New("it has no piece for a document that is split")
	}
	if e.Sequences > e.Ending() {
		return fmt.Errorf("it has %d sequences among %d documents", e.Sequences, e.Ending())
	}
	stages, sections := []string{LayoutStage}, []string{TableSection, NamesSection, CaseSection}
	if e.Uses(GridStage) != "" || e.Has(GridSection) {
		stages, sections = append(stages, GridStage), append(sections, GridSection)
	}
	for _, stage := range stages {
		if e.Uses(stage) == "" {
			return fmt.Errorf("it does not name its %q stage", stage)
		}
	}
	names := make(map[string]bool, len(e.Sections))
	for _, s := range e.Sections {
		if names[s.Name] {
			return fmt.Errorf("it has two sections named %q", s.Name)
		}
		names[s.Name] = true
	}
	for _, name := range sections {
		if !names[name] {
			return fmt.Errorf("it has no section %q", name)
		}
	}
	return nil
}

func (e *Entry) write(w *wire.Writer) error {
	for _, v := range []int{e.Pieces, int(bit(e.Continues) | bit(e.Full)<<1 | bit(e.Chosen)<<2), e.Sequences} {
		w.Int(v)
	}
	for _, v := range []int64{e.TextBytes, e.Symbols, e.GrammarSize, e.Height} {
		w.Word(uint64(v))
	}
	w.Int(len(e.Stages))
	for _, s := range e.Stages {
		options, err := encodeOptions(s.Options)
		if err != nil {
			return fmt.Errorf("options of stage %s: %w", s.Stage, err)
		}
		w.Bytes([]byte(s.Stage))
		w.Bytes([]byte(s.Name))
		w.Bytes(options)
	}
	writeSectionEntries(w, e.Sections)
	return nil
}

func writeSectionEntries(w *wire.Writer, sections []SectionEntry) {
	w.Int(len(sections))
	for _, s := range sections {
		w.Bytes([]byte(s.Name))
		w.Int(s.size)
		w.Word(uint64(s.crc) | uint64(bit(s.compressed))*compressedFlag)
	}
}

// readEntry copies what it reads, so that an Entry outlives the mapping.
func readEntry(r *wire.Reader, fileSize int) Entry {
	pieces, flags := r.Int(maxPieces), r.Int(7)
	e := Entry{Pieces: pieces, Continues: flags&1 != 0, Full: flags&2 != 0, Chosen: flags&4 != 0, Sequences: r.Int(maxPieces)}
	for _, field := range []*int64{&e.TextBytes, &e.Symbols, &e.GrammarSize, &e.Height} {
		*field = int64(r.Int(MaxText))
	}
	for n := r.Int(fileSize); n > 0 && r.Err() == nil; n-- {
		s := Stage{Stage: string(r.Bytes()), Name: string(r.Bytes())}
		var err error
		if s.Options, err = decodeOptions(r.Bytes()); err != nil {
			r.Failf("options of stage %q: %v", s.Stage, err)
		}
		e.Stages = append(e.Stages, s)
	}
	e.Sections = readSectionEntries(r, fileSize)
	return e
}

func readSectionEntries(r *wire.Reader, fileSize int) (sections []SectionEntry) {
	for n := r.Int(fileSize); n > 0 && r.Err() == nil; n-- {
		name, size, crcAndFlag := string(r.Bytes()), r.Int(fileSize), r.Int(compressedFlag|math.MaxUint32)
		sections = append(sections, SectionEntry{name, size, uint32(crcAndFlag), crcAndFlag&compressedFlag != 0})
	}
	return sections
}

// encodeOptions returns a JSON object with sorted keys. It goes by way of
// decodeOptions, so that it writes nothing that cannot be read, and so that a
// copied segment has the bytes of the original.
func encodeOptions(options map[string]any) ([]byte, error) {
	text, err := json.Marshal(options)
	if err != nil {
		return nil, err
	}
	if options, err = decodeOptions(text); err != nil {
		return nil, err
	}
	return json.Marshal(options)
}

func decodeOptions(text []byte) (map[string]any, error) {
	var raw map[string]json.RawMessage
	if err := json.Unmarshal(text, &raw); err != nil {
		return nil, err
	}
	options := make(map[string]any, len(raw))
	for name, value := range raw {
		var err error
		if options[name], err = decodeOption(value); err != nil {
			return nil, fmt.Errorf("option %q: %w", name, err)
		}
	}
	return options, nil
}

func decodeOption(text []byte) (any, error) {
	switch {
	case text[0] == 'n': // a nil list
		return []string{}, nil
	case text[0] == '[':
		return decodeAs[[]string](text)
	case text[0] == '"':
		return decodeAs[string](text)
	case text[0] == 't' || text[0] == 'f':
		return decodeAs[bool](text)
	case !bytes.ContainsAny(text, ".eE"):
		if n, err := decodeAs[int64](text); err == nil {
			return n, nil
		}
	}
	return decodeAs[float64](text)
}

func decodeAs[T any](text []byte) (any, error) {
	var value T
	err := json.Unmarshal(text, &value)
	return value, err
}
