package catalog

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/stages/query"
)

// keepLike keeps the documents that a person means by some text: those whose sample or file has it in its
// name, in any case, or if there are none, those that have it in their own name or header. With * or ? it must
// match whole elements of a name. A leading ! keeps the others.
func (c *Catalog) keepLike(ctx context.Context, documents []int, text string) ([]int, error) {
	wanted, negated := strings.CutPrefix(strings.TrimSpace(text), "!")
	if wanted = strings.TrimSpace(wanted); wanted == "" {
		return documents, nil
	}
	expression := regexp.QuoteMeta(strings.ToValidUTF8(wanted, "?"))
	if strings.ContainsAny(wanted, "*?") {
		expression = `(^|[/:#| ])` + strings.NewReplacer(`\\`, `\\`, `\*\*/`, `(.*/)?`, `\*`, `.*`, `\?`, `.`).Replace(expression) + `($|[/:#| ])`
	}
	like, err := regexp.Compile("(?is)" + expression)
	if err != nil {
		return nil, fmt.Errorf("%.60q is too long for a name", wanted)
	}
	for _, namesOf := range []func(query.Document) [3]string{
		func(d query.Document) (names [3]string) {
			if names[0] = document.WholePath(d.Archive, d.Source); d.Sequence {
				sample := c.Sample(d.Number)
				if names[1] = sample.Name; sample.Documents == 1 && !sample.IsRecord { // a file of one genome goes by either
					names[2] = d.Name
				}
			}
			return names
		},
		func(d query.Document) [3]string { return [3]string{c.Label(d.Number), d.Header} },
	} {
		var last [3]string // neighbours mostly have the same
		fits, fitsAny := false, false
		kept := slices.DeleteFunc(slices.Clone(documents), func(number int) bool {
			d, err := c.index.Document(number)
			if c.keep(cmp.Or(err, ctx.Err())); c.err != nil {
				return true
			}
			if names := namesOf(d); names != last {
				last, fits = names, slices.ContainsFunc(names[:], func(name string) bool { return name != "" && like.MatchString(name) })
			}
			fitsAny = fitsAny || fits
			return fits == negated
		})
		if fitsAny && len(kept) == 0 {
			return nil, cmp.Or(c.err, fmt.Errorf("%.60q leaves nothing to search", text))
		} else if fitsAny || c.err != nil {
			return kept, c.err
		}
	}
	if negated {
		return documents, nil
	}
	return nil, fmt.Errorf("no sample, file or document has a name like %.60q", wanted)
}

// keepNamed keeps the document that has a label, unless that is empty.
func (c *Catalog) keepNamed(documents []int, label string) ([]int, error) {
	if label == "" {
		return documents, nil
	}
	r, err := Part{Catalog: c}.document(label)
	return slices.DeleteFunc(documents, func(number int) bool { return number != r.Doc }), err
}
