package remote

import (
	"context"

	"github.com/pbnjay/memory"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// The bounds on output, in bytes. They leave room for a logarithmic factor,
// which AVL grammars and range trees need, and stop only what has no end.
const (
	baseLimit = 16 << 20
	// perByte is for each byte of text, and each document, sent to a builder.
	perByte = 128
	// perElement is for each symbol, rule and document sent to a preprocessor,
	// and each row and column sent to a grid.
	perElement = 1024
)

// ceiling returns the bound on any output: what does not fit in the memory
// budget, or with none in a quarter of the machine, cannot be indexed.
func ceiling(ctx context.Context) int64 {
	budget := stages.EnvOf(ctx).Memory
	if budget <= 0 {
		budget = max(int64(memory.TotalMemory()/4), 1<<30)
	}
	return max(budget, baseLimit)
}

// bound returns the bound on the output for an input of so many elements.
func bound(ctx context.Context, elements int) int64 {
	return min(baseLimit+perElement*int64(elements), ceiling(ctx))
}

type textBuilder struct {
	stage
	lifetime context.Context // for Admit, which takes none
}

type standaloneBuilder struct{ textBuilder }

func newBuilder(ctx context.Context, s stage) builder.Builder {
	if s.verdict.DocumentName != nil {
		return standaloneBuilder{textBuilder{s, ctx}}
	}
	return textBuilder{s, ctx}
}

func (b standaloneBuilder) DocumentName() string { return string(b.verdict.GetDocumentName()) }

func (b textBuilder) Admit(length, memory int64) error {
	if !b.verdict.GetLimited() {
		return nil
	}
	_, err := b.ask(b.lifetime, func(ctx context.Context) (*pb.Verdict, error) {
		return b.client.rpc.Admit(ctx, &pb.Admission{Choice: b.choice, Length: length, Memory: memory})
	})
	return err
}

func (b textBuilder) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	g, most := &builder.Grammar{}, ceiling(ctx)
	x := b.newExchange(nil, transfer.Grammar(g), baseLimit)
	if b.verdict.DocumentName != nil {
		x.limit.Store(most)
	}
	sender := &textSender{exchange: x, most: most}
	sender.share(b.client)
	defer sender.close()
	x.input = func(*exchange) error { return sender.sendDocuments(docs) }
	if err := b.run(ctx, b.client.rpc.Build, x); err != nil {
		return nil, err
	}
	return g, nil
}

type preprocessor struct{ stage }

func (p preprocessor) Preprocess(ctx context.Context, g *builder.Grammar, lengths []int64) (*preprocess.Grammar, error) {
	normal := &preprocess.Grammar{}
	limit := bound(ctx, len(g.RHS)+len(g.Ends)+len(g.Start)+len(lengths))
	if err := p.run(ctx, p.client.rpc.Preprocess, p.newExchange(transfer.Uncut(g, &lengths), transfer.Normal(normal), limit)); err != nil {
		return nil, err
	}
	return normal, nil
}

type sorter struct{ stage }

func (s sorter) Sort(ctx context.Context, g *preprocess.Grammar) (*order.Order, error) {
	o := &order.Order{}
	limit := baseLimit + 4*int64(len(g.Ends)+len(g.RHS))
	if err := s.run(ctx, s.client.rpc.Sort, s.newExchange(transfer.Normal(g), transfer.Order(o), limit)); err != nil {
		return nil, err
	}
	return o, nil
}
