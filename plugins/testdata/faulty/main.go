// Command faulty is a plugin whose implementations are named after their
// faults. With the argument "quiet" it declares itself so, and with "raw" it
// breaks the protocol in ways that the kit cannot.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// busyFor is longer than the timeout of the tests that use it.
const busyFor = 2500 * time.Millisecond

// faults happen to a builder, once it has a right grammar.
var faults = map[string]func(context.Context, *builder.Grammar) error{
	"sound": func(context.Context, *builder.Grammar) error { return nil },
	"error": func(context.Context, *builder.Grammar) error { return errors.New("no luck\x1b[2J\xff") },
	"crash": func(context.Context, *builder.Grammar) error { os.Exit(3); return nil },
	"panic": func(context.Context, *builder.Grammar) error { panic("out of ideas") },
	"panic-aside": func(ctx context.Context, _ *builder.Grammar) error {
		go panic("out of ideas")
		return hang(ctx, nil)
	},
	"overflow": func(context.Context, *builder.Grammar) error {
		debug.SetMaxStack(1 << 20)
		return fmt.Errorf("reached depth %d", descend())
	},
	"hang": hang,
	"freeze": func(context.Context, *builder.Grammar) error {
		return errors.Join(syscall.Kill(0, syscall.SIGSTOP), hang(nil, nil))
	},
	"spin": func(ctx context.Context, _ *builder.Grammar) error {
		for {
			stages.EnvOf(ctx).Progress(1, 2) // the same again is no progress
		}
	},
	"flood": func(context.Context, *builder.Grammar) error {
		for {
			fmt.Println(strings.Repeat("more ", 200))
		}
	},
	"flood-line": func(context.Context, *builder.Grammar) error {
		for {
			fmt.Fprint(os.Stderr, strings.Repeat("more ", 200))
		}
	},
	"cycle": func(_ context.Context, g *builder.Grammar) error {
		g.Start = append(g.Start, g.Add(builder.Terminals+uint32(len(g.Ends)), 'a'))
		return nil
	},
	"wrong-text": func(_ context.Context, g *builder.Grammar) error {
		if len(g.Start) > 0 {
			g.Start[0] ^= 1
		}
		return nil
	},
	"compute": func(context.Context, *builder.Grammar) error {
		for start := time.Now(); time.Since(start) < busyFor; {
		}
		return nil
	},
	"delegate": func(ctx context.Context, _ *builder.Grammar) error {
		ctx, cancel := context.WithTimeout(ctx, busyFor)
		defer cancel()
		_ = exec.CommandContext(ctx, "sh", "-c", "while :; do :; done").Run()
		return nil
	},
	"progress": func(ctx context.Context, _ *builder.Grammar) error {
		for done := range int64(50) {
			time.Sleep(busyFor / 50)
			stages.EnvOf(ctx).Progress(done, 50)
		}
		return nil
	},
	"await": func(ctx context.Context, _ *builder.Grammar) error {
		stages.EnvOf(ctx).Progress(1, 2)
		<-ctx.Done()
		hclog.FromContext(ctx).Info("saw the cancellation")
		return ctx.Err()
	},
	"talk": func(ctx context.Context, _ *builder.Grammar) error {
		input, err := io.ReadAll(os.Stdin)
		env := stages.EnvOf(ctx)
		hclog.FromContext(ctx).Warn("env", "threads", env.Threads, "memory", env.Memory, "stdin", len(input))
		fmt.Println("on stdout")
		fmt.Fprintln(os.Stderr, `{"@message": 1, "@level": 2, "@timestamp": 3}`)
		fmt.Fprintln(os.Stderr, "on stderr \x1b[2J")
		return err
	},
}

func descend() int { return descend() + 1 }

func hang(context.Context, *builder.Grammar) error {
	time.Sleep(time.Hour)
	return nil
}

type faultyBuilder struct{ fault string }

func (b faultyBuilder) Build(ctx context.Context, docs builder.Documents) (*builder.Grammar, error) {
	g := &builder.Grammar{}
	for {
		if err := docs.Next(); err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		text, err := io.ReadAll(docs)
		if err != nil {
			return nil, err
		}
		for _, b := range text {
			g.Start = append(g.Start, uint32(b))
		}
	}
	hclog.FromContext(ctx).Info("last words")
	return g, faults[b.fault](ctx, g)
}

type lostRoot struct{}

func (lostRoot) Preprocess(ctx context.Context, g *builder.Grammar, lengths []int64) (*preprocess.Grammar, error) {
	hclog.FromContext(ctx).Info("last words")
	normal, err := preprocess.Normalize{}.Preprocess(ctx, g, lengths)
	if err == nil && len(normal.Roots) > 0 {
		normal.Roots = normal.Roots[1:]
	}
	return normal, err
}

type wrongOrder struct{}

func (wrongOrder) Sort(ctx context.Context, g *preprocess.Grammar) (*order.Order, error) {
	hclog.FromContext(ctx).Info("last words")
	o, err := order.ByGrammar{}.Sort(ctx, g)
	if err == nil {
		slices.Reverse(o.Columns)
	}
	return o, err
}

var gridFaults = map[string]func(*structures.Found){
	"out-of-range": func(found *structures.Found) {
		for i := range found.Columns {
			found.Columns[i] += 1 << 30
		}
	},
	"blind": func(found *structures.Found) {
		found.Columns = nil
		clear(found.Ends)
	},
}

// A faultyGrid changes the answers of a right one.
type faultyGrid struct {
	structures.Scan
	reporter structures.Reporter
	change   func(*structures.Found)
}

func (g faultyGrid) Open(ctx context.Context, section []byte) (_ structures.Reporter, err error) {
	hclog.FromContext(ctx).Info("last words")
	g.reporter, err = g.Scan.Open(ctx, section)
	return g, err
}

func (g faultyGrid) Report(ctx context.Context, rectangles []structures.Rectangle, found *structures.Found) error {
	err := g.reporter.Report(ctx, rectangles, found)
	g.change(found)
	return err
}

func main() {
	if slices.Contains(os.Args, "raw") {
		serveRaw()
		return
	}
	served := &registry.Registry{
		Preprocessors: registry.Set[preprocess.Preprocessor]{registry.FromStruct[preprocess.Preprocessor]("lost-root", "", lostRoot{})},
		Sorters:       registry.Set[order.Sorter]{registry.FromStruct[order.Sorter]("wrong-order", "", wrongOrder{})},
	}
	for name := range faults {
		served.Builders = append(served.Builders, registry.FromStruct[builder.Builder](name, "", faultyBuilder{name}))
	}
	for name, change := range gridFaults {
		served.Grids = append(served.Grids, registry.FromStruct[structures.Grid](name, "", faultyGrid{change: change}))
	}
	var options []plugins.ServeOption
	if slices.Contains(os.Args, "quiet") {
		options = append(options, plugins.WithoutProgress())
	}
	plugins.Serve(served, options...)
}
