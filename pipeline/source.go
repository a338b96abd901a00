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
type Files struct {
	// Paths are files, directories, globs, or "-" for Stdin.
	Paths []string
	// Dir is what relative paths start from; "" is the working directory. It
	// is no part of the documents' names.
	Dir string
	// Include and Exclude are globs that choose among the files of
	// directories, archives and repositories.
	Include, Exclude []string
	// Format overrides the detection of formats, and Encoding converts text.
	Format, Encoding string
	// KeepUTF8 has Encoding convert only the lines that are not valid UTF-8.
	KeepUTF8 bool
	// Names says how records are named: "id" (or ""), "header" or "source".
	Names string
	// DropGaps leaves the gaps of an alignment out of sequences.
	DropGaps bool
	// KeepGoing keeps what can be read of a damaged or unreadable file, and lists
	// the file in [Report.Incomplete] instead of failing the run.
	KeepGoing bool
	// Git is a repository whose history is read, and GitPaths limits that to
	// some of its files and directories.
	Git      string
	GitPaths []string
	// Stdin is what the path "-" reads, or nil for [os.Stdin].
	Stdin io.Reader

	indexed func(history.Version) (history.Version, bool) // see [input.Config]
}

func (f Files) config() input.Config {
	return input.Config{
		Paths: f.Paths, Base: f.Dir, Include: f.Include, Exclude: f.Exclude,
		Format: f.Format, Encoding: f.Encoding, Git: f.Git, GitPaths: f.GitPaths, Stdin: f.Stdin,
		KeepUTF8: f.KeepUTF8, Names: f.Names, DropGaps: f.DropGaps, KeepGoing: f.KeepGoing,
	}
}

func (f Files) empty() bool { return len(f.Paths) == 0 && f.Git == "" }

func (f Files) open(ctx context.Context, _ *Pipeline, output string) (documentStream, error) {
	if f.empty() {
		return nil, errNoInput
	}
	config := f.config()
	config.Outputs, config.Indexed = []string{output}, f.indexed
	return input.Open(ctx, config)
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
}

func (d *ownDocuments) Next() error {
	doc, err, ok := d.next()
	switch {
	case !ok:
		return io.EOF
	case err != nil:
		return fmt.Errorf("reading documents: %w", err)
	case doc.Text == nil:
		return fmt.Errorf("document %q has a nil Text", doc.Name)
	}
	d.current, d.length = doc, 0
	return nil
}

func (d *ownDocuments) Read(p []byte) (int, error) {
	n, err := d.current.Text.Read(p)
	d.length += int64(n)
	d.read += int64(n)
	if err != nil && err != io.EOF { //nolint:errorlint // wrapped, it tells of a truncated text
		err = fmt.Errorf("reading document %q at byte %d: %w", d.current.Name, d.length, err)
	}
	return n, err
}

func (d *ownDocuments) Info() document.Info {
	return document.Info{Name: d.current.Name, Source: d.current.Source, Length: d.length}
}
func (d *ownDocuments) Progress() (done, total int64) { return d.read, 0 }
func (d *ownDocuments) Estimate() int64               { return 0 }

func (d *ownDocuments) Close() error {
	d.stop()
	return nil
}
