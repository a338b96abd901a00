// Package chunk turns a stream of documents into a grammar without holding
// the text, after Gagie et al., "Rpair: rescaling RePair with rsync" (2019).
//
// Documents are cut where their content says so, which cuts copies alike, and
// each distinct chunk is kept once. When the sequence of chunks grows long it
// is cut into phrases in the same way, as often as it takes. Re-Pair then runs
// on what was kept. Parsing takes time linear in the text; all else, memory
// included, follows the size of the distinct chunks and phrases.
package chunk

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/grammar/repair"
	"github.com/gidx-pipe/gidx/stages"
)

// DefaultAverage is the average length of a chunk unless one is chosen.
const DefaultAverage = 128

// Build returns a grammar for docs from chunks of about average bytes, 16 or
// more. If the stream can end early, end is its EndSegment, and otherwise nil.
func Build(ctx context.Context, docs stages.Documents, average int, end func(slack int64)) (*repair.Grammar, error) {
	env := stages.EnvOf(ctx)
	return build(ctx, docs, average, newBudget(env.Memory, repair.MaxSize, end))
}

func build(ctx context.Context, docs stages.Documents, average int, limits *budget) (*repair.Grammar, error) {
	env := stages.EnvOf(ctx)
	p := newParser(average, limits.flat())
	var length int64
	err := Read(ctx, docs, limits.block(), env.Threads, func(b *Block) error {
		p.add(b)
		length += int64(len(b.Text))
		env.Progress(length, 0)
		return limits.check(ctx, p, b)
	})
	if err != nil {
		return nil, err
	}
	// The parser gives up its chunks, so that they can be collected once paired.
	chunks := new(table[byte])
	*chunks, p.chunks = p.chunks, table[byte]{}
	chunks.slots = nil
	d, err := p.draft(ctx, chunks, env.Threads)
	if err != nil {
		return nil, err
	}
	return reparse(ctx, d.Grammar, length, env.Threads)
}
