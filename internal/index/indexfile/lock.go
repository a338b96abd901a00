package indexfile

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/gofrs/flock"
	"github.com/hashicorp/go-hclog"
)

const (
	lockRetry = 20 * time.Millisecond
	// maxBase leaves room for a sidecar's affixes in a name of 255 bytes.
	maxBase = 240
	// maxLinks is how many symbolic links Linux follows.
	maxLinks = 40
)

// Sidecars returns the paths of the files that stand beside an index while it
// is being written.
func Sidecars(path string) []string {
	temp, lock := sidecars(resolve(path))
	return []string{temp, lock}
}

// Folder returns the one that really holds the index at path.
func Folder(path string) string { return filepath.Dir(resolve(path)) }

// sidecars names both files after the target alone. The lock makes that safe,
// and the next writer knows what a killed one left.
func sidecars(target string) (temp, lock string) {
	dir, base := filepath.Split(target)
	if len(base) > maxBase {
		base = fmt.Sprintf("%x", sha256.Sum256([]byte(base)))
	}
	return dir + "." + base + ".tmp", dir + "." + base + ".lock"
}

// resolve follows symbolic links, also to a file that does not exist yet, so
// that a link stays a link and all paths to an index share one lock.
func resolve(path string) string {
	for range maxLinks {
		dir, base := filepath.Split(path)
		if actual, err := filepath.EvalSymlinks(dir); err == nil && dir != "" {
			path = filepath.Join(actual, base)
		}
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(next) {
			next = filepath.Dir(path) + string(filepath.Separator) + next
		}
		path = next
	}
	return path
}

// A lock is an advisory lock on a file that its holder removes.
type lock struct{ file *flock.Flock }

// acquire waits for the lock of an index.
func acquire(ctx context.Context, path, index string) (*lock, error) {
	file := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	for told := false; ctx.Err() == nil; {
		held, err := file.TryLock()
		if errors.Is(err, fs.ErrPermission) {
			// Another user's lock file can still be locked on a local disk.
			if _, statErr := os.Stat(path); statErr == nil {
				file = flock.New(path, flock.SetPermissions(0o666))
				held, err = file.TryLock()
			}
		}
		switch {
		case errors.Is(err, errors.ErrUnsupported):
			_ = os.Remove(path) // nobody can hold it
			return nil, errors.New("its file system has no file locks; write the index elsewhere and move it")
		case err != nil:
			return nil, fmt.Errorf("locking %s: %w", path, err)
		case held:
			if current, err := isCurrent(file); current && err == nil {
				return &lock{file}, nil
			} else if err = errors.Join(err, file.Unlock()); err != nil {
				return nil, err
			}
			continue
		case !told:
			hclog.FromContext(ctx).Info("waiting for another writer of the index", "index", index)
			told = true
		}
		select {
		case <-ctx.Done():
		case <-time.After(lockRetry):
		}
	}
	return nil, ctx.Err()
}

// isCurrent reports whether the locked file is still the one at its path. The
// last holder may have removed it after it was opened here.
func isCurrent(file *flock.Flock) (bool, error) {
	locked, err := file.Stat()
	if err != nil {
		return false, err
	}
	named, err := os.Stat(file.Path())
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil && os.SameFile(locked, named), err
}

// release removes the file while it is still locked, so that it cannot be
// another writer's by then. Windows removes only a file that nobody has open,
// which is as safe. A file that stays does no harm.
func (l *lock) release() {
	if runtime.GOOS == "windows" {
		_ = l.file.Unlock()
	}
	_ = os.Remove(l.file.Path())
	_ = l.file.Unlock()
}
