// Package restore writes files, documents or their grammar under a folder. No name, and
// no symbolic link in the folder or in the index, can make it write outside.
package restore

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/system/parallel"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A Destination says where and how to restore.
type Destination struct {
	// Dir is created if need be.
	Dir string
	// Indexes are the files of the index, whose readers alone may read what comes from it.
	Indexes []query.Part
	// Force replaces files. Without it nothing is written if any exists.
	Force bool
	// BySource gives all the records of a source one file, in place of one each.
	BySource bool
	// Damaged, if set, is told of each file that damage keeps from being restored. The
	// others are then still written, and so is what is left of that one.
	Damaged func(error)
	Threads int
}

// An entry is a file, folder or link to make.
type entry struct {
	name string
	// mode and modified are zero if they are not known.
	mode     fs.FileMode
	modified time.Time
	link     string
	// fill writes a file's bytes, and salvage, if set, what damage has left of them.
	fill, salvage func(context.Context, io.Writer) error
}

// restore writes the entries under names that fit in the folder, and says so.
func (to Destination) restore(ctx context.Context, entries []entry) error {
	log, files, renamed := hclog.FromContext(ctx), 0, 0
	for i, path := range pathsFor(entries) {
		e := &entries[i]
		if !e.mode.IsDir() {
			files++
		}
		if path != e.name && "/"+path != e.name {
			renamed++
			log.Debug("renamed", "document", e.name, "file", path)
		}
		e.name = path
	}
	if err := to.write(ctx, entries); err != nil {
		return err
	}
	log.Info("restored", "folder", to.Dir, "files", files)
	if renamed > 0 {
		log.Info("some names had to change to fit in the folder; --log-level debug lists them", "files", renamed)
	}
	return nil
}

// A folder is a Destination that is being written.
type folder struct {
	Destination
	permissions
	root *os.Root
}

// write makes the entries, whose names come from [pathsFor]. A file that fails is removed.
// Links come after all files, so that nothing is written through one. The modes and times
// of folders come last, since writing in a folder changes its time and needs permission.
func (to Destination) write(ctx context.Context, entries []entry) (err error) {
	f := folder{Destination: to}
	if f.permissions, err = makeDestination(ctx, to, entries); err != nil {
		return err
	}
	if f.root, err = os.OpenRoot(to.Dir); err != nil {
		return err
	}
	defer func() { _ = f.root.Close() }()
	made, err := f.makeFolders(ctx, entries)
	if err != nil {
		return err
	}
	damage := make([]error, len(entries))
	for _, kind := range []fs.FileMode{0, fs.ModeSymlink} {
		err = cmp.Or(err, parallel.Do(to.Threads, len(entries), func(_, i int) (err error) {
			if e := entries[i]; e.mode.Type() == kind {
				damage[i], err = f.writeOrSalvage(ctx, e)
			}
			return cmp.Or(err, ctx.Err())
		}))
		if err != nil {
			break
		}
	}
	for _, cause := range damage {
		if cause != nil {
			to.Damaged(cause)
		}
	}
	for _, e := range slices.Backward(made) {
		err = cmp.Or(err, f.blame(e.name, errors.Join(f.root.Chtimes(e.name, e.modified, e.modified), f.root.Chmod(e.name, f.modeOf(e)))))
	}
	return err
}

func (f *folder) blame(name string, err error) error {
	if err != nil {
		err = fmt.Errorf("restoring %q: %w", filepath.Join(f.Dir, name), err)
	}
	return err
}

// makeFolders checks that no entry is in the way of a file that exists, and then makes the
// missing folders. It returns those among them that have a mode to get, the outer first.
func (f *folder) makeFolders(ctx context.Context, entries []entry) (made []entry, _ error) {
	folders := map[string]entry{}
	for _, e := range entries {
		if e.mode.IsDir() {
			folders[e.name] = e
		} else if err := cmp.Or(ctx.Err(), f.checkFree(e.name)); err != nil {
			return nil, err
		}
		for dir := path.Dir(e.name); dir != "." && folders[dir].name == ""; dir = path.Dir(dir) {
			folders[dir] = entry{name: dir}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(folders)) {
		e, mode := folders[name], 0o777&f.unknown
		if e.mode != 0 {
			mode = 0o700
		}
		switch err := f.root.Mkdir(name, mode); {
		case err == nil && e.mode != 0:
			made = append(made, e)
		case err != nil && !errors.Is(err, fs.ErrExist):
			return nil, f.blame(name, err)
		}
	}
	return made, nil
}

func (f *folder) checkFree(name string) error {
	if f.fresh {
		return nil
	}
	switch info, err := f.root.Lstat(name); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return fmt.Errorf("cannot restore into %q: %w; choose an empty folder", f.Dir, err)
	case info.IsDir():
		return fmt.Errorf("%q is a folder; move it or choose an empty folder", filepath.Join(f.Dir, name))
	case !f.Force:
		return fmt.Errorf("%q exists; choose an empty folder, or replace files with --force", filepath.Join(f.Dir, name))
	}
	return nil
}

// writeOrSalvage makes a file or a link. It returns apart the damage that it was to pass over.
func (f *folder) writeOrSalvage(ctx context.Context, e entry) (damage, err error) {
	err = f.blame(e.name, f.replace(ctx, e))
	if f.Damaged == nil || e.salvage == nil || !errors.Is(err, query.ErrCorrupt) {
		return nil, err
	}
	damage, e.name, e.fill = err, e.name+partialSuffix, e.salvage
	if err := f.replace(ctx, e); err != nil {
		return damage, f.blame(e.name, err)
	}
	if info, err := f.root.Stat(e.name); err != nil || info.Size() == 0 {
		return damage, f.root.Remove(e.name)
	}
	return fmt.Errorf("%w; what is left of it is in %q", damage, filepath.Join(f.Dir, e.name)), nil
}

// replace takes the place of a file by renaming, so that the old one survives a failure,
// and links to it are not written through.
func (f *folder) replace(ctx context.Context, e entry) error {
	name := e.name
	if f.Force {
		name = path.Join(path.Dir(e.name), ".gidx-"+rand.Text())
	}
	created, err := f.create(ctx, name, e)
	if err == nil && name != e.name {
		err = f.root.Rename(name, e.name)
	}
	if err != nil && created {
		_ = f.root.Remove(name) // the first error says more
	}
	return err
}

func (f *folder) create(ctx context.Context, name string, e entry) (created bool, _ error) {
	if e.mode&fs.ModeSymlink != 0 {
		if err := f.root.Symlink(e.link, name); err != nil {
			return false, err
		}
		return true, setLinkTime(f.root, name, e.modified)
	}
	mode := 0o666 & f.unknown
	if e.mode != 0 {
		mode = 0o600
	}
	file, err := f.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return false, err
	}
	if err = e.fill(ctx, file); e.mode != 0 {
		_ = file.Chmod(f.modeOf(e)) // a file system without permissions refuses
	}
	if err = cmp.Or(err, file.Close()); err == nil && !e.modified.IsZero() {
		err = f.root.Chtimes(name, e.modified, e.modified)
	}
	return true, err
}
