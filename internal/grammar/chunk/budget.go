package chunk

import (
	"context"
	"fmt"
	"math"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/grammar/repair"
	"github.com/gidx-pipe/gidx/internal/system/capacity"
	"github.com/gidx-pipe/gidx/stages"
)

// What a build takes at its peaks, in bytes, with the heap's overhead under a
// soft memory limit. Random bytes come closest to them.
const (
	// laterBytes is for each symbol of the finished grammar, in the stages
	// after the builder.
	laterBytes = 110
	// pairBytes is for each symbol that Re-Pair starts with, after the replay.
	pairBytes = 32
	// chunkBytes is for each byte of the distinct chunks.
	chunkBytes = 4
)

// size counts what the parser keeps, in symbols. The grammar is no larger.
func (p *parser) size() int64 {
	const perRule, perRun = 3, 16 // for their tables, and for the parts of a run
	rules := len(p.chunks.ends) + len(p.phrases.ends) + len(p.ends)
	return int64(p.chunks.Size()) + int64(p.phrases.Size()) + int64(len(p.top)) +
		perRule*int64(rules) + perRun*int64(len(p.runs))
}

// A budget decides where a segment ends, from counted sizes alone.
//
// The parser's size bounds the grammar's, but on repetitive text it is ten or
// twenty times too high. So when the bound reaches the budget, a trial measures
// the sizes so far, and only what comes after is counted in full.
// Each trial must win room for a fixed share of the budget or it is the last,
// so there are at most a constant number.
type budget struct {
	memory  int64 // for what grows with the grammar
	ceiling int64 // the largest size that symbols and positions allow
	end     func(slack int64)

	next   int64 // the size at which to look again
	last   bool  // the segment ends there
	ending bool
}

func newBudget(memory, ceiling int64, end func(slack int64)) *budget {
	b := &budget{memory: math.MaxInt64, ceiling: ceiling, end: end}
	if memory > 0 {
		b.memory = max(memory-capacity.ProgramBytes, memory/4)
	}
	b.plan(0, b.symbols())
	return b
}

// symbols is the size of the largest grammar that fits.
func (b *budget) symbols() int64 { return min(b.memory/laterBytes, b.ceiling) }

// block is how much text is read at a time: enough to make handing it to
// another thread cheap, and little beside the budget.
func (b *budget) block() int { return int(min(max(b.symbols()/64, 64), 128<<10)) }

// slack is how far a segment may go on to end with a document.
func (b *budget) slack() int64 { return b.symbols() / 32 }

// flat is how many tokens are kept without cutting them into phrases.
func (b *budget) flat() int { return int(min(b.symbols()/2, 1<<21)) }

// plan sets the next look, given that size may grow by room.
func (b *budget) plan(size, room int64) {
	// Text still comes after the decision, and each byte may add a symbol or two.
	margin := 2*lookahead*int64(b.block()) + b.slack()
	b.next = min(size+room, b.ceiling-margin) - margin
	b.last = room < b.symbols()/2 || size+room >= b.ceiling-margin
}

// check follows each block, and arranges for the segment to end if it must.
func (b *budget) check(ctx context.Context, p *parser, block *Block) error {
	size := p.size()
	if size > b.ceiling {
		return fmt.Errorf("the text repeats too little for one grammar: its distinct parts take over %d symbols, "+
			"and this stream cannot be split into segments; index it in parts and merge them", b.ceiling)
	}
	if b.end == nil || b.ending || block.last || size < b.next {
		return nil
	}
	if !b.last {
		if err := b.try(ctx, p); err != nil || size < b.next {
			return err
		}
	}
	b.ending = true
	block.Then = func() { b.end(b.slack()) }
	return nil
}

// try learns how much room is left: from a sample if that shows enough, and
// otherwise from the grammar so far.
func (b *budget) try(ctx context.Context, p *parser) error {
	threads, size, chunks := stages.EnvOf(ctx).Threads, p.size(), int64(p.chunks.Size())
	roomLeft := func(paired, symbols int64) int64 {
		own := chunks*chunkBytes + (size-chunks+paired)*pairBytes
		return min((b.memory-own)/(chunkBytes+pairBytes), b.symbols()-symbols)
	}
	bound, err := repair.EstimateBound(ctx, &p.chunks, threads)
	if err != nil {
		return err
	}
	symbols := int64(bound) + size - chunks
	room := roomLeft(int64(bound), symbols)
	if room < b.symbols()/2 {
		d, err := p.draft(ctx, &p.chunks, threads)
		if err != nil {
			return err
		}
		symbols = int64(len(d.RHS))
		room = roomLeft(int64(d.paired), symbols)
	}
	hclog.FromContext(ctx).Debug("sized the grammar so far", "kept", size, "N", symbols, "room", room)
	b.plan(size, room)
	return nil
}
