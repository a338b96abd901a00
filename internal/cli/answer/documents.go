package answer

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/cli/ordered"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A Listing says which rows about documents are printed.
type Listing struct {
	// Selected lists, in order, the documents that the search sees. Only Lengths
	// and Without need it.
	Selected []int
	// BySource gives a row for each source, with the sum of its documents.
	BySource bool
	// Without lists what has no hit.
	Without bool
	// IDs starts each row with its pattern's id.
	IDs bool
}

// Lengths prints the length of each selected document or source.
func (s Search) Lengths(ctx context.Context, l Listing) error {
	t, err := s.newTable(ctx, l, "length")
	if err != nil {
		return err
	}
	rows := make([]tableRow, len(l.Selected))
	for i, document := range l.Selected {
		rows[i] = tableRow{document, t.catalog.Length(document), 1}
	}
	out := bufio.NewWriterSize(s.Out, 64<<10)
	if err := t.print(ctx, out, "", t.group(rows)); err != nil {
		return err
	}
	return out.Flush()
}

// Tally prints, for each pattern, the number of hits in each document or source
// that holds it. It reports whether it printed any row.
func (s Search) Tally(ctx context.Context, next Patterns, l Listing) (bool, error) {
	shared, err := s.newTable(ctx, l, "hits")
	if err != nil {
		return false, err
	}
	var selected []tableRow
	if l.Without {
		selected = make([]tableRow, len(l.Selected))
		for i, document := range l.Selected {
			selected[i].place = document
		}
		selected = shared.group(selected)
	}
	var found atomic.Bool
	err = s.eachBatch(ctx, next, func() batchWorker {
		t := shared
		t.catalog = shared.catalog.Fork()
		return func(ctx context.Context, ids []string, q *query.Query, out *ordered.Output) error {
			tallies, err := s.Index.TallyMatches(ctx, q)
			for i := 0; i < len(tallies) && err == nil; i++ {
				rows := make([]tableRow, len(tallies[i]))
				for j, entry := range tallies[i] {
					rows[j] = tableRow{entry.Document, entry.Hits, 1}
				}
				rows = t.group(rows)
				if l.Without {
					rows = subtract(selected, rows)
				}
				if len(rows) > 0 {
					found.Store(true)
				}
				err = t.print(ctx, out, ids[i], rows)
			}
			return err
		}
	})
	return found.Load(), err
}

// A tableRow gives a number for a document, or the sum for some of a source.
type tableRow struct {
	place     int // the document's number, or the source's
	value     int64
	documents int
}

func byPlace(a, b tableRow) int { return cmp.Compare(a.place, b.place) }

// subtract returns the rows of all whose places are not in others. Both ascend.
func subtract(all, others []tableRow) []tableRow {
	return slices.DeleteFunc(slices.Clone(all), func(row tableRow) bool {
		_, found := slices.BinarySearchFunc(others, row, byPlace)
		return found
	})
}

// A table prints rows for one goroutine.
type table struct {
	json, ids bool
	key       string // of the value, in JSON
	catalog   *catalog.Catalog
	sources   *catalog.Sources // nil if the rows are documents
}

func (s Search) newTable(ctx context.Context, l Listing, key string) (t table, err error) {
	t = table{json: s.JSON, ids: l.IDs, key: key, catalog: s.names()}
	if !l.BySource {
		return t, nil
	}
	if t.sources, err = t.catalog.Sources(ctx); err != nil {
		return t, err
	}
	if slices.Contains(t.sources.Names, "") {
		hclog.FromContext(ctx).Warn("some documents have no source, as in an index of format 1, and share a row with no name; " +
			"build the index again from its files to tell them apart")
	}
	return t, nil
}

// group turns rows of documents into those of their sources, if the table is one of
// sources. It reuses their memory.
func (t *table) group(rows []tableRow) []tableRow {
	if t.sources == nil {
		return rows
	}
	for i := range rows {
		rows[i].place = int(t.sources.Of[rows[i].place])
	}
	slices.SortFunc(rows, byPlace)
	sums := rows[:0]
	for _, row := range rows {
		if last := len(sums) - 1; last >= 0 && sums[last].place == row.place {
			sums[last].value += row.value
			sums[last].documents += row.documents
		} else {
			sums = append(sums, row)
		}
	}
	return sums
}

func (t *table) print(ctx context.Context, out io.Writer, id string, rows []tableRow) error {
	appendRow := t.appendFields
	if t.json {
		appendRow = t.appendJSON
	}
	var line []byte
	for _, row := range rows {
		line = appendRow(line[:0], id, row)
		if err := cmp.Or(ctx.Err(), t.catalog.Err()); err != nil {
			return err
		}
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) appendFields(dst []byte, id string, row tableRow) []byte {
	if t.ids {
		dst = append(append(dst, safetext.Field(id)...), '\t')
	}
	if t.sources != nil {
		dst = append(dst, safetext.Field(t.sources.Names[row.place])...)
	} else {
		dst = append(dst, safetext.Field(t.catalog.Label(row.place))...)
	}
	return append(strconv.AppendInt(append(dst, '\t'), row.value, 10), '\n')
}

func (t *table) appendJSON(dst []byte, id string, row tableRow) []byte {
	dst = append(dst, '{')
	if t.ids {
		dst = append(safetext.AppendMember(dst, "id", id), ',')
	}
	if t.sources != nil {
		dst = safetext.AppendMember(dst, "source", t.sources.Names[row.place])
		dst = strconv.AppendInt(append(dst, `,"documents":`...), int64(row.documents), 10)
	} else {
		dst = t.catalog.AppendJSON(dst, row.place)
	}
	dst = append(append(append(dst, `,"`...), t.key...), `":`...)
	return append(strconv.AppendInt(dst, row.value, 10), "}\n"...)
}
