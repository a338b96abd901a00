package indexfile

import (
	"cmp"
	"context"
	"encoding/binary"
	"io/fs"
	"math"
	"slices"
	"time"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
)

// The bits of a file's flags, above its permissions.
const (
	fileIsFolder = 1 << (9 + iota)
	fileIsLink
	fileCompressed
	filePiped
	fileEarlier
	fileResumes
	fileHasTime
	fileSamplesShift = 9 + iota
	fileLossShift    = fileSamplesShift + 2
)

// AddFiles adds files to the list, whose documents are numbered from first. One that
// resumes is joined to the file before it.
func (e *Encoder) AddFiles(files []document.File, first int) {
	e.files = slices.Grow(e.files, len(files))
	for _, f := range files {
		f = f.Shifted(first)
		if n := len(e.files); !f.Resumes || n == 0 || e.files[n-1].Path != f.Path {
			e.files = append(e.files, f)
			continue
		}
		whole := &e.files[len(e.files)-1]
		whole.Documents, whole.Loss = whole.Documents+f.Documents, cmp.Or(whole.Loss, f.Loss)
		whole.Samples = max(whole.Samples, f.Samples)
		if whole.Parts = slices.Concat(whole.Parts, f.Parts); whole.Loss == document.Unread {
			whole.Parts = nil
		}
	}
}

// Files returns the list so far. The caller must not change it.
func (e *Encoder) Files() []document.File { return e.files }

// encodeFiles puts the folders first. It keeps like with like, which compresses best.
func encodeFiles(files []document.File) []byte {
	ordered := make([]*document.File, 0, len(files))
	for _, folders := range []bool{true, false} {
		for i := range files {
			if files[i].Mode.IsDir() == folders {
				ordered = append(ordered, &files[i])
			}
		}
	}
	var paths, numbers, hashes []byte
	var seconds int64
	end := 0 // of the documents so far
	for _, file := range ordered {
		f := *file
		if f.Mode.IsDir() {
			f.First = 0
		}
		flags := uint64(f.Mode.Perm()) | uint64(f.Samples)<<fileSamplesShift | uint64(f.Loss)<<fileLossShift
		for i, set := range []bool{f.Mode.IsDir(), f.Mode&fs.ModeSymlink != 0, f.Compressed, f.Piped, f.Earlier, f.Resumes, !f.Modified.IsZero()} {
			flags |= uint64(bit(set)) * fileIsFolder << i
		}
		for _, n := range []int{len(f.Path), len(f.Archive), len(f.Link), int(flags), f.First - end, f.Documents, len(f.Parts), len(f.Shared)} {
			numbers = binary.AppendVarint(numbers, int64(n))
		}
		if !f.Modified.IsZero() {
			numbers = binary.AppendVarint(binary.AppendVarint(numbers, f.Modified.Unix()-seconds), int64(f.Modified.Nanosecond()))
			seconds = f.Modified.Unix()
		}
		for _, part := range f.Parts {
			numbers, hashes = binary.AppendVarint(numbers, part.Size), append(append(hashes, part.Hash[:]...), part.Head[:]...)
		}
		paths, end = append(paths, f.Path+f.Archive+f.Link...), f.First+f.Documents
		previous := document.Shared{Document: f.First}
		for _, s := range f.Shared {
			for _, n := range []int{s.After - previous.After, s.Document - previous.Document, s.LineWidth<<2 | int(bit(s.BlankAfter)<<1|bit(s.CRLF)), len(s.Residue)} {
				numbers = binary.AppendVarint(numbers, int64(n))
			}
			paths, previous = append(paths, s.Residue...), s
		}
	}
	var w wire.Writer
	w.Bytes(paths)
	w.Bytes(numbers)
	w.Bytes(hashes)
	return w.Data()
}

// A fileReader decodes a [FilesSection].
type fileReader struct {
	*wire.Reader
	paths, numbers, hashes []byte
	seconds                int64
	end                    int
}

func (r *fileReader) number(least, most int64) int64 {
	n, size := binary.Varint(r.numbers)
	if size <= 0 || n < least || n > most {
		r.Failf("it has the number %d where one from %d to %d belongs", n, least, most)
		return 0
	}
	r.numbers = r.numbers[size:]
	return n
}

func (r *fileReader) count(most int) int { return int(r.number(0, int64(most))) }

func (r *fileReader) text() (text string) {
	n := r.count(len(r.paths))
	text, r.paths = string(r.paths[:n]), r.paths[n:]
	return text
}

func (r *fileReader) file(documents int) (f document.File) {
	f.Path, f.Archive, f.Link = r.text(), r.text(), r.text()
	flags := r.count(int(document.NumLosses)<<fileLossShift - 1)
	f.Mode, f.Loss = fs.FileMode(flags)&fs.ModePerm, document.Loss(flags>>fileLossShift)
	f.Samples = document.Samples(flags >> fileSamplesShift & 3)
	if flags&fileIsFolder != 0 {
		f.Mode |= fs.ModeDir
	} else if flags&fileIsLink != 0 {
		f.Mode |= fs.ModeSymlink
	}
	f.Compressed, f.Piped, f.Earlier, f.Resumes = flags&fileCompressed != 0, flags&filePiped != 0, flags&fileEarlier != 0, flags&fileResumes != 0
	f.First = r.end + r.count(documents-r.end)
	f.Documents = r.count(documents - f.First)
	r.end = f.First + f.Documents
	const hashSize = len(document.Digest{}.Hash) + len(document.Digest{}.Head)
	parts, shared := r.count(len(r.hashes)/hashSize), r.count(len(r.numbers))
	if flags&fileHasTime != 0 {
		r.seconds += r.number(math.MinInt64, math.MaxInt64)
		f.Modified = time.Unix(r.seconds, r.number(0, 1e9-1)).UTC()
	}
	for range parts {
		part := document.Digest{Size: r.number(0, MaxText), Hash: [16]byte(r.hashes), Head: [4]byte(r.hashes[16:])}
		f.Parts, r.hashes = append(f.Parts, part), r.hashes[hashSize:]
	}
	for s := (document.Shared{Document: f.First}); len(f.Shared) < shared && r.Err() == nil; f.Shared = append(f.Shared, s) {
		s.After += r.count(f.Documents - s.After)
		s.Document += int(r.number(int64(-s.Document), int64(documents-1-s.Document)))
		style := r.count(math.MaxInt)
		s.LineWidth, s.BlankAfter, s.CRLF, s.Residue = style>>2, style&2 != 0, style&1 != 0, r.text()
	}
	return f
}

// Files lists the files of the index, in the order of their documents. Every document is
// of one: for those that the index has no record of, it is made up from their sources.
// It needs no Guard.
func (f *File) Files(ctx context.Context) (files []document.File, err error) {
	var recorded []document.File
	if f.Shared.Has(FilesSection) && !f.Shared.lost.Load() {
		if recorded, err = f.recordedFiles(); err != nil {
			return nil, err
		}
	}
	end, shared := 0, map[int]bool{}
	for _, file := range recorded {
		for _, s := range file.Shared {
			shared[s.Document] = true
		}
	}
	for _, next := range append(recorded, document.File{First: f.Documents}) {
		if files, err = f.appendUnrecorded(ctx, files, end, next.First, shared); err != nil {
			return nil, err
		}
		files, end = append(files, next), next.First+next.Documents
	}
	return files[:len(files)-1], nil
}

func (f *File) recordedFiles() (files []document.File, err error) {
	err = f.Guard(func() error {
		data, err := f.Shared.Section(FilesSection)
		if err != nil {
			return err
		}
		in := wire.NewReader(FilesSection, data)
		r := &fileReader{Reader: in, paths: in.Bytes(), numbers: in.Bytes(), hashes: in.Bytes()}
		for len(r.numbers) > 0 && r.Err() == nil {
			files = append(files, r.file(f.Documents))
		}
		return r.Close()
	})
	return files, err
}

// appendUnrecorded appends the files of the documents in [from, to) that none shares. A plain document is
// a file, and so are neighbouring sequences of one source.
func (f *File) appendUnrecorded(ctx context.Context, files []document.File, from, to int, shared map[int]bool) ([]document.File, error) {
	joins := false // the last file takes more sequences
	for number := from; number < to; number++ {
		if shared[number] {
			joins = false
			continue
		}
		info, err := f.Describe(number)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		path := info.Name
		if commit, _, versioned := document.CutCommit(info.Name); info.Sequence && info.Source != "" && versioned {
			path = commit + ":" + info.Source
		} else if info.Sequence {
			path = cmp.Or(info.Source, info.Name)
		}
		if last := len(files) - 1; joins && info.Sequence && files[last].Path == path && files[last].Archive == info.Archive {
			files[last].Documents++
			continue
		}
		joins = info.Sequence && info.Source != ""
		files = append(files, document.File{Path: path, Archive: info.Archive, First: number, Documents: 1, Loss: document.Unrecorded})
	}
	return files, nil
}
