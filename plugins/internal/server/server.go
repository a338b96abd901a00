// Package server is the plugin's end of the protocol: it answers the host's
// calls with the implementations in a registry.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// A Server implements the service Plugin.
type Server struct {
	pb.UnimplementedPluginServer

	Registry *registry.Registry
	Log      hclog.Logger
	// Quiet asks the host to take use of the processor as a sign of life.
	Quiet bool

	grids sync.Map // of *openGrid, by the host's number
}

// Describe implements the call of that name.
func (s *Server) Describe(context.Context, *pb.Empty) (*pb.Description, error) {
	d := &pb.Description{Quiet: s.Quiet, SharesText: transfer.CanShare()}
	err := errors.Join(
		describe(d, pb.Stage_STAGE_BUILDER, s.Registry.Builders),
		describe(d, pb.Stage_STAGE_PREPROCESS, s.Registry.Preprocessors),
		describe(d, pb.Stage_STAGE_ORDER, s.Registry.Sorters),
		describe(d, pb.Stage_STAGE_GRID, s.Registry.Grids),
	)
	return d, err
}

func describe[T any](d *pb.Description, stage pb.Stage, set registry.Set[T]) error {
	for _, name := range set.Names() {
		entry, err := set.Lookup(name)
		if err != nil {
			return err
		}
		described := &pb.Implementation{Stage: stage, Name: name, Doc: entry.Doc}
		for _, option := range entry.Options {
			value, err := transfer.EncodeValue(option.Default)
			if err != nil {
				return fmt.Errorf("the default of option %q of %q: %w", option.Name, name, err)
			}
			described.Options = append(described.Options, &pb.Option{Name: option.Name, DefaultValue: value, Doc: option.Doc, Path: option.Path})
		}
		d.Implementations = append(d.Implementations, described)
	}
	return nil
}

// Validate implements the call of that name.
func (s *Server) Validate(_ context.Context, choice *pb.Choice) (*pb.Verdict, error) {
	var err error
	var chosen builder.Builder
	switch choice.GetStage() {
	case pb.Stage_STAGE_BUILDER:
		chosen, err = choose(s.Registry.Builders, choice)
	case pb.Stage_STAGE_PREPROCESS:
		_, err = choose(s.Registry.Preprocessors, choice)
	case pb.Stage_STAGE_ORDER:
		_, err = choose(s.Registry.Sorters, choice)
	case pb.Stage_STAGE_GRID:
		_, err = choose(s.Registry.Grids, choice)
	default:
		err = errors.New("unknown stage")
	}
	verdict := judge(err)
	if standalone, ok := chosen.(builder.Standalone); ok && err == nil {
		verdict.DocumentName = append([]byte{}, standalone.DocumentName()...)
	}
	_, verdict.Limited = chosen.(builder.Limited)
	return verdict, nil
}

// Admit implements the call of that name.
func (s *Server) Admit(_ context.Context, request *pb.Admission) (*pb.Verdict, error) {
	chosen, err := choose(s.Registry.Builders, request.GetChoice())
	if limited, ok := chosen.(builder.Limited); ok && err == nil {
		err = limited.Admit(request.GetLength(), request.GetMemory())
	}
	return judge(err), nil
}

func judge(err error) *pb.Verdict {
	if err == nil {
		return &pb.Verdict{}
	}
	// The host takes a verdict without a problem as consent.
	verdict := &pb.Verdict{Problem: "it is refused"}
	if wrong, ok := errors.AsType[*registry.OptionError](err); ok {
		verdict.Option, err = wrong.Option, wrong.Err
	}
	if err != nil {
		verdict.Problem = cmp.Or(message(err), verdict.Problem)
	}
	return verdict
}

func choose[T any](set registry.Set[T], choice *pb.Choice) (T, error) {
	return set.New(choice.GetName(), transfer.Values(choice))
}

type stream = grpc.BidiStreamingServer[pb.Request, pb.Reply]

// Build implements the call of that name.
func (s *Server) Build(st stream) error {
	return s.serve(st, func(ctx context.Context, c *call) (transfer.Arrays, error) {
		stage, err := choose(s.Registry.Builders, c.start.GetChoice())
		if err != nil {
			return nil, err
		}
		text, err := newTextReceiver(c)
		if err != nil {
			return nil, err
		}
		g, err := stage.Build(ctx, transfer.ReceiveText(text.next))
		if err == nil && !text.onlyEmptyLeft() {
			err = errors.New("it returned before it had read all documents")
		}
		return result(g, err, transfer.Grammar)
	})
}

// Preprocess implements the call of that name.
func (s *Server) Preprocess(st stream) error {
	return s.serve(st, func(ctx context.Context, c *call) (transfer.Arrays, error) {
		var g builder.Grammar
		var lengths []int64
		stage, err := prepare(c, s.Registry.Preprocessors, transfer.Uncut(&g, &lengths))
		if err != nil {
			return nil, err
		}
		normal, err := stage.Preprocess(ctx, &g, lengths)
		return result(normal, err, transfer.Normal)
	})
}

// Sort implements the call of that name.
func (s *Server) Sort(st stream) error {
	return s.serve(st, func(ctx context.Context, c *call) (transfer.Arrays, error) {
		var g preprocess.Grammar
		stage, err := prepare(c, s.Registry.Sorters, transfer.Normal(&g))
		if err != nil {
			return nil, err
		}
		o, err := stage.Sort(ctx, &g)
		return result(o, err, transfer.Order)
	})
}

// prepare receives the input of a call, and returns the stage that it chose.
func prepare[T any](c *call, set registry.Set[T], input transfer.Arrays) (stage T, err error) {
	if err := c.receive(input); err != nil {
		return stage, err
	}
	return choose(set, c.start.GetChoice())
}

// result gives the arrays of what a stage returned.
func result[T any](output *T, err error, arrays func(*T) transfer.Arrays) (transfer.Arrays, error) {
	switch {
	case err != nil:
		return nil, err
	case output == nil:
		return nil, errors.New("it returned neither a result nor an error")
	}
	return arrays(output), nil
}
