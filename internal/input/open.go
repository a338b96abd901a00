package input

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/input/source"
)

// unitReader opens units in turn, and counts the raw bytes read from them.
type unitReader struct {
	ctx    context.Context
	config Config
	roots  roots
	all    []Unit

	opened int   // units
	passed int64 // their bytes
	total  int64
	done   *atomic.Int64
	blobs  *blobReader
}

func (r *unitReader) next() (*file, error) {
	if r.total > 0 {
		r.done.Store(r.passed) // parts of a zip archive are read twice or never
	}
	if r.opened == len(r.all) {
		return nil, io.EOF
	}
	u := r.all[r.opened]
	f := &file{name: u.Name, source: u.Name, place: u.Name, format: r.config.format(), sift: u.Sift}
	var err error
	switch {
	case !u.Mode.IsRegular():
		f.Reader, f.record = new(source.Reader), document.File{Mode: u.Mode, Modified: u.Modified, Link: u.Link}
	case u.Held != nil:
		r.openHeld(f, u)
	case u.Blob != "":
		err = r.openBlob(f, u)
	case u.Unreadable:
		err = fs.ErrPermission
	case u.Pipe:
		err = r.openPipe(f, u)
	default:
		err = r.openFile(f, u)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", u.Name, source.Cause(err))
	}
	r.opened++
	r.passed += u.Bytes()
	return f, nil
}

// skip passes over the file that next could not open, and reports whether there
// was one. A failure of git concerns more than one file, and is not passed over.
func (r *unitReader) skip() bool {
	if r.opened == len(r.all) || r.all[r.opened].Blob != "" {
		return false
	}
	r.passed += r.all[r.opened].Bytes()
	r.opened++
	return true
}

func (r *unitReader) openHeld(f *file, u Unit) {
	f.Reader = source.New(r.ctx, counted{io.NopCloser(io.NewSectionReader(u.Held, 0, u.Held.Size())), r.done})
	f.record.Mode, f.record.Modified = u.Mode, u.Modified
	if f.pipe = u.Pipe; u.Raw {
		f.format, f.source = formatRaw, u.Source
	}
}

// OpenPipe opens a unit that is one. It may block.
func (c Config) OpenPipe(u Unit) (io.ReadCloser, error) {
	switch {
	case u.File != stdinPath:
		pipe, err := os.Open(u.File)
		return pipe, source.Cause(err)
	case c.Stdin != nil:
		return io.NopCloser(c.Stdin), nil
	}
	return io.NopCloser(os.Stdin), nil
}

func (r *unitReader) openPipe(f *file, u Unit) error {
	if len(r.roots) > 0 {
		return errors.New("a pipe cannot be read where input is confined to allowed directories")
	}
	f.pipe = true
	if u.File == stdinPath {
		f.place = source.Name(stdinPath)
	}
	f.Reader = source.Pipe(r.ctx, func() (io.ReadCloser, error) {
		pipe, err := r.config.OpenPipe(u)
		return counted{pipe, r.done}, err
	})
	return nil
}

func (r *unitReader) openFile(f *file, u Unit) error {
	handle, err := openListed(r.roots, u, r.config.checked)
	if err != nil {
		return err
	}
	at := countedAt{handle, r.done}
	info, err := handle.Stat()
	if err == nil {
		f.Reader, err = openContent(r.ctx, at, u)
	}
	if err != nil {
		return errors.Join(err, handle.Close())
	}
	f.record = document.File{Mode: info.Mode().Perm(), Modified: info.ModTime(), Compressed: u.Bgzip, Resumes: u.Offset+u.Skip > 0}
	if u.Length > 0 {
		f.records, f.place = !u.Tar, fmt.Sprintf("%s, counting from byte %d", u.Name, u.Offset)
	}
	f.stored, f.seekable = io.NewSectionReader(handle, u.Offset, u.Bytes()), io.NewSectionReader(at, 0, u.Size)
	f.OnClose(func() { _ = handle.Close() })
	return nil
}

func openContent(ctx context.Context, file io.ReaderAt, u Unit) (*source.Reader, error) {
	var content io.Reader = io.NewSectionReader(file, u.Offset, u.Length)
	switch {
	case u.Length <= 0: // a log may have grown, and files in /proc have no size
		content = io.NewSectionReader(file, 0, math.MaxInt64)
	case u.Bgzip:
		return openBgzip(ctx, file, u)
	case u.Tar && u.Offset+u.Length < u.Size: // only the last run has the archive's end marker
		content = io.MultiReader(content, bytes.NewReader(make([]byte, 2*tarBlock)))
	}
	return source.New(ctx, content), nil
}

func openListed(allowed roots, u Unit, unchanged bool) (*os.File, error) {
	if unchanged { // before opening, which would block had the file become a pipe
		if err := checkListed(allowed, u); err != nil {
			return nil, err
		}
	}
	return allowed.open(u.File)
}

func checkListed(allowed roots, u Unit) error {
	if err := allowed.check(u.File); err != nil {
		return err
	}
	info, err := os.Stat(u.File)
	if err == nil && (!info.Mode().IsRegular() || info.Size() != u.Size || !info.ModTime().Equal(u.Modified)) {
		return errors.New("it has changed since the input was listed; run the job again")
	}
	return err
}

// Unchanged checks that the files that were given to Listed are still as they were.
func (c Config) Unchanged() error {
	allowed, err := resolveRoots(c.roots)
	if err != nil {
		return err
	}
	for _, u := range c.units {
		if !u.onDisk() {
			continue
		}
		if err := checkListed(allowed, u); err != nil {
			return fmt.Errorf("%s: %w", u.Name, source.Cause(err))
		}
	}
	return nil
}

func (r *unitReader) openBlob(f *file, u Unit) (err error) {
	if r.blobs == nil || r.blobs.left == 0 {
		r.close()
		if r.blobs, err = openBlobs(r.ctx, r.roots, r.all[r.opened:]); err != nil {
			return err
		}
	}
	blob, err := r.blobs.next(u)
	if err != nil {
		return err
	}
	f.Reader, f.memberPrefix, f.recordPrefix = source.New(r.ctx, counted{io.NopCloser(blob), r.done}), u.Name+"/", u.Name+"/"
	return nil
}

func (r *unitReader) close() {
	if r.blobs != nil {
		r.blobs.close()
		r.blobs = nil
	}
}

type counted struct {
	io.ReadCloser
	done *atomic.Int64
}

func (c counted) Read(p []byte) (int, error) {
	n, err := c.ReadCloser.Read(p)
	c.done.Add(int64(n))
	return n, source.Cause(err)
}

type countedAt struct {
	file *os.File
	done *atomic.Int64
}

func (c countedAt) ReadAt(p []byte, offset int64) (int, error) {
	n, err := c.file.ReadAt(p, offset)
	c.done.Add(int64(n))
	return n, source.Cause(err)
}
