package structures

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/layout/archive"
	"github.com/gidx-pipe/gidx/internal/index/layout/decoded"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// Archive is the layout `archive`: the entropy-coded grammar, in about the space
// that a general compressor takes. It is a [GrammarOnly], and its Reader decodes
// the grammar into memory when it is first used.
type Archive struct{}

// GrammarOnly implements [GrammarOnly].
func (Archive) GrammarOnly() {}

// Encode implements [Layout]. It ignores the order.
func (Archive) Encode(ctx context.Context, g *preprocess.Grammar, _ *order.Order) ([]Section, error) {
	data, err := archive.Encode(ctx, g)
	if err != nil {
		return nil, err
	}
	return []Section{{Name: archive.Section, Data: data}}, nil
}

// Open implements [Layout].
func (Archive) Open(section func(name string) ([]byte, error)) (Reader, error) {
	data, err := section(archive.Section)
	if err != nil {
		return nil, err
	}
	return &archiveReader{data: data}, nil
}

type archiveReader struct {
	data     []byte
	decoding sync.Mutex
	decoded  atomic.Pointer[decoded.Grammar]
}

func (r *archiveReader) grammar() (*decoded.Grammar, error) {
	if grammar := r.decoded.Load(); grammar != nil {
		return grammar, nil
	}
	r.decoding.Lock()
	defer r.decoding.Unlock()
	if grammar := r.decoded.Load(); grammar != nil {
		return grammar, nil
	}
	g, err := archive.Decode(context.Background(), r.data)
	if err != nil {
		return nil, err
	}
	grammar, err := decoded.New(g)
	r.decoded.Store(grammar)
	return grammar, err
}

func (r *archiveReader) Extract(dst []byte, document int, offset int64) error {
	if len(dst) == 0 {
		return nil
	}
	grammar, err := r.grammar()
	if err != nil {
		return err
	}
	return grammar.Expand(dst, grammar.Root(document), offset)
}

func (r *archiveReader) Newlines(document int, offset int64) (int64, error) {
	grammar, err := r.grammar()
	if err != nil {
		return 0, err
	}
	return grammar.Newlines(document, offset)
}

// Alphabet returns the bytes of the text, without decoding the grammar.
func (r *archiveReader) Alphabet() ([]byte, error) { return archive.Alphabet(r.data) }

func (r *archiveReader) Rules() (Rules, error) {
	grammar, err := r.grammar()
	if err != nil {
		return nil, err
	}
	return decodedRules{Grammar: grammar}, nil
}

func (r *archiveReader) NewFinder() (Finder, error) {
	return nil, fmt.Errorf("%w: the layout archive has no rows and columns, and is searched by its rules", errors.ErrUnsupported)
}

func (r *archiveReader) Decode(ctx context.Context) (*preprocess.Grammar, *order.Order, error) {
	g, err := archive.Decode(ctx, r.data)
	return g, nil, err
}
