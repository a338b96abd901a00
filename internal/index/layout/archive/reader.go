package archive

import (
	"context"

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
	return &reader{layout.InMemory(func() (*stages.NormalGrammar, error) { return Decode(context.Background(), data) }), data}, nil
}

type reader struct {
	stages.RuleReader
	data []byte
}

// Alphabet returns the bytes of the text, without decoding the grammar.
func (r *reader) Alphabet() ([]byte, error) {
	in := wire.NewReader(Section, r.data)
	for range 4 { // the counts of symbols, size, roots and tokens
		in.Word()
	}
	return in.Bytes(), in.Err()
}

func (r *reader) Decode(ctx context.Context) (*stages.NormalGrammar, *stages.Order, error) {
	g, err := Decode(ctx, r.data)
	return g, nil, err
}
