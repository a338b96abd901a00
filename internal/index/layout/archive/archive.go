// Package archive stores a grammar in about the space of a general compressor's output.
// docs/format-archive.md specifies the bytes.
//
// Each reference to a symbol is a token, which is Huffman-coded, and some plain bits. A small
// grammar is one stream (stream*.go), in which any step may draw on all before it. A large one
// is cut into blocks (blocks*.go), which take a little more space and far less time.
package archive

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// Section is the name of the layout's only section.
const Section = "archive"

// The sizes of a block, in positions of the rules.
const (
	DefaultBlock = 1 << 17
	MaxBlock     = 1 << maxBlockBits
)

// streamBlocks is the size, in blocks, up to which a grammar is one stream. By default that
// decodes in about the time that a process takes to start.
const streamBlocks = 8

// Encode returns the section for a grammar in normal form. The size of a block is a power of
// two, from 16 on.
func Encode(ctx context.Context, g *stages.NormalGrammar, blockSize int) ([]byte, error) {
	if len(g.RHS) <= streamBlocks*blockSize {
		return encodeStream(ctx, g)
	}
	return encodeBlocks(ctx, g, blockSize)
}

// Open returns the layout's Reader, which decodes the grammar into memory as it is used.
func Open(section func(name string) ([]byte, error)) (stages.Reader, error) {
	data, err := section(Section)
	if err != nil {
		return nil, err
	}
	return &reader{layout.NewInMemory(func(threads int) (*layout.Decoded, error) {
		if wire.NewReader(Section, data).Word()&inBlocks != 0 {
			return openBlocks(data, threads)
		}
		g, err := decodeStream(data)
		if err != nil {
			return nil, err
		}
		return layout.NewDecoded(g, nil)
	}), data}, nil
}

type reader struct {
	*layout.InMemory
	data []byte
}

// Alphabet returns the bytes of the text, without decoding the grammar.
func (r *reader) Alphabet() ([]byte, error) {
	in := wire.NewReader(Section, r.data)
	for range 4 { // either form starts with four counts
		in.Word()
	}
	return in.Bytes(), in.Err()
}
