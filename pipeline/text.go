package pipeline

import (
	"context"
	"errors"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// A segmentText is the text of one segment, before the builder has seen it.
type segmentText interface {
	// build runs the builder, and checks its grammar against the text.
	build(context.Context, builder.Builder) (*builder.Grammar, error)
	// documents describes the text, after build.
	documents() (*indexfile.Table, check.Text)
	// isFull reports whether the budget has ended the text.
	isFull() bool
}

func (s *segmenter) build(ctx context.Context, b builder.Builder) (*builder.Grammar, error) {
	g, err := b.Build(ctx, s)
	switch {
	case err != nil && s.err.Load() == nil:
		return nil, err
	case s.err.Load() != nil: // even if the builder swallowed it
		return nil, *s.err.Load()
	case !s.ended:
		return nil, fmt.Errorf("it stopped reading after %d bytes; it must read until Next returns io.EOF", s.position)
	}
	table, text := s.documents()
	return g, wrongText(check.Grammar(ctx, g, text), table)
}

func (s *segmenter) documents() (*indexfile.Table, check.Text) {
	return &s.table, check.Text{Lengths: s.table.Lengths(), CRCs: s.crcs}
}

func (s *segmenter) isFull() bool { return s.ending || s.metadataFull() }

// importedText is the one document of a builder that reads no input. Its length
// and checksum come from the grammar.
type importedText struct {
	builder builder.Standalone
	out     *indexfile.Writer
	table   indexfile.Table
	text    check.Text
}

func (t *importedText) build(ctx context.Context, b builder.Builder) (*builder.Grammar, error) {
	g, err := b.Build(ctx, builder.FromBytes())
	if err != nil {
		return nil, err
	}
	length, err := check.Length(ctx, g)
	if err == nil {
		t.text, err = check.GrammarText(ctx, g, []int64{length})
	}
	if err != nil {
		return nil, wrongOutput(err)
	}
	t.out.AddFiles([]document.File{{Path: t.builder.DocumentName(), Documents: 1, Loss: document.Unrecorded}}, t.out.Documents())
	t.table.Add(length, &document.Info{Name: t.builder.DocumentName(), Length: length, CRC: t.text.CRCs[0]})
	return g, nil
}

func (t *importedText) documents() (*indexfile.Table, check.Text) { return &t.table, t.text }

func (*importedText) isFull() bool { return false }

// wrongOutput marks the error of a check, if there is one.
func wrongOutput(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("its output is wrong: %w", err)
}

// wrongText is wrongOutput for a check of the text. It names the document at fault.
func wrongText(err error, table *indexfile.Table) error {
	if wrong, ok := errors.AsType[*check.DocumentError](err); ok && table.Name(wrong.Document) != "" {
		err = fmt.Errorf("%w (that is %q)", err, table.Name(wrong.Document))
	}
	return wrongOutput(err)
}
