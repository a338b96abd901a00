package indexfile

import (
	"cmp"
	"context"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// EachDocument describes every document, as [Place.Describe] does. It needs no Guard.
func (f *File) EachDocument(ctx context.Context, visit func(number int, info *document.Info)) error {
	return f.Guard(func() error {
		for number := range f.Documents {
			place, err := f.Place(number)
			if err != nil {
				return err
			}
			info, err := place.Describe()
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			visit(number, &info)
		}
		return nil
	})
}
