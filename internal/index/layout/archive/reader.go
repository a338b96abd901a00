package archive

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// Open returns the layout's Reader, which decodes the grammar into memory when
// it is first used.
func Open(section func(name string) ([]byte, error)) (stages.Reader, error) {
	data, err := section(Section)
	if err != nil {
		return nil, err
	}
	return &reader{data: data}, nil
}

type reader struct {
	data     []byte
	decoding sync.Mutex
	decoded  atomic.Pointer[layout.Decoded]
}

func (r *reader) grammar() (*layout.Decoded, error) {
	if grammar := r.decoded.Load(); grammar != nil {
		return grammar, nil
	}
	r.decoding.Lock()
	defer r.decoding.Unlock()
	if grammar := r.decoded.Load(); grammar != nil {
		return grammar, nil
	}
	g, err := Decode(context.Background(), r.data)
	if err != nil {
		return nil, err
	}
	grammar, err := layout.NewDecoded(g, nil)
	r.decoded.Store(grammar)
	return grammar, err
}

func (r *reader) Extract(dst []byte, document int, offset int64) error {
	if len(dst) == 0 {
		return nil
	}
	grammar, err := r.grammar()
	if err != nil {
		return err
	}
	return grammar.Expand(dst, grammar.Root(document), offset)
}

func (r *reader) Newlines(document int, offset int64) (int64, error) {
	grammar, err := r.grammar()
	if err != nil {
		return 0, err
	}
	return grammar.Newlines(document, offset)
}

// Alphabet returns the bytes of the text, without decoding the grammar.
func (r *reader) Alphabet() ([]byte, error) {
	in := wire.NewReader(Section, r.data)
	for range 4 { // the counts of symbols, size, roots and tokens
		in.Word()
	}
	return in.Bytes(), in.Err()
}

func (r *reader) Rules() (stages.Rules, error) {
	grammar, err := r.grammar()
	if err != nil {
		return nil, err
	}
	return grammar, nil
}

func (r *reader) NewFinder() (stages.Finder, error) {
	return nil, fmt.Errorf("%w: the layout archive has no rows and columns, and is searched by its rules", errors.ErrUnsupported)
}

func (r *reader) Decode(ctx context.Context) (*stages.NormalGrammar, *stages.Order, error) {
	g, err := Decode(ctx, r.data)
	return g, nil, err
}
