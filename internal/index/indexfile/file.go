package indexfile

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"

	"github.com/edsrzf/mmap-go"

	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// A File is an open index. It is safe for concurrent use, except for Close.
// Opening reads the table of contents and nothing else.
//
// Whatever reads a section, which is every method of [Stored] and those of File
// that say so, must run under [File.Guard] or an equivalent.
type File struct {
	Segments []*Stored
	// Documents counts a split document once.
	Documents int
	// Format is the version in the file's header.
	Format int
	// Shared has the sections that belong to no segment. Its Number is -1.
	Shared *Stored

	name, path string // the second is fit to be shown; both are empty if the file was given as bytes
	size       int
	data       []byte // of a remote file, only the header and the end
	remote     *remoteFile
	group      *group
	rank       int // in the group
	mapping    mmap.MMap
	handle     *os.File                           // of the mapped file, or nil if it is not kept open
	contents   int                                // the size of the table of contents
	seal       [2]uint64                          // the last two words of the file when it was opened
	history    atomic.Pointer[history.History]    // once it is decoded
	resize     func(segment int) ([]int64, error) // of a twin
	blocks     blockCache                         // of residues
}

// A group is the files that are searched as one.
type group struct {
	files  []*File
	shared atomic.Pointer[map[string]bool] // the result of sharedSources, once it is known
}

// A Stored is a segment of an open index.
type Stored struct {
	Entry
	// Number is the segment's place in the file, from 0.
	Number int
	// First is the document of piece 0, so piece i belongs to First+i.
	First int
	// Resumes says that this document began in an earlier segment.
	Resumes bool

	file     *File
	head     *Stored      // where the document of piece 0 begins
	before   atomic.Int64 // the result of Before plus one, once it is known
	offsets  []int
	checked  []atomic.Bool
	held     []heldSection // if the file is remote
	pieces   atomic.Pointer[Pieces]
	names    atomic.Pointer[names]
	runs     atomic.Pointer[runs]
	sources  atomic.Pointer[sources]
	archives atomic.Pointer[sources]
	residues atomic.Pointer[residues]
	// lost says that its documents cannot be described: see [File.Survey].
	lost atomic.Bool
}

// Open maps an index file into memory.
func Open(path string) (*File, error) {
	// Opening a pipe would block, so look first.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("%s: %w: it is a directory", path, ErrNotIndex)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s: %w: it is a device, pipe or socket, and an index must be a regular file", path, ErrNotIndex)
	}
	f := &File{name: path, path: path}
	if info.Size() > 0 {
		if err := f.mapFile(); err != nil {
			return nil, err
		}
	}
	if err := f.Guard(f.parse); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *File) mapFile() error {
	file, err := os.Open(f.path)
	if err != nil {
		return err
	}
	f.mapping, err = mmap.Map(file, mmap.RDONLY, 0)
	f.data = f.mapping
	if f.size = len(f.data); err == nil && keepsHandle && f.size >= readChecksumFrom && handles.Load() < maxHandles {
		handles.Add(1)
		f.handle = file
		return nil
	}
	_ = file.Close() // it was only read, and the mapping outlives it
	if err != nil {
		return fmt.Errorf("%s: mapping it into memory: %w", f.path, err)
	}
	return nil
}

// FromBytes opens an index in place. The data must not change afterwards.
func FromBytes(data []byte) (*File, error) {
	f := &File{data: data, size: len(data)}
	if err := f.Guard(f.parse); err != nil {
		return nil, err
	}
	return f, nil
}

// Close unmaps the file. No section may be used afterwards.
func (f *File) Close() error {
	if f.remote != nil {
		f.remote.stop()
	}
	if f.mapping == nil {
		return nil
	}
	if f.handle != nil {
		handles.Add(-1)
		_ = f.handle.Close() // it was only read
	}
	return f.mapping.Unmap()
}

// Size returns the size of the file.
func (f *File) Size() int { return f.size }

// ContentsSize returns the size of the table of contents.
func (f *File) ContentsSize() int { return f.contents }

func (f *File) parse() error {
	if err := checkHeader(f.data); err != nil {
		return err
	}
	contents, end, err := findContents(f.data)
	if err != nil {
		return err
	}
	if end += f.size - len(f.data); f.group == nil {
		f.group = &group{files: []*File{f}}
	}
	f.contents, f.seal = len(contents), f.readSeal()
	f.Format = int(le.Uint32(f.data[len(magic):]))
	r := wire.NewReader("contents", contents)
	offset, text, split := HeaderSize, int64(0), false
	for n := r.Int(len(contents)); n > 0 && r.Err() == nil; n-- {
		s := &Stored{Entry: readEntry(r, end), Number: len(f.Segments), First: f.Documents, Resumes: split, file: f}
		if err := s.check(split); err != nil {
			r.Failf("segment %d: %v", s.Number, err)
		}
		offset = s.placeSections(r, offset, end)
		// A document takes three bytes or more for its name, before compression.
		if text += s.TextBytes; text > MaxText || f.Documents+s.Ending() > expanded(end) {
			r.Failf("segment %d has more text or documents than can be", s.Number)
		}
		s.head = s
		if split {
			s.head = f.Segments[s.Number-1].headOf(s.First)
		}
		f.Segments, f.Documents, split = append(f.Segments, s), f.Documents+s.Ending(), s.Continues
	}
	if split {
		r.Failf("the last segment leaves a document unfinished")
	}
	f.Shared = &Stored{Number: -1, file: f}
	if f.Format > 1 {
		f.Shared.Sections = readSectionEntries(r, end)
		offset = f.Shared.placeSections(r, offset, end)
	}
	if offset != end {
		r.Failf("the sections end at byte %d, not %d", offset, end)
	}
	return r.Close()
}

// placeSections notes where each section starts, the first at offset, and returns
// where the last ends. It fails r if that is past end.
func (s *Stored) placeSections(r *wire.Reader, offset, end int) int {
	if s.checked = make([]atomic.Bool, len(s.Sections)); s.file.remote != nil {
		s.held = make([]heldSection, len(s.Sections))
	}
	for _, section := range s.Sections {
		s.offsets = append(s.offsets, offset)
		offset += section.Bytes()
		if offset > end {
			r.Failf("section %q ends at byte %d, past %d", section.Name, offset, end)
		}
	}
	return offset
}

// Section returns a section by name. It checks the checksum on first use, and
// decompresses a compressed section on every use.
func (s *Stored) Section(name string) ([]byte, error) {
	i := s.find(name)
	if i < 0 {
		return nil, wire.Corruptf("section %q is missing", name)
	}
	data, err := s.padded(i)
	if err == nil && !s.checked[i].Load() {
		err = s.accept(i, s.sectionChecksum(i, data))
	}
	if err != nil {
		return nil, err
	}
	section := s.Sections[i]
	if data = data[:section.size:section.size]; section.compressed {
		return decompress(name, data)
	}
	return data, nil
}

func (s *Stored) find(name string) int {
	return slices.IndexFunc(s.Sections, func(section SectionEntry) bool { return section.Name == name })
}

// accept marks section i as checked, if crc is its checksum.
func (s *Stored) accept(i int, crc uint32) error {
	section := s.Sections[i]
	if crc != section.crc {
		return wire.Corruptf("section %q (bytes %d to %d of the file) has checksum %08x, not %08x; restore the index from a copy, read the rest with --keep-going, or mend it with remove --damaged",
			section.Name, s.offsets[i], s.offsets[i]+section.Bytes(), crc, section.crc)
	}
	s.checked[i].Store(true)
	return nil
}

func (s *Stored) padded(i int) ([]byte, error) {
	if s.file.remote != nil {
		s.readAhead(i)
		return s.fetch(i, false)
	}
	return s.file.data[s.offsets[i]:][:s.Sections[i].Bytes()], nil
}

// Blame adds the segment's number to an error about damage, unless it has one.
func (s *Stored) Blame(err error) error {
	if _, done := errors.AsType[*segmentError](err); done || !errors.Is(err, wire.ErrCorrupt) {
		return err
	}
	return &segmentError{s.Number, err}
}

type segmentError struct {
	number int
	err    error
}

func (e *segmentError) Error() string { return fmt.Sprintf("segment %d: %v", e.number, e.err) }
func (e *segmentError) Unwrap() error { return e.err }
