package indexfile

// An index is named by its path or its address, and several by a folder or a prefix.

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/system/parallel"
	"github.com/gidx-pipe/gidx/internal/text/address"
)

// Suffix ends the names of the indexes in a folder.
const Suffix = ".gidx"

// requests is how many files or sections are asked for at once.
const requests = 32

// Expand replaces each folder and each prefix by the indexes in it, in the order of their names. It
// goes into folders below, and passes over names that start with a dot.
func Expand(ctx context.Context, names []string) (all []string, _ error) {
	for _, name := range names {
		found, err := expand(ctx, name)
		if err == nil && len(found) == 0 {
			err = fmt.Errorf("%w: no name in it ends in %s", ErrNotIndex, Suffix)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", address.Show(name), err)
		}
		slices.Sort(found)
		all = append(all, found...)
	}
	return all, nil
}

func expand(ctx context.Context, name string) (found []string, _ error) {
	if address.Is(name) {
		store, err := storeOf(ctx)
		if err != nil {
			return nil, err
		}
		return store.List(ctx, name)
	}
	if info, err := os.Stat(name); err != nil || !info.IsDir() {
		return []string{name}, nil //nolint:nilerr // opening it reports that
	}
	root := name + string(filepath.Separator) // which follows a link
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || path == root:
			return err
		case strings.HasPrefix(entry.Name(), ".") && entry.IsDir():
			return fs.SkipDir
		case !strings.HasPrefix(entry.Name(), ".") && !entry.IsDir() && strings.HasSuffix(path, Suffix):
			found = append(found, path)
		}
		return ctx.Err()
	})
	return found, err
}

// OpenNamed opens the index at a path or an address.
func OpenNamed(ctx context.Context, name string) (*File, error) {
	if address.Is(name) {
		return openRemote(ctx, name)
	}
	return Open(name)
}

// OpenAll opens the indexes that some names stand for, as the parts of one collection.
func OpenAll(ctx context.Context, names []string) ([]*File, error) {
	names, err := Expand(ctx, names)
	if err != nil {
		return nil, err
	} else if len(names) == 0 {
		return nil, errors.New("no index is named")
	}
	files, threads := make([]*File, len(names)), 2
	if slices.ContainsFunc(names, address.Is) {
		threads = requests
	}
	err = parallel.Do(threads, len(names), func(_, i int) (err error) {
		if err = ctx.Err(); err == nil {
			files[i], err = OpenNamed(ctx, names[i])
		}
		return err
	})
	joined := &group{files: files}
	for i, f := range files {
		if f != nil && err != nil {
			_ = f.Close() // it was only read
		} else if f != nil {
			f.group, f.rank = joined, i
		}
	}
	return files, err
}

// Name returns the file's path or address, which [address.Show] makes fit to be shown.
func (f *File) Name() string { return f.name }

// Version tells the file from any other with different contents.
func (f *File) Version() string { return fmt.Sprintf("%x-%x", f.size, f.seal[0]) }
