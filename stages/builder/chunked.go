package builder

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/grammar/chunk"
)

// ChunkedRePair is the builder "chunked-repair". It cuts the stream into chunks
// by content, keeps each distinct chunk once and runs Re-Pair on those, so its
// memory follows what is new in the text and not its length. Start has one
// symbol for each document that is not empty.
//
// If the stream is a [Segmenter], Build ends it before the build of the segment,
// later stages included, would outgrow the memory budget.
type ChunkedRePair struct {
	// Chunk is the average length of a chunk in bytes, or 0 for the default.
	Chunk int `option:"chunk" doc:"average bytes in a chunk, 16 to 4096; longer chunks take more time and memory"`
}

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
	var end func(slack int64)
	if segmenter, ok := docs.(Segmenter); ok {
		end = segmenter.EndSegment
	}
	g, err := chunk.Build(ctx, docs, cmp.Or(c.Chunk, chunk.DefaultAverage), end)
	if err != nil {
		return nil, err
	}
	return (*Grammar)(g), nil
}
