package catalog

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/request/notice"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
)

// A Selection is the documents that both its globs and its sources choose. The zero
// value is all of them.
type Selection struct {
	// Globs are tried on the documents' names. One that starts with an exclamation
	// mark leaves out.
	Globs []string
	// Sources are paths, their last elements or stems, or globs. One that starts
	// with an exclamation mark leaves out.
	Sources []string
	// Samples are chosen in the same way.
	Samples []string
	// Only is a part of a name as a person types it, and Document the label of one.
	Only, Document string
}

// escapedSelection is a Selection in JSON, whose strings cannot hold every byte.
type escapedSelection struct {
	Globs    []string `json:"globs,omitempty"`
	Sources  []string `json:"sources,omitempty"`
	Samples  []string `json:"samples,omitempty"`
	Only     string   `json:"only,omitempty"`
	Document string   `json:"document,omitempty"`
}

// MarshalJSON implements json.Marshaler. It escapes bytes as rows do.
func (s Selection) MarshalJSON() ([]byte, error) {
	return json.Marshal(escapedSelection(s.mapped(safetext.Field)))
}

// UnmarshalJSON implements json.Unmarshaler.
func (s *Selection) UnmarshalJSON(data []byte) error {
	var escaped escapedSelection
	err := json.Unmarshal(data, &escaped)
	*s = Selection(escaped).mapped(safetext.ParseField)
	return err
}

func (s Selection) mapped(change func(string) string) (changed Selection) {
	for _, glob := range s.Globs {
		changed.Globs = append(changed.Globs, change(glob))
	}
	for _, source := range s.Sources {
		changed.Sources = append(changed.Sources, change(source))
	}
	for _, sample := range s.Samples {
		changed.Samples = append(changed.Samples, change(sample))
	}
	changed.Only, changed.Document = change(s.Only), change(s.Document)
	return changed
}

// All reports whether the selection is that of every document.
func (s Selection) All() bool {
	return len(s.Globs)+len(s.Sources)+len(s.Samples)+len(s.Only)+len(s.Document) == 0
}

// Selected returns the documents of a selection, in order. It is an error if globs
// or sources are given and select none. A glob that matches no document gets
// a notice.
func (c *Catalog) Selected(ctx context.Context, s Selection, notify notice.Func) ([]int, error) {
	documents, unused, err := c.selectGlobs(ctx, s.Globs)
	if err != nil {
		return nil, err
	}
	if len(unused) > 0 {
		notify.Send("a glob matches no document, and has no effect; `gidx-pipe docs INDEX` lists the names", "glob", strings.Join(unused, " "))
	}
	return c.narrow(ctx, documents, s)
}

// Whole returns the documents of a selection as regions.
func (c *Catalog) Whole(ctx context.Context, s Selection, notify notice.Func) ([]Region, error) {
	documents, err := c.Selected(ctx, s, notify)
	list := make([]Region, len(documents))
	for i, document := range documents {
		list[i] = Region{Doc: document, End: c.Length(document), Whole: true}
	}
	return list, cmp.Or(err, c.err)
}

func (c *Catalog) narrow(ctx context.Context, documents []int, s Selection) ([]int, error) {
	documents, err := c.keepSources(ctx, documents, s.Sources, c.Sources)
	if err == nil {
		documents, err = c.keepSources(ctx, documents, s.Samples, c.Samples)
	}
	if origins := slices.Concat(s.Sources, s.Samples); err == nil && len(documents) == 0 && len(origins) > 0 {
		err = fmt.Errorf("%q leave no document of those that are chosen", origins)
	}
	if err == nil {
		documents, err = c.keepLike(ctx, documents, s.Only)
	}
	if err == nil {
		documents, err = c.keepNamed(documents, s.Document)
	}
	return documents, err
}

// Named returns, in order, the documents that have one of the names or match the
// selection's globs, within its sources. Nothing may be in vain: a name or a glob
// that fits no document is an error. So is a name that fits several, unless the
// sources say which is meant.
func (c *Catalog) Named(ctx context.Context, names []string, s Selection) ([]int, error) {
	var documents []int
	if len(names) == 0 || len(s.Globs) > 0 {
		matched, unused, err := c.selectGlobs(ctx, s.Globs)
		if err == nil && len(unused) > 0 {
			err = fmt.Errorf("no document's name matches %q; `gidx-pipe docs INDEX` lists them", unused)
		}
		if err == nil {
			documents, err = c.narrow(ctx, matched, s)
		}
		if err != nil {
			return nil, err
		}
	}
	within, err := c.Within(ctx, s)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		r, err := within.document(name)
		if err != nil {
			return nil, err
		}
		documents = append(documents, r.Doc)
	}
	slices.Sort(documents)
	return slices.Compact(documents), nil
}
