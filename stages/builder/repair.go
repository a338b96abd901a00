package builder

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/gidx-pipe/gidx/internal/grammar/chunk"
	"github.com/gidx-pipe/gidx/internal/grammar/repair"
	"github.com/gidx-pipe/gidx/stages"
)

// RePair is the builder "repair": Larsson and Moffat's Re-Pair, exactly, over
// the whole text in memory. No pair spans two documents, and Start has one
// symbol for each document that is not empty.
type RePair struct{}

// rePairBytes is about the most memory that RePair takes for a byte of text.
const rePairBytes = 32

// Admit implements [Limited].
func (RePair) Admit(length, memory int64) error {
	const instead = `use the builder "chunked-repair", which streams`
	if length > repair.MaxSize {
		return fmt.Errorf("repair holds the whole text and takes at most %s, but there is %s or more; %s",
			humanize.IBytes(repair.MaxSize), humanize.IBytes(uint64(length)), instead)
	}
	if need := length * rePairBytes; memory > 0 && need > memory {
		return fmt.Errorf("repair holds the whole text and needs about %s for %s of it, over the memory budget of %s; raise the budget or %s",
			humanize.IBytes(uint64(need)), humanize.IBytes(uint64(length)), humanize.IBytes(uint64(memory)), instead)
	}
	return nil
}

// Build implements [Builder]. It stops reading as soon as [RePair.Admit]
// refuses the text so far.
func (r RePair) Build(ctx context.Context, docs Documents) (*Grammar, error) {
	env := stages.EnvOf(ctx)
	var text []byte
	var ends, start []uint32
	var closed uint32
	err := chunk.Read(ctx, docs, 64<<10, env.Threads, func(b *chunk.Block) error {
		for _, end := range b.Ends {
			if end := uint32(len(text) + end); end > closed {
				start = append(start, uint32(Terminals+len(ends)))
				ends, closed = append(ends, end), end
			}
		}
		text = append(text, b.Text...)
		env.Progress(int64(len(text)), 0)
		return r.Admit(int64(len(text)+len(ends)), env.Memory)
	})
	if err != nil {
		return nil, err
	}
	g, err := repair.Pair(ctx, text, ends, uint32(Terminals+len(ends)))
	if err != nil {
		return nil, err
	}
	g.Start = start
	if g, err = repair.Inline(ctx, g); err != nil {
		return nil, err
	}
	return (*Grammar)(g), nil
}
