package layout

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/gidx-pipe/gidx/stages"
)

// InMemory returns the reader of a grammar that has no order. It calls decode when it first
// needs the grammar, and again for each call of its own Decode.
func InMemory(decode func() (*stages.NormalGrammar, error)) stages.RuleReader {
	return &inMemory{decode, sync.OnceValues(func() (*Decoded, error) {
		g, err := decode()
		if err != nil {
			return nil, err
		}
		return NewDecoded(g, nil)
	})}
}

type inMemory struct {
	decode  func() (*stages.NormalGrammar, error)
	grammar func() (*Decoded, error)
}

func (r *inMemory) Extract(dst []byte, document int, offset int64) error {
	if len(dst) == 0 {
		return nil
	}
	grammar, err := r.grammar()
	if err != nil {
		return err
	}
	return grammar.Expand(dst, grammar.Root(document), offset)
}

func (r *inMemory) Newlines(document int, offset int64) (int64, error) {
	grammar, err := r.grammar()
	if err != nil {
		return 0, err
	}
	return grammar.Newlines(document, offset)
}

func (r *inMemory) Rules() (stages.Rules, error) {
	grammar, err := r.grammar()
	if err != nil {
		return nil, err
	}
	return grammar, nil
}

func (r *inMemory) NewFinder() (stages.Finder, error) {
	return nil, fmt.Errorf("%w: the layout has no rows and columns, and is searched by its rules", errors.ErrUnsupported)
}

func (r *inMemory) Decode(context.Context) (*stages.NormalGrammar, *stages.Order, error) {
	g, err := r.decode()
	return g, nil, err
}
