package indexfile

import (
	"cmp"
	"context"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// Describe is [Place.Describe] for a document's number. It needs no Guard.
func (f *File) Describe(number int) (info document.Info, err error) {
	place, err := f.Place(number)
	if err == nil {
		err = f.Guard(func() (err error) { info, err = place.Describe(); return err })
	}
	return info, err
}

// EachDocument describes every document. It needs no Guard.
func (f *File) EachDocument(ctx context.Context, visit func(number int, info *document.Info)) error {
	for number := range f.Documents {
		info, err := f.Describe(number)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		visit(number, &info)
	}
	return nil
}
