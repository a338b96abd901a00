package request

import (
	"cmp"
	"context"
	"slices"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
)

// DocsOptions say which rows about documents are wanted.
type DocsOptions struct {
	// BySource gives a row for each source, with the sum of its documents.
	BySource bool `json:"by_source,omitzero"`
	// BySample does the same for each sample.
	BySample bool `json:"by_sample,omitzero"`
	// Without lists what has no hit.
	Without bool `json:"without,omitzero"`
	// IDs starts each row with its pattern's id.
	IDs bool `json:"ids,omitzero"`
}

// DocumentRows give the hits of one pattern, or the lengths, of documents or sources.
type DocumentRows struct {
	ID      string
	Amounts []Amount
	// Sources is nil if the rows are of documents.
	Sources *catalog.Sources

	ids  bool
	unit string // the name of the last column
}

// An Amount is a number for a document, or the sum for some documents of a source.
type Amount struct {
	// Place is the document's number, or the source's place in the names of Sources.
	Place     int
	Value     int64
	Documents int
}

// Len implements [Rows].
func (r *DocumentRows) Len() int { return len(r.Amounts) }

func (r *DocumentRows) encode(e *Encoder, row int) error {
	a := r.Amounts[row]
	if r.ids {
		e.text("id", r.ID)
	}
	if r.Sources == nil {
		e.document(a.Place)
	} else {
		e.text(r.Sources.Column, r.Sources.Names[a.Place])
		if e.style.Format == JSON {
			e.number("documents", int64(a.Documents))
		}
	}
	e.number(r.unit, a.Value)
	e.endRow()
	return nil
}

// blank returns one empty row with the columns of r.
func (r DocumentRows) blank() Rows {
	r.Amounts = make([]Amount, 1)
	if r.Sources != nil {
		r.Sources = &catalog.Sources{Column: r.Sources.Column, Names: []string{""}}
	}
	return &r
}

// planDocs counts each pattern's hits in each document or source.
func planDocs(ctx context.Context, s *Search) (plan, error) {
	options := s.request.Docs
	sources, err := s.sources(ctx)
	if err != nil {
		return plan{}, err
	}
	var selected []Amount
	if options.Without {
		selected = make([]Amount, len(s.Documents()))
		for i, document := range s.Documents() {
			selected[i].Place = document
		}
		selected = group(selected, sources)
	}
	empty := DocumentRows{Sources: sources, ids: options.IDs, unit: "hits"}
	answer := func(ctx context.Context, j *job) error {
		rows := empty
		tallies, err := j.TallyMatches(ctx, j.query)
		for i := 0; i < len(tallies) && err == nil; i++ {
			rows.ID, rows.Amounts = j.patterns[i].ID, rows.Amounts[:0]
			for _, entry := range tallies[i] {
				rows.Amounts = append(rows.Amounts, Amount{entry.Document, entry.Hits, 1})
			}
			rows.Amounts = group(rows.Amounts, sources)
			if options.Without {
				rows.Amounts = subtract(selected, rows.Amounts)
			}
			err = cmp.Or(j.emit(&rows), ctx.Err())
		}
		return err
	}
	return plan{answer: answer, blank: empty.blank}, nil
}

// planLengths gives the length of each selected document or source.
func planLengths(ctx context.Context, s *Search) (plan, error) {
	if s.request.Docs.Without {
		return plan{}, &OptionError{"without", "%s needs a pattern"}
	}
	sources, err := s.sources(ctx)
	if err != nil {
		return plan{}, err
	}
	answer := func(_ context.Context, j *job) error {
		rows, err := s.index.Lengths(s.Documents())
		if err != nil {
			return err
		}
		rows.Amounts, rows.Sources = group(rows.Amounts, sources), sources
		return j.emit(rows)
	}
	return plan{answer: answer, blank: DocumentRows{Sources: sources, unit: lengthUnit}.blank, undivided: true}, nil
}

const lengthUnit = "length"

// Lengths returns the rows that give the lengths of some documents.
func (x *Index) Lengths(documents []int) (*DocumentRows, error) {
	amounts := make([]Amount, len(documents))
	for i, document := range documents {
		length, err := x.Length(document)
		if err != nil {
			return nil, err
		}
		amounts[i] = Amount{document, length, 1}
	}
	return &DocumentRows{Amounts: amounts, unit: lengthUnit}, nil
}

// sources returns those of the index if the rows are to be of sources or samples, and otherwise nil.
func (s *Search) sources(ctx context.Context) (*catalog.Sources, error) {
	switch o := s.request.Docs; {
	case o.BySample && o.BySource:
		return nil, &OptionError{"by_sample", "%s and its like for sources exclude each other"}
	case o.BySample:
		return s.index.Catalog().Samples(ctx)
	case !o.BySource:
		return nil, nil
	}
	sources, err := s.index.Catalog().Sources(ctx)
	if err == nil && slices.Contains(sources.Names, "") {
		s.notify.Send("some documents have no source, as in an index of format 1, and share a row with no name; " +
			"build the index again from its files to tell them apart")
	}
	return sources, err
}

func byPlace(a, b Amount) int { return cmp.Compare(a.Place, b.Place) }

// group turns the amounts of documents into those of their sources, unless sources
// is nil. It reuses their memory.
func group(amounts []Amount, sources *catalog.Sources) []Amount {
	if sources == nil {
		return amounts
	}
	for i := range amounts {
		amounts[i].Place = int(sources.Of[amounts[i].Place])
	}
	slices.SortFunc(amounts, byPlace)
	sums := amounts[:0]
	for _, a := range amounts {
		if last := len(sums) - 1; last >= 0 && sums[last].Place == a.Place {
			sums[last].Value += a.Value
			sums[last].Documents += a.Documents
		} else {
			sums = append(sums, a)
		}
	}
	return sums
}

// subtract returns the amounts of all whose places are not in others. Both ascend.
func subtract(all, others []Amount) []Amount {
	return slices.DeleteFunc(slices.Clone(all), func(a Amount) bool {
		_, found := slices.BinarySearchFunc(others, a, byPlace)
		return found
	})
}
