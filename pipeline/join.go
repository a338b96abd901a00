package pipeline

import (
	"cmp"
	"context"
	"slices"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/query"
)

// Segments share nothing, so each append stores again what the index has already. After an
// append, the last segments are therefore indexed anew as one, as soon as those that follow
// the earliest that may be joined take over half its room. One build of their text is no smaller
// than that segment, so the file stays within 1.5 times such a build.
//
// The same holds for a later segment once several follow it, so that the segments stay few.
// Joining fewer would mostly index text again that the next large join reads anyway.

// appending is [Pipeline.change], followed by a join if one is due. That is a second write, so
// if it fails the documents have been added all the same, and it only warns.
func (p *Pipeline) appending(ctx context.Context, path string, source Source, fill changer) (*Report, error) {
	report, err := p.change(ctx, path, source, fill)
	if err != nil || p.KeepSegments || report.Segments < 2 || report.Added == 0 {
		return report, err
	}
	joined, err := p.change(ctx, path, nil, func(ctx context.Context, r *run, old *indexfile.File, _ *query.Index) error {
		return r.join(ctx, old)
	})
	if err != nil {
		hclog.FromContext(ctx).Warn("the documents were added, but the index is larger than it need be, since its last segments could not be joined", "error", err)
		return report, nil
	}
	report.Steps, report.Elapsed = append(report.Steps, joined.Steps...), report.Elapsed+joined.Elapsed
	report.Segments, report.FileBytes = joined.Segments, joined.FileBytes
	return report, nil
}

func (r *run) join(ctx context.Context, old *indexfile.File) error {
	first := firstToJoin(old.Segments, r.Memory)
	if _, standalone := r.Builder.Impl.(builder.Standalone); standalone || first >= len(old.Segments)-1 {
		r.leave(old)
		return nil
	}
	files, err := old.Files(ctx)
	if err = cmp.Or(err, old.Check(ctx)); err != nil {
		return err
	}
	h, err := old.History()
	if err != nil {
		return err
	}
	r.out.AddFiles(files, 0)
	r.out.AddHistory(h)
	for _, stored := range old.Segments[:first] {
		r.count(&stored.Entry)
		if err := r.out.CopySegment(ctx, stored, nil); err != nil {
			return err
		}
	}
	documents, err := r.open(ctx, Indexes{r.path})
	if err != nil {
		return err
	}
	documents.(*indexedDocuments).startAt(first)
	return r.indexStream(ctx, documents)
}

const (
	// joinBytes is about what a build takes for each unit of N.
	joinBytes = 110
	// several is how many segments must follow one that is not the earliest.
	several = 4
)

// firstToJoin returns the first of the segments that are to become one. It leaves alone those
// that the budget closed or would close, and those that other stages built.
func firstToJoin(segments []*indexfile.Stored, budget int64) int {
	from, size := len(segments), int64(0)
	for _, s := range slices.Backward(segments) {
		if size += s.GrammarSize; s.Full || s.Resumes || size > budget/joinBytes || !builtAlike(&s.Entry, &segments[len(segments)-1].Entry) {
			break
		}
		from--
	}
	first, later := len(segments), int64(0)
	for i := len(segments) - 1; i >= from; i-- {
		var bytes int64
		for _, section := range segments[i].Sections {
			bytes += int64(section.Bytes())
		}
		if later > bytes/2 && (i == from || len(segments)-i > several) {
			first = i
		}
		later += bytes
	}
	return first
}

func builtAlike(a, b *indexfile.Entry) bool {
	compared := stageNames
	if a.Chosen && b.Chosen {
		compared = []string{stageBuilder, stagePreprocess}
	}
	return !slices.ContainsFunc(compared, func(stage string) bool { return a.Uses(stage) != b.Uses(stage) })
}
