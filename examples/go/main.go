// This plugin has one builder, which cuts each document into blocks and makes
// one rule for each distinct pair of neighbours, level by level.
package main

import (
	"context"
	"errors"
	"io"

	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
)

type pairs struct {
	Block int `option:"block" doc:"bytes in a block, 2 to 65536"`
}

func (p pairs) Validate() error {
	if p.Block < 2 || p.Block > 65536 {
		return &registry.OptionError{Option: "block", Err: errors.New("must be 2 to 65536")}
	}
	return nil
}

func (p pairs) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	g, rules := &builder.Grammar{}, map[[2]uint32]uint32{}
	var symbolOf func(text []byte) uint32
	symbolOf = func(text []byte) uint32 {
		if len(text) == 1 {
			return uint32(text[0])
		}
		pair := [2]uint32{symbolOf(text[:len(text)/2]), symbolOf(text[len(text)/2:])}
		if _, known := rules[pair]; !known {
			rules[pair] = g.Add(pair[:]...)
		}
		return rules[pair]
	}
	var done int64
	for {
		if err := docs.Next(); errors.Is(err, io.EOF) {
			return g, nil
		} else if err != nil {
			return nil, err
		}
		for {
			block, err := io.ReadAll(io.LimitReader(docs, int64(p.Block)))
			if err = errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
			if len(block) == 0 {
				break
			}
			g.Start = append(g.Start, symbolOf(block))
			done += int64(len(block))
			stages.EnvOf(ctx).Progress(done, 0)
		}
	}
}

var served = &registry.Registry{Builders: registry.Set[builder.Builder]{
	registry.FromStruct[builder.Builder]("pairs", "pairs of neighbours, level by level", pairs{Block: 1024}),
}}

func main() { plugins.Serve(served) }
