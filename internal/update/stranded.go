package update

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/input"
)

// Holdings are what an index has that is about to be replaced.
type Holdings struct {
	path      string
	files     []document.File
	documents int
	textBytes int64
	// unreadable is why they are not known.
	unreadable error
}

// HoldingsOf reads those of the index at path, which need not exist. It fails if something
// else is there, which guards against a slip such as "-o *.fa".
func HoldingsOf(ctx context.Context, path string) (*Holdings, error) {
	h := &Holdings{path: path}
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || err == nil && info.Size() == 0 {
		return h, nil
	}
	file, err := indexfile.Open(path)
	if errors.Is(err, indexfile.ErrNotIndex) {
		return nil, fmt.Errorf("%w; it was left as it is: remove it, or write to another path", err)
	} else if h.unreadable = err; err != nil {
		return h, nil
	}
	h.documents = file.Documents
	h.files, h.unreadable = file.Files(ctx)
	for _, segment := range file.Segments {
		h.textBytes += segment.TextBytes
	}
	return h, file.Close()
}

// Check fails if an index of some files, documents and bytes of text would lose what
// exists nowhere else. Relative paths start from base.
func (h *Holdings) Check(files []document.File, documents int, textBytes int64, base string) error {
	if h.textBytes > 0 && textBytes == 0 || h.documents > 0 && documents == 0 {
		return fmt.Errorf("the input has no text, so %s was left as it is: check the input, or replace the index with --force", h.path)
	}
	return h.checkFiles(files, base)
}

// CheckEarly is what can be told of Check from the list of the input.
func (h *Holdings) CheckEarly(units []input.Unit, base string) error {
	var files []document.File
	onlyHere := slices.ContainsFunc(h.files, func(f document.File) bool { return f.Piped || f.Earlier })
	for _, u := range units {
		if (u.Tar || input.NamedAsPacked(u.Name)) && !onlyHere {
			return nil // it may have members, which are not known yet
		}
		files = append(files, document.File{Path: u.Name, Piped: u.Pipe})
	}
	return h.checkFiles(files, base)
}

func (h *Holdings) checkFiles(files []document.File, base string) error {
	const waysOut = "add to it with append, or replace it with --force"
	if h.unreadable != nil {
		return fmt.Errorf("%w; so what it holds is not known, and it was left as it is: replace it with --force", h.unreadable)
	}
	if len(h.files) == 0 {
		return nil
	}
	places, byPath := PlacesOf(h.path, base), map[string][]*document.File{}
	for i := range files {
		path := places.placeOf(&files[i]).path
		byPath[path] = append(byPath[path], &files[i])
	}
	for _, old := range h.files {
		at := places.placeOf(&old)
		replaces := func(f *document.File) bool {
			if old.Earlier || old.Piped || f.Piped { // only the same bytes do
				return f.Loss == old.Loss && slices.Equal(f.Parts, old.Parts)
			}
			return f.Archive == "" || old.Archive == "" || places.placeOf(f).archive == at.archive
		}
		switch {
		case !old.Mode.IsRegular() || slices.ContainsFunc(byPath[at.path], replaces):
		case old.Earlier:
			return fmt.Errorf("%s holds an earlier version of %s, and was left as it is: %s", h.path, wholePath(&old), waysOut)
		case at.disk == "" || stat(at.disk) == nil:
			return fmt.Errorf("%s holds %s, which is neither in the input nor on disk, and was left as it is: %s", h.path, wholePath(&old), waysOut)
		}
	}
	return nil
}
