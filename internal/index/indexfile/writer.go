package indexfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"github.com/hashicorp/go-hclog"
	"github.com/natefinch/atomic"

	"github.com/gidx-pipe/gidx/internal/system/access"
)

// A Writer replaces an index file atomically. From Create until Commit or Abort
// it holds the target's lock, so what the caller reads from the target in
// between is what Commit replaces.
type Writer struct {
	*Encoder
	path    string // as the user gave it
	target  string // with symbolic links followed
	temp    *os.File
	written int64       // to temp
	blocks  blockWriter // to temp
	lock    *lock       // nil once the Writer is done

	// Readers are those who may read all that goes into the index. No others can read it.
	Readers *access.Audience
}

// Create starts a new index for path, which need not exist. It waits for any
// other writer of that index, and removes what a killed one left.
func Create(ctx context.Context, path string) (*Writer, error) {
	w := &Writer{Encoder: new(Encoder), path: path, target: resolve(path)}
	w.Readers = access.NewAudience(w.target)
	if err := w.checkTarget(); err != nil {
		return nil, w.explain(err)
	}
	tempPath, lockPath := sidecars(w.target)
	var err error
	if w.lock, err = acquire(ctx, lockPath, path); err != nil {
		return nil, w.explain(err)
	}
	if err = os.Remove(tempPath); err == nil || errors.Is(err, fs.ErrNotExist) {
		w.temp, err = w.Readers.Create(tempPath)
	}
	if err != nil {
		w.lock.release()
		return nil, w.explain(err)
	}
	w.blocks.out = explained{w.temp, w}
	w.out = &w.blocks
	return w, nil
}

func (w *Writer) checkTarget() error {
	info, err := os.Stat(w.path)
	switch {
	case w.path == "":
		return errors.New("the path is empty")
	case os.IsPathSeparator(w.path[len(w.path)-1]) || err == nil && info.IsDir():
		return errors.New("it is a directory; name a file")
	case err == nil && !info.Mode().IsRegular():
		return errors.New("it is a device, pipe or socket; name a regular file")
	case err == nil && info.Mode()&0o222 == 0:
		return errors.New("it is read-only; make it writable if it is to change")
	case !errors.Is(err, fs.ErrNotExist):
		return err
	}
	dir := filepath.Dir(w.target)
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("directory %s: %w", dir, fs.ErrNotExist)
	}
	return nil
}

// Commit finishes the index, makes it durable and puts it in the target's
// place. Whether or not it succeeds, it leaves nothing else behind.
func (w *Writer) Commit(ctx context.Context) error {
	defer w.Abort()
	if err := w.Finish(ctx); err != nil {
		return err
	}
	if err := w.blocks.flush(); err != nil {
		return err
	}
	if w.Readers.Grant(w.temp) {
		hclog.FromContext(ctx).Warn("fewer people can read the index than before, since not all of them may read what it now holds", "index", w.path)
	}
	for _, step := range []func() error{
		w.temp.Sync,
		w.temp.Close,
		ctx.Err,
		w.checkTarget,
		w.replace,
	} {
		if err := step(); err != nil {
			return w.explain(err)
		}
	}
	if err := syncDirectory(filepath.Dir(w.target)); err != nil {
		return fmt.Errorf("%s was written, but may not survive a power failure: %w", w.path, err)
	}
	return nil
}

// Abort leaves the target as it was and removes the Writer's files. After
// Commit or Abort it does nothing.
func (w *Writer) Abort() {
	if w.lock == nil {
		return
	}
	// What cannot be removed now is removed by the next writer.
	_ = w.temp.Close()
	_ = os.Remove(w.temp.Name())
	w.lock.release()
	w.lock = nil
}

// syncDirectory makes a rename durable, where the system has a way to.
func syncDirectory(path string) error {
	if runtime.GOOS == "windows" { // ReplaceFile writes through
		return nil
	}
	dir, err := os.Open(path)
	if err == nil {
		err = errors.Join(dir.Sync(), dir.Close())
	}
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) || errors.Is(err, fs.ErrPermission) {
		return nil
	}
	return err
}

// explain words an error in terms of the index, not of the files beside it.
func (w *Writer) replace() error {
	err := atomic.ReplaceFile(w.temp.Name(), w.target)
	if err != nil && runtime.GOOS == "windows" {
		return fmt.Errorf("%s; Windows does not replace a file that another program has open, as serve does, so stop that first", err.Error())
	}
	return err
}

func (w *Writer) explain(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return fmt.Errorf("cannot write %s: the disk is full after %d bytes (%w); free some space or write elsewhere", w.path, w.written, err)
	}
	return fmt.Errorf("cannot write %s: %w", w.path, err)
}

// explained is a stream whose errors a Writer explains.
type explained struct {
	out io.Writer
	by  *Writer
}

func (e explained) Write(p []byte) (int, error) {
	n, err := e.out.Write(p)
	e.by.written += int64(n)
	if err != nil {
		err = e.by.explain(err)
	}
	return n, err
}
