package query

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/residue"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/internal/system/parallel"
)

// A File is a file, folder or symbolic link that went into an index. It has a Path, an
// Archive if it was a member of one, a Mode, the time when it was Modified, a Link's target,
// and a Size. Its documents are the next Documents from the number First. Its Loss is
// 0 if it comes back byte for byte, and otherwise prints the reason.
type File = document.File

// Files lists all that went into the index, the folders first and then in the order of the documents.
func (x *Index) Files(ctx context.Context) (files []File, err error) {
	err = x.eachFile(func(f *file) error {
		own, err := f.Files(ctx)
		for i := range own {
			own[i] = own[i].Shifted(f.firstDocument)
		}
		files = append(files, own...)
		return err
	})
	if len(x.files) > 1 { // as in one file
		rank := map[bool]int{false: 1}
		slices.SortStableFunc(files, func(a, b File) int { return rank[a.Mode.IsDir()] - rank[b.Mode.IsDir()] })
	}
	return files, err
}

// A restorer has the buffers for one file at a time.
type restorer struct {
	residue.Restorer
	out *bufio.Writer
}

var restorers = sync.Pool{New: func() any { return &restorer{out: bufio.NewWriterSize(nil, 256<<10)} }}

// Restore writes one of the [Index.Files] as it was read, after any decompression. Unless
// it has a Loss, it fails with [ErrCorrupt] if the result does not have the file's hash.
func (x *Index) Restore(ctx context.Context, w io.Writer, f File) error {
	r := restorers.Get().(*restorer)
	defer restorers.Put(r)
	checked := &checkedWriter{ctx: ctx, out: w, file: &f, parts: f.Parts}
	r.out.Reset(checked)
	defer r.out.Reset(nil)
	err := x.whileOpen(func(x *Index) error {
		for number, shared := range f.Records {
			if err := x.restoreDocument(ctx, r, number, shared, f.Loss); err != nil {
				return err
			}
		}
		if err := r.out.Flush(); err != nil {
			return err
		}
		return checked.end()
	})
	if p, unplaced := x.place(f.First); errors.Is(err, ErrCorrupt) && unplaced == nil {
		return p.file.Blame(err)
	}
	return err
}

func (x *Index) restoreDocument(ctx context.Context, r *restorer, number int, shared *document.Shared, loss document.Loss) error {
	if p, err := x.place(number); err == nil && p.textLost() {
		if loss == LostToDamage {
			return p.salvage(ctx, r.out)
		}
		return wire.Corruptf("the text of document %d", number)
	}
	info, err := at(x, number, func(p place) (info document.Info, err error) {
		// A lost residue may have been empty, which the file's hash will show.
		dispensable := p.file.segments[p.Tail.Number].residuesLost.Load() && (loss == document.Exact || loss == LostToDamage)
		if info, err = p.Describe(); err == nil && !dispensable && shared == nil {
			info.Residue, err = p.file.Residue(p.Number)
		}
		return info, err
	})
	if err != nil {
		return err
	}
	if shared != nil {
		if info.LineWidth, info.CRLF, info.BlankAfter = shared.LineWidth, shared.CRLF, shared.BlankAfter; shared.Residue != "" {
			info.Residue = io.NewSectionReader(strings.NewReader(shared.Residue), 0, int64(len(shared.Residue)))
		}
	}
	return r.Restore(r.out, &info, Document{Number: number, Length: info.Length, index: x}.NewReader())
}

// A checkedWriter compares what it passes on with the digests of a file's parts.
type checkedWriter struct {
	ctx    context.Context
	out    io.Writer
	file   *File
	parts  []document.Digest // that are still to come
	hasher document.Hasher
	size   int64 // of the current part so far
}

func (c *checkedWriter) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0 && c.file.Loss == document.Exact; {
		if len(c.parts) == 0 {
			return 0, c.mismatch()
		}
		n := min(int64(len(rest)), c.parts[0].Size-c.size)
		_, _ = c.hasher.Write(rest[:n]) // it cannot fail
		if rest, c.size = rest[n:], c.size+n; c.size == c.parts[0].Size {
			if c.hasher.Digest() != c.parts[0] {
				return 0, c.mismatch()
			}
			c.parts, c.hasher, c.size = c.parts[1:], document.Hasher{}, 0
		}
	}
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.out.Write(p)
}

func (c *checkedWriter) end() error {
	if c.file.Loss == document.Exact && (&File{Parts: c.parts}).Size() > 0 {
		return c.mismatch()
	}
	return nil
}

func (c *checkedWriter) mismatch() error {
	return fmt.Errorf("%w: %q does not come back with the size and the hash that it had", ErrCorrupt, c.file.Path)
}

// verifyFiles restores every file that has a hash, and every residue.
func (x *Index) verifyFiles(ctx context.Context) error {
	files, err := x.Files(ctx)
	if err != nil {
		return err
	}
	return parallel.Do(x.threads, len(files), func(_, i int) error {
		if files[i].Loss == document.Unrecorded { // which may be an imported grammar of any length
			return nil
		}
		return x.Restore(ctx, io.Discard, files[i])
	})
}
