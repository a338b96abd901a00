package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/update"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/query"
)

var errNoInput = errors.New("no input; name a file, a directory or - for standard input, or set input.paths or input.git")

// Build writes an index of source at path. Without Force, it replaces an index that is
// there only if that holds no file which exists nowhere else.
// A [builder.Standalone] takes a nil source.
func (p *Pipeline) Build(ctx context.Context, path string, source Source) (*Report, error) {
	return p.write(ctx, path, func(ctx context.Context, r *run) error { return r.index(ctx, source) })
}

// Append adds all the documents of source to the index at path, as new segments.
// See [RecordedConfig] for their stages. Once small segments have piled up at the end, it
// indexes those anew as one, which keeps the file within 1.5 times the size of one build.
func (p *Pipeline) Append(ctx context.Context, path string, source Source) (*Report, error) {
	return p.appending(ctx, path, source, func(ctx context.Context, r *run, old *indexfile.File, _ *query.Index) error {
		return r.appendAll(ctx, old, source)
	})
}

func (r *run) appendAll(ctx context.Context, old *indexfile.File, source Source) error {
	if err := r.copy(ctx, old); err != nil {
		return err
	}
	return r.index(ctx, source)
}

// Merge writes an index at path that has the segments of the given indexes, in
// order, and runs no stage. One of them may be path itself. To index their text
// anew, give [Indexes] to [Pipeline.Build]. Both, and [Pipeline.Convert], take names as query.OpenAll does.
func (p *Pipeline) Merge(ctx context.Context, path string, indexes ...string) (*Report, error) {
	return p.write(ctx, path, func(ctx context.Context, r *run) error {
		return r.eachInput(ctx, indexes, func(file *indexfile.File) error { return r.copy(ctx, file) })
	})
}

// eachInput visits the indexes that some names stand for, and lets no more people read the output.
// All are opened first, so that a wrong name costs no work.
func (r *run) eachInput(ctx context.Context, names []string, visit func(*indexfile.File) error) error {
	if len(names) == 0 {
		return nil
	}
	files, err := indexfile.OpenAll(ctx, names)
	if err != nil {
		return err
	}
	for _, file := range files {
		r.out.Readers.Limit(file.Name())
	}
	for _, file := range files {
		if err == nil {
			err = visit(file)
		}
		err = errors.Join(err, file.Close())
	}
	return err
}

// withIndexFile calls use with the index at path open.
func withIndexFile(path string, use func(*indexfile.File) error) error {
	file, err := indexfile.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(use(file), file.Close())
}

// A run is the writing of one index file.
type run struct {
	*Pipeline
	path    string
	out     *indexfile.Writer
	journal *journal
	report  Report
	// held is what the run would destroy, or nil if it may.
	held  *update.Holdings
	base  string // of the input's relative paths
	built int    // segments so far, without those that were copied
	// unchanged says that the index is to stay as it is.
	unchanged bool
	// files is the source, if that is files, and inputStage is what new segments
	// record of how it is read.
	files      *input.Stream
	inputStage []indexfile.Stage
}

func (p *Pipeline) write(ctx context.Context, path string, fill func(context.Context, *run) error) (*Report, error) {
	start := time.Now()
	p, err := p.complete()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(stages.WithEnv(ctx, stages.Env{Threads: p.Threads, Memory: p.Memory}))
	defer cancel()
	r := &run{Pipeline: p, path: path, base: p.Dir, journal: &journal{observe: p.Observe}}
	defer r.journal.close()
	if r.out, err = indexfile.Create(ctx, path); err != nil {
		return nil, err
	}
	defer r.out.Abort()
	if r.held, err = update.HoldingsOf(ctx, path); r.Force {
		r.held = nil
	}
	if err == nil {
		err = fill(ctx, r)
	}
	if err == nil && r.held != nil {
		err = r.held.Check(r.out.Files(), r.report.Documents, r.report.TextBytes, r.base)
	}
	if err == nil && !r.unchanged {
		err = r.commit(ctx)
	}
	if err != nil {
		return nil, err
	}
	if r.files != nil {
		r.report.Incomplete = r.files.Failures()
	}
	r.report.Steps, r.report.Elapsed = r.journal.steps, time.Since(start)
	return &r.report, nil
}

// commit completes the file. Its step is never abandoned, or the index could be
// replaced after the run had failed.
func (r *run) commit(ctx context.Context) error {
	return r.step(context.WithoutCancel(ctx), Step{Stage: stageOutput}, func(_ context.Context, step *Step) error {
		err := r.out.Commit(ctx)
		step.Bytes, r.report.FileBytes = r.out.Size(), r.out.Size()
		return err
	})
}

// copy adds the segments of an index.
func (r *run) copy(ctx context.Context, file *indexfile.File) error {
	for _, segment := range file.Segments {
		r.count(&segment.Entry)
	}
	return r.out.Copy(ctx, file)
}

// count adds a segment of the index to the report.
func (r *run) count(segment *indexfile.Entry) {
	r.report.Segments++
	r.report.Documents += segment.Ending()
	r.report.TextBytes += segment.TextBytes
}

// checkSource fails unless source suits the builder. It returns the builder if that
// is one which reads no input.
func (r *run) checkSource(source Source) (builder.Standalone, error) {
	files, isFiles := filesOf(source)
	none := source == nil || isFiles && files.Empty()
	standalone, isStandalone := r.Builder.Impl.(builder.Standalone)
	switch {
	case isStandalone && !none:
		return nil, fmt.Errorf("builder %q reads no input, but some was given; leave it out, or choose another builder", r.Builder.Name)
	case !isStandalone && none:
		return nil, errNoInput
	}
	return standalone, nil
}

// index adds the documents of source, and its history.
func (r *run) index(ctx context.Context, source Source) error {
	standalone, err := r.checkSource(source)
	if err != nil {
		return err
	}
	r.limitReaders(ctx, source)
	if standalone != nil {
		r.out.AddFiles([]document.File{{Path: standalone.DocumentName(), Documents: 1, Loss: document.Unrecorded}}, r.out.Documents())
		return r.segment(ctx, &importedText{builder: standalone, out: r.out})
	}
	documents, err := r.open(ctx, source)
	if err != nil {
		return err
	}
	if files, ok := filesOf(source); ok {
		r.base = files.Dir
		files.LimitReaders(r.out.Readers, r.files.Units())
		if r.held != nil {
			if err := r.held.CheckEarly(r.files.Units(), r.base); err != nil {
				return errors.Join(err, documents.Close())
			}
		}
	}
	r.out.AddHistory(historyOf(documents))
	first := r.out.Documents()
	if err := r.indexStream(ctx, documents); err != nil {
		return err
	}
	r.out.AddFiles(documents.Files(), first)
	return nil
}

// limitReaders keeps the index from those who cannot read the indexes that it is made of,
// or the grammar that is imported.
func (r *run) limitReaders(ctx context.Context, source Source) {
	names, _ := source.(Indexes)
	paths, _ := indexfile.Expand(ctx, names) // opening them reports a failure
	if imported, ok := r.Builder.Impl.(builder.Import); ok {
		paths = []string{imported.Path, imported.Path + ".R", imported.Path + ".C"}
	}
	for _, path := range paths {
		r.out.Readers.Limit(path)
	}
}

func (r *run) open(ctx context.Context, source Source) (documentStream, error) {
	var documents documentStream
	if err := r.guard(ctx, Step{Stage: stageInput}, func() (err error) { // opening a named pipe may block
		documents, err = source.open(ctx, r.Pipeline, r.path)
		return err
	}); err != nil {
		return nil, err
	}
	r.files, _ = documents.(*input.Stream)
	r.inputStage = inputStageOf(source, documents)
	return documents, nil
}

// indexStream adds as many segments as the documents take, unless the builder
// refuses their size. It closes the stream.
func (r *run) indexStream(ctx context.Context, documents documentStream) error {
	if limited, ok := r.Builder.Impl.(builder.Limited); ok && documents.Estimate() > 0 {
		size := documents.Estimate()
		admit := func() error { return limited.Admit(size, r.Memory) }
		if err := r.guard(ctx, Step{Stage: stageBuilder, Name: r.Builder.Name}, admit); err != nil {
			return errors.Join(err, documents.Close())
		}
	}
	text := r.startReading(ctx, documents)
	defer text.stop()
	var stream *segmenter
	for {
		if _, err := text.peek(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		stream = nextSegment(ctx, text, r.out, stream)
		if err := r.segment(ctx, stream); err != nil {
			return err
		}
	}
}
