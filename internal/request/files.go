package request

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// FileRows describe files, folders and links. What is not known is empty.
type FileRows []catalog.File

// Len implements [Rows].
func (r FileRows) Len() int { return len(r) }

func (r FileRows) encode(e *Encoder, row int) error {
	f := &r[row]
	mode, modified, note := "", "", f.Loss.String()
	if f.Mode != 0 {
		mode = fmt.Sprintf("%04o", f.Mode.Perm())
	}
	if !f.Modified.IsZero() {
		modified = f.Modified.Format(time.RFC3339)
	}
	if f.Mode.IsDir() {
		note = "a folder"
	} else if f.Link != "" {
		note = "a link to " + f.Link
	}
	e.text("path", f.Name)
	e.number("size", f.Size())
	e.text("mode", mode)
	e.text("modified", modified)
	e.text("note", note)
	e.endRow()
	return nil
}

func planFiles(_ context.Context, s *Search) (plan, error) {
	answer := func(ctx context.Context, j *job) error {
		files, err := s.index.Catalog().FilesOf(ctx, s.request.Selection)
		if err != nil {
			return err
		}
		return j.emit(FileRows(files))
	}
	return plan{answer: answer, blank: func() Rows { return make(FileRows, 1) }, undivided: true}, nil
}

// Fidelity counts the regular files of an index, and those that do not come back byte for byte.
type Fidelity struct {
	Files   int       `json:"files"`
	Inexact []Inexact `json:"inexact,omitempty"`
}

// Inexact counts the files that do not come back for one reason, and names the first.
type Inexact struct {
	Reason string `json:"reason"`
	Files  int    `json:"files"`
	First  string `json:"first"`
}

// Fidelity returns that of the index.
func (x *Index) Fidelity(ctx context.Context) (r Fidelity, _ error) {
	files, err := x.Files(ctx)
	for _, f := range files {
		if !f.Mode.IsRegular() {
			continue
		}
		if r.Files++; f.Loss == document.Exact {
			continue
		}
		i := slices.IndexFunc(r.Inexact, func(known Inexact) bool { return known.Reason == f.Loss.String() })
		if i < 0 {
			i, r.Inexact = len(r.Inexact), append(r.Inexact, Inexact{Reason: f.Loss.String(), First: safetext.Field(f.Path)})
		}
		r.Inexact[i].Files++
	}
	return r, err
}

// PassOverDamage reads the whole index, and leaves out of all later requests the documents
// that cannot be searched, or with onlyReads those that cannot be read. It returns an error
// for each damaged part, which names what is lost. No request may be under way.
func (x *Index) PassOverDamage(ctx context.Context, onlyReads bool) (losses []error, _ error) {
	damage, err := x.Survey(ctx)
	if err != nil || len(damage) == 0 {
		return nil, err
	}
	files, err := x.Files(ctx)
	x.names.Lost = make([]bool, x.NumDocuments())
	for _, d := range damage {
		if onlyReads && d.Readable || d.Documents == 0 {
			losses = append(losses, fmt.Errorf("%w; no document is lost by that", d.Err))
			continue
		}
		for number := range d.Documents {
			x.names.Lost[d.First+number] = true
		}
		losses = append(losses, fmt.Errorf("%w; these are left out:\n  %s", d.Err, strings.Join(x.lostTo(d, files), "\n  ")))
	}
	return losses, err
}

// lostTo names the files that a damage takes whole, and the documents that it takes of others.
func (x *Index) lostTo(d query.Damage, files []query.File) (names []string) {
	for _, f := range files {
		from, to := max(f.First, d.First), min(f.First+f.Documents, d.First+d.Documents)
		if from >= to {
			continue
		}
		path := safetext.Field(document.WholePath(f.Archive, f.Path))
		if to-from == f.Documents && path != "" {
			names = append(names, path)
			continue
		}
		nameless := 0
		for number := from; number < to; number++ {
			if name, _ := x.Name(number); name == "" { // which it is after an error too
				nameless++
			} else {
				names = append(names, path+": "+safetext.Field(name))
			}
		}
		if nameless > 0 {
			names = append(names, fmt.Sprintf("%s: %d documents whose names are lost", path, nameless))
		}
	}
	return slices.Compact(names)
}
