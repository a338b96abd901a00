// Package answer runs the searches of the command line, and prints their rows.
package answer

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/cli/catalog"
	"github.com/gidx-pipe/gidx/internal/cli/ordered"
	"github.com/gidx-pipe/gidx/internal/cli/patterns"
	"github.com/gidx-pipe/gidx/internal/text/dna"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// batchBytes closes a batch of long patterns early, to bound memory and to
// leave work for the other threads.
const batchBytes = 64 << 10

// A Search says what is searched, how, and where the rows go.
type Search struct {
	Index *query.Index
	Out   io.Writer
	// Threads is how many batches of patterns are searched at once.
	Threads int
	// BothStrands also searches for each pattern's reverse complement.
	BothStrands bool
	// JSON prints an object for each row.
	JSON bool
}

// Patterns returns the next pattern, or io.EOF after the last.
type Patterns func() (patterns.Pattern, error)

// List returns the Patterns that gives those of a list.
func List(list []patterns.Pattern) Patterns {
	return func() (p patterns.Pattern, err error) {
		if len(list) == 0 {
			return p, io.EOF
		}
		p, list = list[0], list[1:]
		return p, nil
	}
}

// A batch is searched in one call, which a plugin's grid answers in one too.
type batch struct {
	ids   []string
	texts [][]byte // for each pattern, one for each strand
}

func (s Search) strands() int {
	if s.BothStrands {
		return 2
	}
	return 1
}

func (s Search) add(b *batch, p patterns.Pattern) error {
	if !s.BothStrands {
		b.ids, b.texts = append(b.ids, p.ID), append(b.texts, p.Text)
		return nil
	}
	if i := dna.Stray(p.Text); i >= 0 {
		return fmt.Errorf("pattern %.60q: byte %d, %q, is no IUPAC nucleotide code and has no complement; search without --both-strands", p.ID, i+1, p.Text[i:i+1])
	}
	b.ids, b.texts = append(b.ids, p.ID), append(b.texts, p.Text, dna.Opposite(p.Text))
	return nil
}

// batches gives the patterns before an error first, so that what is printed
// does not depend on the batches' sizes.
func (s Search) batches(next Patterns) ordered.Source[batch] {
	var err error
	return func(size int) (b batch, _ error) {
		for bytes := 0; err == nil && len(b.ids) < size && bytes < batchBytes; {
			var p patterns.Pattern
			if p, err = next(); err == nil {
				err = s.add(&b, p)
			}
			bytes += len(p.Text)
		}
		if len(b.ids) == 0 {
			return b, err
		}
		return b, nil
	}
}

// Count prints each pattern's id and number of occurrences.
func (s Search) Count(ctx context.Context, next Patterns) error {
	worker := func(ctx context.Context, b batch, out *ordered.Output) error {
		counts, err := s.Index.CountMany(ctx, b.texts)
		if err != nil {
			return err
		}
		for i, id := range b.ids {
			count := counts[i]
			if s.BothStrands {
				count = counts[2*i] + counts[2*i+1]
			}
			out.Buf = s.appendRow(out.Buf, "id", id, "count", count)
		}
		return nil
	}
	return ordered.Run(ctx, s.Out, s.Threads, s.batches(next), func() ordered.Worker[batch] { return worker })
}

// appendRow appends a row of a text and a number, with their keys in JSON.
func (s Search) appendRow(dst []byte, textKey, text, numberKey string, number int64) []byte {
	if !s.JSON {
		dst = append(append(dst, safetext.Field(text)...), '\t')
		return append(strconv.AppendInt(dst, number, 10), '\n')
	}
	dst = safetext.AppendMember(append(dst, '{'), textKey, text)
	dst = append(append(append(dst, `,"`...), numberKey...), `":`...)
	return append(strconv.AppendInt(dst, number, 10), "}\n"...)
}

// LocateOptions change what Locate prints.
type LocateOptions struct {
	// Unsorted prints each pattern's hits as they are found.
	Unsorted bool
	// Limit, if positive, stops a pattern's search after that many hits.
	Limit int64
}

// Locate prints a row of BED for each hit, and reports whether there was any.
func (s Search) Locate(ctx context.Context, next Patterns, options LocateOptions) (bool, error) {
	var space *keySpace
	if !options.Unsorted {
		var err error
		if space, err = newKeySpace(s.Index, s.strands()); err != nil {
			return false, err
		}
	}
	var found atomic.Bool
	names := catalog.New(s.Index)
	err := ordered.Run(ctx, s.Out, s.Threads, s.batches(next), func() ordered.Worker[batch] {
		finder, rows := &finder{index: s.Index, variants: s.strands(), limit: options.Limit, space: space}, newRows(s, names.Fork())
		return func(ctx context.Context, b batch, out *ordered.Output) error {
			return finder.find(ctx, b.texts, func(pattern int, hits []hit) error {
				found.Store(true)
				return rows.print(out, b.ids[pattern], len(b.texts[pattern*s.strands()]), hits)
			})
		}
	})
	return found.Load(), err
}
