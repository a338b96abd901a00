package builder

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/chunk"
	"github.com/gidx-pipe/gidx/stages"
)

// ChunkedRePair is the builder "chunked-repair". It cuts the stream into chunks
// by content, keeps each distinct chunk once and runs Re-Pair on those, so its
// memory follows what is new in the text and not its length. Start has one
// symbol for each document that is not empty.
type ChunkedRePair struct {
	// Chunk is the average length of a chunk in bytes, or 0 for the default.
	Chunk int `option:"chunk" doc:"average bytes in a chunk, 16 to 4096; longer chunks take more time and memory"`
}

const defaultChunk = 64

// Validate reports an option that is out of range.
func (c ChunkedRePair) Validate() error {
	if c.Chunk != 0 && (c.Chunk < 16 || c.Chunk > 4096) {
		return fmt.Errorf("chunk is %d; it must be from 16 to 4096", c.Chunk)
	}
	return nil
}

// Build implements [Builder].
func (c ChunkedRePair) Build(ctx context.Context, docs Documents) (*Grammar, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	env := stages.EnvOf(ctx)
	parser := chunk.NewParser(cmp.Or(c.Chunk, defaultChunk), 1<<20)
	var read int64
	err := chunk.Read(ctx, docs, 128<<10, env.Threads, func(b *chunk.Block) error {
		parser.Add(b)
		read += int64(len(b.Text))
		env.Progress(read, 0)
		return nil
	})
	if err != nil {
		return nil, err
	}
	g, err := parser.Grammar(ctx, env.Threads)
	if err != nil {
		return nil, err
	}
	return (*Grammar)(g), nil
}
