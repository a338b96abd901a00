package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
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
	return p.change(ctx, path, func(ctx context.Context, r *run, old *indexfile.File, index *query.Index) error {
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
		return r.copyWithout(ctx, old, removed)
	})
}

// change writes the index at path anew. It gives fill the present one, both as a
// container and as an index to read.
func (p *Pipeline) change(ctx context.Context, path string, fill func(context.Context, *run, *indexfile.File, *query.Index) error) (*Report, error) {
	return p.write(ctx, path, func(ctx context.Context, r *run) error {
		return eachIndex([]string{path}, func(old *indexfile.File) error {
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

// copyWithout adds an index but for the documents that are marked as removed.
func (r *run) copyWithout(ctx context.Context, file *indexfile.File, removed []bool) error {
	if err := file.Check(ctx); err != nil {
		return err
	}
	for _, stored := range file.Segments {
		marks := removed[stored.First:][:stored.Pieces]
		if !slices.Contains(marks, true) {
			r.count(&stored.Entry)
			if err := r.out.CopySegment(ctx, stored); err != nil {
				return err
			}
			continue
		}
		if !slices.Contains(marks, false) {
			continue // nothing is left of it, so its stages are not needed
		}
		with, err := r.asRecorded(ctx, r.path, stored)
		if err != nil {
			return err
		}
		keep := func(document int) bool { return !removed[document] }
		if err := r.rebuild(ctx, rebuilding{file, stored, keep, with, stored.Stages}); err != nil {
			return err
		}
	}
	h, err := historyWithout(ctx, file, removed)
	r.out.AddHistory(h)
	return err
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
