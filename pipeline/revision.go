package pipeline

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/update"
)

// A revision says how an index changes as it is copied.
type revision struct {
	// file has been checked, but for the parts that are left out.
	file *indexfile.File
	// files are those to list, with their documents' old numbers.
	files []document.File
	// removed has a mark for each document, or is nil for none.
	removed []bool
	renamed map[int]func(*document.Info)

	// These are for a damaged index. A segment that is marked anew is not copied.
	anew, withoutResidues map[*indexfile.Stored]bool
	withoutHistory        bool
}

func revisionOf(old *indexfile.File, decided update.Revision) *revision {
	v := &revision{file: old, files: decided.Files, removed: make([]bool, old.Documents), renamed: map[int]func(*document.Info){}}
	for number, stays := range decided.Stays {
		v.removed[number] = !stays
	}
	for i, f := range decided.Moved {
		was := decided.Was[i].Path
		rename := func(info *document.Info) {
			if id, bySource := strings.CutPrefix(info.Name, document.Stem(was)+"#"); info.Name == was {
				info.Name = f.Path
			} else if bySource && !strings.HasPrefix(info.Header, info.Name) {
				info.Name = document.Stem(f.Path) + "#" + id
			}
			info.Source, info.Archive = f.Path, f.Archive
		}
		for number := range f.Documents {
			v.renamed[f.First+number] = rename
		}
	}
	return v
}

// revise adds an index as v changes it. Only a segment that loses a document is written
// anew from its grammar.
func (r *run) revise(ctx context.Context, v *revision) error {
	for _, stored := range v.file.Segments {
		var err error
		b, marks := rebuilding{revision: v, stored: stored}, v.removed[stored.First:][:stored.Pieces]
		switch {
		case !slices.Contains(marks, true) && !v.anew[stored]:
			err = r.copySegment(ctx, b)
		case slices.Contains(marks, false): // or else nothing is left of it, and its stages are not needed
			if b.with, err = r.asRecorded(ctx, r.path, stored); err == nil {
				err = r.rebuild(ctx, b)
			}
		}
		if err != nil {
			return err
		}
	}
	r.out.AddFiles(filesWithout(v.files, v.removed), 0)
	if v.withoutHistory {
		return nil
	}
	h, err := historyWithout(ctx, v.file, v.removed)
	r.out.AddHistory(h)
	return err
}

// copySegment adds a segment as it is, but for the names of documents that have moved.
func (r *run) copySegment(ctx context.Context, b rebuilding) (err error) {
	var table *indexfile.Table
	for row := 0; row < b.stored.Ending() && table == nil && len(b.renamed) > 0; row++ {
		if b.renamed[b.stored.First+row] != nil {
			if table, _, err = b.table(); err != nil {
				return err
			}
		}
	}
	r.count(&b.stored.Entry)
	return r.out.CopySegment(ctx, b.stored, table)
}

// filesWithout returns the files with their new numbers, less those that lose a document
// and keep only what others share. A folder goes with the last thing in it.
func filesWithout(files []document.File, removed []bool) (kept []document.File) {
	before := make([]int, len(removed)+1) // for each document, how many before it stay
	for number, gone := range removed {
		if before[number+1] = before[number]; !gone {
			before[number+1]++
		}
	}
	shared := map[int]bool{}
	for _, f := range files {
		for _, s := range f.Shared {
			shared[s.Document] = true
		}
	}
	// A folder is true if something in it stays, and false if all in it goes.
	folders := map[string]bool{}
	for _, f := range slices.Backward(files) {
		name, lost, needed := path.Clean(document.WholePath(f.Archive, f.Path)), false, false
		for number, borrowed := range f.Records {
			lost, needed = lost || removed[number], needed || !removed[number] && (borrowed != nil || !shared[number])
		}
		stays := needed || !lost
		if holds, known := folders[name]; f.Mode.IsDir() && known {
			stays = holds
		}
		for dir := path.Dir(name); dir != name && !folders[dir]; name, dir = dir, path.Dir(dir) {
			folders[dir] = stays
		}
		if lost && f.Loss != document.Damaged {
			f.Loss, f.Parts = document.Removed, nil
		}
		f.Shared = slices.DeleteFunc(slices.Clone(f.Shared), func(s document.Shared) bool { return removed[s.Document] })
		for i := range f.Shared {
			f.Shared[i].After = before[f.First+f.Shared[i].After] - before[f.First]
		}
		if f.Documents = before[f.First+f.Documents] - before[f.First]; stays {
			kept = append(kept, f.Renumbered(func(number int) int { return before[number] }))
		}
	}
	slices.Reverse(kept)
	return kept
}

// historyWithout returns the file's history, less the versions that have lost all
// their documents.
func historyWithout(ctx context.Context, file *indexfile.File, removed []bool) (*history.History, error) {
	h, err := file.History()
	if h == nil || !slices.Contains(removed, true) {
		return h, err
	}
	finder, stays := h.NewFinder(), make(map[history.Version]bool)
	err = file.EachDocument(ctx, func(number int, info *document.Info) {
		if version, ok := finder.Find(info.Name); ok && !removed[number] {
			stays[h.Versions[version]] = true
		}
	})
	return h.Without(func(v history.Version) bool { return !stays[v] }), err
}
