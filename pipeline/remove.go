package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/system/access"
	"github.com/gidx-pipe/gidx/stages/query"
)

// Remove deletes documents from the index at path. It calls choose with the
// index, once it holds the lock, so the numbers that choose returns are those of
// the index that is changed. The documents that stay keep their order.
//
// Only the segments that hold a chosen document are written anew, from their
// grammars and with the layout and grid that they record. Nothing of a removed
// document stays in the file. If none is chosen, the file is left as it is. So it
// is, with an error, if such a segment is too large for the memory budget. Above
// one thread, the grid is built beside the Threads of the layout.
func (p *Pipeline) Remove(ctx context.Context, path string, choose func(*query.Index) ([]int, error)) (*Report, error) {
	return p.change(ctx, path, nil, func(ctx context.Context, r *run, old *indexfile.File, index *query.Index) error {
		chosen, err := choose(index)
		if err != nil {
			return err
		}
		removed := make([]bool, old.Documents)
		for _, number := range chosen {
			if _, err := old.Place(number); err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
			if !removed[number] {
				removed[number] = true
				r.report.Removed++
			}
		}
		if r.report.Removed == 0 {
			r.leave(old)
			return nil
		}
		files, err := old.Files(ctx)
		if err = cmp.Or(err, old.Check(ctx)); err != nil {
			return err
		}
		if info, err := os.Stat(path); err == nil && access.Names(info) > 1 {
			hclog.FromContext(ctx).Warn("the index has other names, which are hard links, and under those it keeps the removed documents", "index", path)
		}
		return r.revise(ctx, &revision{file: old, files: files, removed: removed})
	})
}

// RemoveDamaged makes a damaged index whole again. A segment whose grammar and document
// table are sound is written anew from those. The documents of any other are removed.
// The report's Incomplete says what was lost. A sound index is left as it is.
func (p *Pipeline) RemoveDamaged(ctx context.Context, path string) (*Report, error) {
	return p.change(ctx, path, nil, func(ctx context.Context, r *run, old *indexfile.File, index *query.Index) error {
		if err := old.Check(ctx); !errors.Is(err, query.ErrCorrupt) {
			r.leave(old)
			return err
		}
		if _, err := index.Survey(ctx); err != nil {
			return err
		}
		damage, list, err := old.Survey(ctx)
		if err != nil {
			return err
		}
		v := &revision{file: old, removed: make([]bool, old.Documents), anew: map[*indexfile.Stored]bool{}, withoutResidues: map[*indexfile.Stored]bool{}}
		if v.files, err = old.Files(ctx); err != nil {
			return err
		}
		_, lostHistory := old.History()
		v.withoutHistory = lostHistory != nil
		lost := []error{list, lostHistory}
		for i, stored := range old.Segments {
			cause, err := r.mend(ctx, v, index, stored, damage[i])
			if lost = append(lost, cause); err != nil {
				return err
			}
		}
		r.report.Incomplete = slices.DeleteFunc(lost, func(err error) bool { return err == nil })
		for _, removed := range v.removed {
			if removed {
				r.report.Removed++
			}
		}
		return r.revise(ctx, v)
	})
}

// mend decides what becomes of a segment, and returns the cause of any loss.
func (r *run) mend(ctx context.Context, v *revision, index *query.Index, stored *indexfile.Stored, d indexfile.Damage) (cause, _ error) {
	if cause = d.Documents; cause == nil && d.Layout != nil {
		if _, cause = r.decode(ctx, rebuilding{revision: v, stored: stored, with: r.Pipeline}, nil); cause != nil && !errors.Is(cause, query.ErrCorrupt) {
			return nil, cause
		}
	}
	v.anew[stored], v.withoutResidues[stored] = d.Layout != nil || d.Residue != nil, d.Residue != nil
	textLost := cause != nil
	if cause = cmp.Or(cause, d.Residue); cause == nil {
		return nil, nil
	}
	var paths []string
	for i := range v.files {
		f := &v.files[i]
		inside := f.Documents > 0 && f.First < stored.First+stored.Pieces && f.First+f.Documents > stored.First
		if inside && (textLost || index.Restore(ctx, io.Discard, *f) != nil) {
			f.Loss, f.Parts, paths = document.Damaged, nil, append(paths, f.Path)
		}
	}
	for piece := 0; piece < stored.Pieces && textLost; piece++ {
		v.removed[stored.First+piece] = true
	}
	if len(paths) == 0 {
		return nil, nil
	}
	return fmt.Errorf("%s: %w", strings.Join(paths, ", "), cause), nil
}

type changer func(context.Context, *run, *indexfile.File, *query.Index) error

// change writes the index at path anew. It gives fill the present one, both as a
// container and as an index to read. If there is none, Create makes one of source.
func (p *Pipeline) change(ctx context.Context, path string, source Source, fill changer) (*Report, error) {
	return p.write(ctx, path, func(ctx context.Context, r *run) error {
		r.held = nil // the new index has all that is not asked away
		if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) && p.Create && source != nil {
			return r.index(ctx, source)
		}
		return withIndexFile(path, func(old *indexfile.File) error {
			index, err := r.openIndex(path)
			if err != nil {
				return err
			}
			return errors.Join(fill(ctx, r, old, index), index.Close())
		})
	})
}

// leave ends a run that has nothing to change, so that it writes no file.
func (r *run) leave(old *indexfile.File) {
	r.unchanged = true
	r.report.FileBytes = int64(old.Size())
	for _, s := range old.Segments {
		r.count(&s.Entry)
	}
}
