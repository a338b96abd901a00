package layout

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/gidx-pipe/gidx/stages"
)

// InMemory is the reader of a grammar that has no order, and is decoded when it is first needed.
type InMemory struct {
	decode  func(threads int) (*Decoded, error)
	grammar func() (*Decoded, error)
	threads int
}

// NewInMemory returns the reader that calls decode once, and again for each call of its own Decode.
func NewInMemory(decode func(threads int) (*Decoded, error)) *InMemory {
	r := &InMemory{decode: decode, threads: 1}
	r.grammar = sync.OnceValues(func() (*Decoded, error) { return decode(r.threads) })
	return r
}

// UseThreads says, before the first use, how many threads may decode and scan the grammar.
func (r *InMemory) UseThreads(threads int) { r.threads = threads }

// Extract implements [stages.Reader].
func (r *InMemory) Extract(dst []byte, document int, offset int64) error {
	if len(dst) == 0 {
		return nil
	}
	grammar, err := r.grammar()
	if err != nil {
		return err
	}
	return grammar.Expand(dst, grammar.Root(document), offset)
}

// Newlines implements [stages.Reader].
func (r *InMemory) Newlines(document int, offset int64) (int64, error) {
	grammar, err := r.grammar()
	if err != nil {
		return 0, err
	}
	return grammar.Newlines(document, offset)
}

// Rules implements [stages.RuleReader].
func (r *InMemory) Rules() (stages.Rules, error) {
	grammar, err := r.grammar()
	if err != nil {
		return nil, err
	}
	return grammar, nil
}

// NewFinder implements [stages.Reader].
func (r *InMemory) NewFinder() (stages.Finder, error) {
	return nil, fmt.Errorf("%w: the layout has no rows and columns, and is searched by its rules", errors.ErrUnsupported)
}

// Decode implements [stages.Reader].
func (r *InMemory) Decode(ctx context.Context) (*stages.NormalGrammar, *stages.Order, error) {
	d, err := r.decode(stages.EnvOf(ctx).Threads)
	if err == nil {
		err = d.checkDeferred(ctx)
	}
	if err != nil {
		return nil, nil, err
	}
	return d.g, nil, nil
}
