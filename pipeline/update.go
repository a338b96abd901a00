package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/update"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/query"
)

// AppendNew is like [Pipeline.Append], but adds only what is new. A file that the index
// has is skipped, also if it was moved or compressed, and one that has grown takes the
// place of its shorter self. Of a git history it reads only the versions that are new, and
// what comes from a pipe is always added. docs/files.md has the rules.
//
// New files are read twice. If nothing is new, the index is left as it is.
func (p *Pipeline) AppendNew(ctx context.Context, path string, source Source) (*Report, error) {
	return p.appending(ctx, path, source, func(ctx context.Context, r *run, old *indexfile.File, index *query.Index) error {
		if files, ok := filesOf(source); ok && files.Git != "" {
			indexed, err := r.indexedVersions(ctx, old)
			if err != nil {
				return err
			}
			source = Files(files.Skipping(indexed))
		}
		if _, standalone := r.Builder.Impl.(builder.Standalone); standalone {
			return r.appendAll(ctx, old, source)
		}
		return r.update(ctx, old, index, source, false)
	})
}

// Replace is like [Pipeline.Append], but first removes, as [Pipeline.Remove] does,
// every document that came from the same source as a new one. A plain document that
// has no source counts as its own. A source that has not changed keeps its place.
func (p *Pipeline) Replace(ctx context.Context, path string, source Source) (*Report, error) {
	return p.appending(ctx, path, source, func(ctx context.Context, r *run, old *indexfile.File, index *query.Index) error {
		return r.update(ctx, old, index, source, true)
	})
}

// update surveys source, decides what to skip and to drop, and then writes the old
// documents that stay and the new ones.
func (r *run) update(ctx context.Context, old *indexfile.File, index *query.Index, source Source, replace bool) error {
	if standalone, err := r.checkSource(source); err != nil {
		return err
	} else if standalone != nil {
		return fmt.Errorf("builder %q reads no input, so there is nothing to compare with the index; append without --replace", r.Builder.Name)
	}
	r.limitReaders(ctx, source)
	var in *listing
	var u *update.Update
	if err := r.guard(ctx, Step{Stage: stageInput}, func() (err error) { // reading a pipe may block
		if in, err = r.list(ctx, source, replace); err == nil {
			u, err = r.decide(ctx, old, index, in, replace)
		}
		return err
	}); err != nil {
		return err
	}
	decided, log := u.Revision(), hclog.FromContext(ctx)
	r.report.Skipped += logFiles(log, "skipping", decided.Skipped)
	r.report.Skipped += decided.SharedRecords
	r.report.Replaced = logFiles(log, "replacing", decided.Dropped)
	logFiles(log, "adding", decided.Added)
	if !decided.Changed && (replace || !slices.ContainsFunc(in.units, isAlwaysAdded)) {
		// A commit that only deletes or reverts is new, though it brings no document.
		if recorded, err := old.History(); err != nil || recorded.Covers(in.commits) {
			r.leave(old)
			return err
		}
	}
	if err := old.Check(ctx); err != nil {
		return err
	}
	if err := r.revise(ctx, revisionOf(old, decided)); err != nil {
		return err
	}
	r.out.AddHistory(in.commits)
	if err := r.index(ctx, Files(u.Rest(in.config, in.units))); err != nil {
		return err
	}
	if replace {
		return errUnread(r.files)
	}
	return u.Confirm()
}

// isAlwaysAdded reports whether AppendNew does not compare a unit with the index.
func isAlwaysAdded(u input.Unit) bool { return u.Pipe || u.Blob != "" || u.Unreadable }

// errUnread keeps what is cut short from taking the place of its whole self.
func errUnread(stream *input.Stream) error {
	if len(stream.Failures()) > 0 {
		return fmt.Errorf("nothing was replaced, because not all the input could be read: %w", errors.Join(stream.Failures()...))
	}
	return nil
}

func (r *run) decide(ctx context.Context, old *indexfile.File, index *query.Index, in *listing, replace bool) (*update.Update, error) {
	u, err := update.New(ctx, index, update.PlacesOf(r.path, in.config.Dir))
	if err != nil {
		return nil, err
	}
	units := in.units
	if !replace {
		units = slices.DeleteFunc(slices.Clone(units), isAlwaysAdded)
	}
	stream, err := u.Survey(ctx, in.config, units)
	switch {
	case err != nil:
		return nil, err
	case !replace:
		return u, u.SkipKnown(ctx, old.Info)
	}
	return u, cmp.Or(errUnread(stream), u.ReplaceSources(r.Force))
}

// logFiles tells what happens to some files: of the first few at the usual level, and of
// the others when debugging. It returns the number of their documents.
func logFiles(log hclog.Logger, fate string, files []document.File) (documents int) {
	const few = 5
	var shown []string
	for i, f := range files {
		if documents += f.Documents; i < few {
			shown = append(shown, f.Path)
			continue
		}
		log.Debug(fate, "file", f.Path)
		shown = append(shown[:few], "...")
	}
	if len(shown) > 0 {
		log.Info(fate, "files", strings.Join(shown, " "))
	}
	return documents
}

// indexedVersions returns a function that finds the versions from git which an
// index has. It counts them as skipped.
func (r *run) indexedVersions(ctx context.Context, file *indexfile.File) (func(history.Version) (history.Version, bool), error) {
	recorded, err := file.History()
	if err != nil {
		return nil, err
	}
	// The same contents may be under another commit than before, after a rebase.
	commits := map[history.Version]string{}
	if recorded != nil {
		for _, v := range recorded.Versions {
			commits[history.Version{Path: v.Path, Blob: v.Blob}] = v.Commit
		}
	}
	// An index of format 1 has only the names, which the commits' ids make certain.
	// Those of records and members have more after the version's.
	names := map[string]bool{}
	err = file.EachDocument(ctx, func(_ int, info *document.Info) {
		if _, _, ok := document.CutCommit(info.Name); !ok {
			return
		}
		for name := info.Name; name != ""; name = name[:max(strings.LastIndexByte(name, '/'), 0)] {
			names[name] = true
		}
	})
	return func(v history.Version) (history.Version, bool) {
		commit, found := commits[history.Version{Path: v.Path, Blob: v.Blob}]
		if found {
			v.Commit = commit
		}
		if found || names[v.Name()] {
			r.report.Skipped++
			return v, true
		}
		return v, false
	}, err
}
