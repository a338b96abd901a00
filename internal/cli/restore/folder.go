// Package restore writes documents, or their grammar, as files under a folder. No
// name, and no symbolic link in the folder, can make it write outside.
package restore

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"golang.org/x/sync/errgroup"
)

// A folder is where documents are restored.
type folder struct {
	// Path is created if need be.
	Path string
	// Force replaces files. Without it nothing is written if any exists.
	Force bool
	// Threads is how many files are written at once.
	Threads int
}

// write makes a file at each of paths, which come from [pathsFor], with what fill
// writes. A file that fails is removed.
func (f folder) write(ctx context.Context, paths []string, fill func(ctx context.Context, i int, w io.Writer) error) error {
	if err := os.MkdirAll(f.Path, 0o777); err != nil {
		return err
	}
	root, err := os.OpenRoot(f.Path)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	for _, p := range paths {
		if err := errors.Join(ctx.Err(), f.checkFree(root, p)); err != nil {
			return err
		}
	}
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(f.Threads)
	for i := 0; i < len(paths) && groupCtx.Err() == nil; i++ {
		group.Go(func() error {
			if err := f.writeFile(root, paths[i], func(w io.Writer) error { return fill(groupCtx, i, w) }); err != nil {
				return fmt.Errorf("restoring %q: %w", filepath.Join(f.Path, paths[i]), err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func (f folder) checkFree(root *os.Root, p string) error {
	switch info, err := root.Lstat(p); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return fmt.Errorf("cannot restore into %q: %w; choose an empty folder", f.Path, err)
	case info.IsDir():
		return fmt.Errorf("%q is a folder; move it or choose an empty folder", filepath.Join(f.Path, p))
	case !f.Force:
		return fmt.Errorf("%q exists; choose an empty folder, or replace files with --force", filepath.Join(f.Path, p))
	}
	return nil
}

// writeFile replaces a file by renaming, so that it survives a failure, and
// links to it are not written through.
func (f folder) writeFile(root *os.Root, target string, fill func(io.Writer) error) error {
	if err := root.MkdirAll(path.Dir(target), 0o777); err != nil {
		return err
	}
	name := target
	if f.Force {
		name = path.Join(path.Dir(target), ".gidx-"+rand.Text())
	}
	file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = errors.Join(fill(file), file.Close()); err == nil && name != target {
		err = root.Rename(name, target)
	}
	if err != nil {
		_ = root.Remove(name)
	}
	return err
}
