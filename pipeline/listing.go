package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/gidx-pipe/gidx/internal/index/history"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/input"
	"github.com/gidx-pipe/gidx/internal/system/spool"
)

// A listing is a source as units that can be read twice. What is no file waits in a
// temporary one beside the index.
type listing struct {
	config  input.Config
	units   []input.Unit
	commits *history.History

	held  spool.Spool
	spans map[int][2]int64 // where each unit that is held lies in it
}

// list returns the listing of a source. It holds pipes only if asked to.
func (r *run) list(ctx context.Context, source Source, holdPipes bool) (l *listing, err error) {
	l = &listing{held: spool.Spool{Dir: indexfile.Folder(r.path)}, spans: map[int][2]int64{}}
	switch source := source.(type) {
	case Documents:
		err = l.holdDocuments(source)
	case Indexes:
		for i := 0; i < len(source) && err == nil; i++ {
			err = l.holdIndex(ctx, r, source[i])
		}
	default:
		l.config, _ = filesOf(source)
		l.config = l.config.Writing(r.path)
		l.units, l.commits, err = input.List(ctx, l.config)
		for i := 0; i < len(l.units) && err == nil && holdPipes; i++ {
			if l.units[i].Pipe {
				err = l.hold(i, func(w io.Writer) error { return copyPipe(w, l.config, l.units[i]) })
			}
		}
	}
	if err != nil {
		return nil, err
	}
	all, err := l.held.Take()
	for i, span := range l.spans {
		l.units[i].Held, l.units[i].Size = io.NewSectionReader(all, span[0], span[1]), span[1]
	}
	return l, err
}

// hold keeps what write gives as the contents of unit i.
func (l *listing) hold(i int, write func(io.Writer) error) error {
	start := l.held.Len()
	if err := write(&l.held); err != nil {
		return fmt.Errorf("%s: %w", l.units[i].Name, err)
	}
	l.spans[i] = [2]int64{start, l.held.Len() - start}
	return nil
}

func copyPipe(w io.Writer, c input.Config, u input.Unit) error {
	pipe, err := c.OpenPipe(u)
	if err != nil {
		return err
	}
	_, err = io.Copy(w, pipe)
	return errors.Join(err, pipe.Close())
}

func (l *listing) holdDocuments(documents Documents) error {
	if documents == nil {
		return errNoInput
	}
	for d, err := range documents {
		if err = d.check(err); err != nil {
			return err
		}
		l.units = append(l.units, input.Unit{Name: d.Name, Raw: true, Source: d.Source})
		if err := l.hold(len(l.units)-1, func(w io.Writer) error { _, err := io.Copy(w, d.Text); return err }); err != nil {
			return err
		}
	}
	return nil
}

// holdIndex restores the files of an index, to be read as they were the first time.
func (l *listing) holdIndex(ctx context.Context, r *run, path string) error {
	index, err := r.openIndex(path)
	if err != nil {
		return err
	}
	files, err := index.Files(ctx)
	for i := 0; i < len(files) && err == nil; i++ {
		f := files[i]
		l.units = append(l.units, input.Unit{Name: f.Path, Mode: f.Mode, Modified: f.Modified, Link: f.Link, Pipe: f.Piped})
		err = l.hold(len(l.units)-1, func(w io.Writer) error { return index.Restore(ctx, w, f) })
	}
	return errors.Join(err, index.Close(), withIndexFile(path, func(file *indexfile.File) error {
		recorded, err := file.History()
		l.commits = history.Merge(l.commits, recorded)
		return err
	}))
}
