package pipeline

import (
	"context"
	"fmt"
	"io"
	"iter"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// A Source is where documents come from: [Files], [Documents] or [Indexes].
// Other packages cannot add kinds, so that this one can.
type Source interface {
	// open is called with the lock of the index at output held.
	open(ctx context.Context, p *Pipeline, output string) (documentStream, error)
}

// A documentStream is an open Source.
type documentStream interface {
	builder.Documents
	io.Closer
	// Info describes the document that was just read to its end, but for its CRC.
	Info() document.Info
	// Files describes the files of the documents, once Next has returned io.EOF.
	Files() []document.File
	// Progress returns bytes read and bytes in all, or 0 if that is unknown.
	Progress() (done, total int64)
	// Estimate returns the length of the text, or 0 if it is unknown.
	Estimate() int64
}

// historyOf returns the commits of a stream's versions from git, or nil.
func historyOf(documents documentStream) *history.History {
	if stream, ok := documents.(interface{ History() *history.History }); ok {
		return stream.History()
	}
	return nil
}

// Files is the [Source] that a configuration's [input] table describes.
// docs/inputs.md tells how each kind of file becomes documents.
//
// It has a field for each key of that table, such as Paths, Include, Format and
// KeepGoing. Two more are Dir, from which relative paths start, and Stdin, which
// the path "-" reads.
type Files input.Config

func (f Files) open(ctx context.Context, _ *Pipeline, output string) (documentStream, error) {
	return input.Open(ctx, input.Config(f).Writing(output))
}

// filesOf returns what a source reads, if it is files.
func filesOf(source Source) (files input.Config, ok bool) {
	switch f := source.(type) {
	case Files:
		return input.Config(f), true
	case *Files:
		return input.Config(*f), true
	}
	return files, false
}

// A Document is a named text. Its bytes are indexed exactly as they are.
type Document struct {
	Name string
	Text io.Reader
	// Source, if set, says where the document came from, such as a sample.
	Source string
}

// Documents is a [Source] of a program's own documents. Each is read to its
// end before yield returns, so the sequence may then close or reuse its reader.
// An error in the sequence fails the run.
type Documents iter.Seq2[Document, error]

func (d Documents) open(context.Context, *Pipeline, string) (documentStream, error) {
	if d == nil {
		return nil, errNoInput
	}
	next, stop := iter.Pull2(iter.Seq2[Document, error](d))
	return &ownDocuments{next: next, stop: stop}, nil
}

type ownDocuments struct {
	next         func() (Document, error, bool)
	stop         func()
	current      Document
	length, read int64
	hasher       document.Hasher
	files        []document.File // each document is one
}

func (d *ownDocuments) Next() error {
	doc, err, ok := d.next()
	if !ok {
		return io.EOF
	}
	d.current, d.length, d.hasher = doc, 0, document.Hasher{}
	return doc.check(err)
}

// check returns the fault of a document that came with an error, which may be nil.
func (d Document) check(err error) error {
	switch {
	case err != nil:
		return fmt.Errorf("reading documents: %w", err)
	case d.Text == nil:
		return fmt.Errorf("document %q has a nil Text", d.Name)
	}
	return nil
}

func (d *ownDocuments) Read(p []byte) (int, error) {
	n, err := d.current.Text.Read(p)
	d.length += int64(n)
	d.read += int64(n)
	_, _ = d.hasher.Write(p[:n]) // it cannot fail
	if err == io.EOF {           //nolint:errorlint // wrapped, it tells of a truncated text
		d.files = append(d.files, document.File{Path: d.current.Name, First: len(d.files), Documents: 1, Parts: []document.Digest{d.hasher.Digest()}})
	} else if err != nil {
		err = fmt.Errorf("reading document %q at byte %d: %w", d.current.Name, d.length, err)
	}
	return n, err
}

func (d *ownDocuments) Info() document.Info {
	return document.Info{Name: d.current.Name, Source: d.current.Source, Length: d.length}
}
func (d *ownDocuments) Files() []document.File        { return d.files }
func (d *ownDocuments) Progress() (done, total int64) { return d.read, 0 }
func (d *ownDocuments) Estimate() int64               { return 0 }

func (d *ownDocuments) Close() error {
	d.stop()
	return nil
}
