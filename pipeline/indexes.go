package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/system/spool"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// Indexes is a [Source] of the documents in the indexes at these paths, with
// their files. One of them may be the index being written.
// Their layouts must be built in, or be that of the pipeline; their grids are
// not needed.
type Indexes []string

func (paths Indexes) open(ctx context.Context, p *Pipeline, output string) (documentStream, error) {
	d := &indexedDocuments{pipeline: p, dir: indexfile.Folder(output), number: -1}
	documents := 0
	names, err := indexfile.Expand(ctx, paths)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		file, err := indexfile.OpenNamed(ctx, name)
		if err != nil {
			return nil, errors.Join(err, d.Close())
		}
		d.files = append(d.files, file)
		recorded, err := file.History()
		if err != nil {
			return nil, errors.Join(err, d.Close())
		}
		files, err := file.Files(ctx)
		if err != nil {
			return nil, errors.Join(err, d.Close())
		}
		for _, f := range files {
			d.listed = append(d.listed, f.Shifted(documents))
		}
		documents += file.Documents
		d.history = history.Merge(d.history, recorded)
		for _, segment := range file.Segments {
			d.total += segment.TextBytes
		}
	}
	return d, nil
}

// indexedDocuments extracts straight from the layouts, which give the bytes as
// they were indexed.
type indexedDocuments struct {
	pipeline    *Pipeline
	dir         string            // for temporary files
	files       []*indexfile.File // what is left, the current one first
	done, total int64
	history     *history.History
	listed      []document.File

	number int // of the current document in files[0]
	info   document.Info
	place  indexfile.Place
	crc    uint32

	segment        *indexfile.Stored // of the current piece
	reader         structures.Reader
	offset, length int64 // within that piece
}

// startAt passes over the first segments of the only file.
func (d *indexedDocuments) startAt(segment int) {
	d.number = d.files[0].Segments[segment].First - 1
	for _, passed := range d.files[0].Segments[:segment] {
		d.total -= passed.TextBytes
	}
}

func (d *indexedDocuments) Next() (err error) {
	for d.number++; len(d.files) > 0 && d.number == d.files[0].Documents; d.number = 0 {
		if err, d.files = d.files[0].Close(), d.files[1:]; err != nil {
			return err
		}
	}
	if len(d.files) == 0 {
		return io.EOF
	}
	file := d.files[0]
	if d.info, err = file.Info(d.number); err != nil {
		return err
	}
	if d.info.Residue, err = file.Residue(d.number); err != nil {
		return err
	}
	if d.info.Residue != nil { // the file may be closed before the residue is written
		if d.info.Residue, err = spool.Copy(d.dir, d.info.Residue); err != nil {
			return err
		}
	}
	if d.place, err = file.Place(d.number); err != nil {
		return err
	}
	d.crc = 0
	return file.Guard(func() error { return d.enter(d.place.Head) })
}

// enter moves to the current document's piece in a segment.
func (d *indexedDocuments) enter(segment *indexfile.Stored) error {
	if segment != d.segment {
		layout, err := d.pipeline.layoutNamed(segment.Uses(stageStructures))
		if err != nil {
			return err
		}
		if d.reader, err = layout.Open(segment.Section); err != nil {
			return segment.Blame(err)
		}
		d.segment = segment
	}
	pieces, err := segment.Table()
	if err != nil {
		return err
	}
	d.offset, d.length = 0, int64(pieces.Lengths.Get(d.number-segment.First))
	return nil
}

// layoutNamed returns the layout that reads a segment.
func (p *Pipeline) layoutNamed(name string) (structures.Layout, error) {
	if name == p.Layout.Name {
		return p.Layout.Impl, nil
	}
	layout, err := registry.Builtin().Layouts.New(name, nil)
	if err != nil {
		return nil, fmt.Errorf("its layout: %w", err)
	}
	return layout, nil
}

func (d *indexedDocuments) Read(p []byte) (n int, err error) {
	file := d.files[0]
	err = file.Guard(func() error {
		for d.offset == d.length && d.segment != d.place.Tail {
			if err := d.enter(file.Segments[d.segment.Number+1]); err != nil {
				return err
			}
		}
		if p = p[:min(int64(len(p)), d.length-d.offset)]; len(p) > 0 {
			return d.segment.Guard(new(bool), func() error { return d.reader.Extract(p, d.number-d.segment.First, d.offset) })
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	d.offset += int64(len(p))
	d.done += int64(len(p))
	d.crc = document.UpdateCRC(d.crc, p)
	if d.offset < d.length || d.segment != d.place.Tail {
		return len(p), nil
	}
	if d.crc != d.info.CRC {
		return 0, file.Blame(fmt.Errorf("%w: document %q does not match its checksum", structures.ErrCorrupt, d.info.Name))
	}
	return len(p), io.EOF
}

func (d *indexedDocuments) Info() document.Info           { return d.info }
func (d *indexedDocuments) Files() []document.File        { return d.listed }
func (d *indexedDocuments) Progress() (done, total int64) { return d.done, d.total }
func (d *indexedDocuments) History() *history.History     { return d.history }
func (d *indexedDocuments) Estimate() int64               { return d.total }

func (d *indexedDocuments) Close() (err error) {
	for _, file := range d.files {
		err = errors.Join(err, file.Close())
	}
	d.files = nil
	return err
}
