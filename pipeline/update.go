package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/update"
	"github.com/gidx-pipe/gidx/stages/query"
)

// AppendNew is like [Pipeline.Append], but skips what the index has already: the
// same bytes under the same name, and a file that has only been renamed or
// compressed. A file that has grown takes the place of its shorter self. Of a git
// history it reads only the versions that are new. docs/segments.md has the rules.
//
// The new text waits in a temporary file beside the index until all the input has
// been read. If nothing is new, the index is left as it is.
func (p *Pipeline) AppendNew(ctx context.Context, path string, source Source) (*Report, error) {
	return p.change(ctx, path, func(ctx context.Context, r *run, old *indexfile.File, index *query.Index) error {
		if files, ok := filesOf(source); ok && files.Git != "" {
			indexed, err := r.indexedVersions(ctx, old)
			if err != nil {
				return err
			}
			source = Files(files.Skipping(indexed))
		}
		return r.update(ctx, old, index, source, (*update.Update).SkipKnown)
	})
}

// Replace is like [Pipeline.Append], but first removes, as [Pipeline.Remove] does,
// every document that came from the same source as a new one. A plain document that
// has no source counts as its own. A source that has not changed keeps its place.
//
// It needs a temporary file as [Pipeline.AppendNew] does.
func (p *Pipeline) Replace(ctx context.Context, path string, source Source) (*Report, error) {
	return p.change(ctx, path, func(ctx context.Context, r *run, old *indexfile.File, index *query.Index) error {
		return r.update(ctx, old, index, source, func(u *update.Update) error {
			// What is cut short must not take the place of its whole self.
			switch {
			case r.files == nil:
			case len(r.files.Failures()) > 0:
				return fmt.Errorf("nothing was replaced, because not all the input could be read: %w", errors.Join(r.files.Failures()...))
			case r.files.EmptyPipe() != "":
				return fmt.Errorf("nothing was replaced, because %s gave no bytes", r.files.EmptyPipe())
			}
			return u.ReplaceSources()
		})
	})
}

// update reads all of source, has decide choose what to skip and to drop, and then
// writes the old documents that stay and the new ones.
func (r *run) update(ctx context.Context, old *indexfile.File, index *query.Index, source Source, decide func(*update.Update) error) error {
	if standalone, err := r.checkSource(source); err != nil {
		return err
	} else if standalone != nil {
		return fmt.Errorf("builder %q reads no input, so there is nothing to compare with the index; append without --new-only or --replace", r.Builder.Name)
	}
	files, _ := filesOf(source)
	u, err := update.New(ctx, old, index, update.Options{Base: files.Dir, Home: filepath.Dir(indexfile.Sidecars(r.path)[0])})
	if err != nil {
		return err
	}
	defer u.Close()
	documents, err := r.open(ctx, source)
	if err != nil {
		return err
	}
	commits := historyOf(documents)
	if err := r.survey(ctx, documents, u); err != nil {
		return err
	}
	if err := decide(u); err != nil {
		return err
	}

	summary := u.Summary()
	r.report.Skipped += len(summary.Skipped)
	r.report.Replaced = len(summary.Replaced)
	log := hclog.FromContext(ctx)
	logNames(log, "skipping", summary.Skipped)
	logNames(log, "replacing", summary.Replaced)
	logNames(log, "adding", summary.Added)
	if len(summary.Added) == 0 {
		// A commit that only deletes or reverts is new, though it brings no document.
		if recorded, err := old.History(); err != nil || recorded.Covers(commits) {
			r.leave(old)
			return err
		}
	}
	if err := r.copyWithout(ctx, old, summary.Dropped); err != nil {
		return err
	}
	r.out.AddHistory(commits)
	return r.indexStream(ctx, u.Added())
}

// survey passes every document to an update, and closes the stream.
func (r *run) survey(ctx context.Context, documents documentStream, u *update.Update) error {
	reading := r.startReading(ctx, documents)
	defer reading.stop()
	for {
		text, err := reading.peek()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
		case len(text) == 0:
			err = u.EndDocument(reading.endDocument())
		default:
			_, err = u.Write(text)
			reading.skip(len(text))
		}
		if err != nil {
			return err
		}
	}
}

// logNames tells what happens to some documents: of the first few at the usual level,
// and of the others when debugging.
func logNames(log hclog.Logger, fate string, names []string) {
	const few = 5
	if len(names) == 0 {
		return
	}
	shown := strings.Join(names[:min(few, len(names))], " ")
	if len(names) > few {
		shown += " ..."
		for _, name := range names[few:] {
			log.Debug(fate, "document", name)
		}
	}
	log.Info(fate, "documents", shown)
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
