package catalog

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A File is one of an index, with the Name under which it is restored.
type File struct {
	query.File
	Name string
}

// versionSuffix spells a time so that names sort by it, and every system takes them.
const versionSuffix = ".2006-01-02T150405Z"

// Files lists the files, folders and links. A file that was compressed loses the
// compressor's suffix. A member whose path comes from several places is put below its
// archive. Of several versions of a path the newest has the path, and each of the others
// has its time after it, or a number if that does not tell it apart.
func (c *Catalog) Files(ctx context.Context) ([]File, error) {
	all, err := c.index.Files(ctx)
	files := make([]File, len(all))
	origin, mixed := map[string]string{}, map[string]bool{}
	for i, f := range all {
		name := path.Clean(f.Path)
		// Before format 3 it was not recorded, and only a version from git kept such a name.
		if _, _, versioned := document.CutCommit(f.Path); f.Compressed || f.Loss == document.Unrecorded && !versioned {
			name = document.TrimCompressor(name)
		}
		files[i] = File{f, name}
		if first, seen := origin[name]; !f.Mode.IsDir() {
			origin[name], mixed[name] = f.Archive, mixed[name] || seen && first != f.Archive
		}
	}
	versions := map[string][]*File{}
	for i := range files {
		f := &files[i]
		if mixed[f.Name] {
			f.Name = document.WholePath(f.Archive, f.Name)
		}
		if !f.Mode.IsDir() {
			versions[f.Name] = append(versions[f.Name], f)
		}
	}
	for _, list := range versions {
		nameVersions(list)
	}
	return files, err
}

func nameVersions(list []*File) {
	if len(list) == 1 {
		return
	}
	current := map[bool]int{false: 1}
	slices.SortStableFunc(list, func(a, b *File) int {
		return cmp.Or(current[a.Earlier]-current[b.Earlier], a.Modified.Compare(b.Modified))
	})
	taken := map[string]int{}
	for _, f := range list[:len(list)-1] {
		if !f.Modified.IsZero() {
			f.Name += f.Modified.UTC().Format(versionSuffix)
		}
		if taken[f.Name]++; taken[f.Name] > 1 || f.Modified.IsZero() {
			f.Name += fmt.Sprintf("#%d", taken[f.Name])
		}
	}
}

// FilesOf returns the files that have a selected document, with the folders above them.
func (c *Catalog) FilesOf(ctx context.Context, s Selection) ([]File, error) {
	files, err := c.Files(ctx)
	if err != nil || s.All() {
		return files, err
	}
	documents, err := c.Selected(ctx, s, nil)
	above := map[string]bool{}
	files = slices.DeleteFunc(files, func(f File) bool {
		i, _ := slices.BinarySearch(documents, f.First)
		chosen := i < len(documents) && documents[i] < f.First+f.Documents
		for dir := path.Dir(f.Name); chosen && !above[dir]; dir = path.Dir(dir) {
			above[dir] = true
		}
		return !chosen && !f.Mode.IsDir()
	})
	return slices.DeleteFunc(files, func(f File) bool { return f.Mode.IsDir() && !above[f.Name] }), err
}
