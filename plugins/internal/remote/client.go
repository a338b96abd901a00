// Package remote is the host's end of the protocol: it presents a plugin's
// implementations as ordinary stages.
//
// Nothing in a reply is trusted. Memory is allocated for the bytes that have
// arrived, never for an announced size, and every reply has a bound. What a
// stage's output means is checked by its caller, as for a built-in, but for a
// grid's answers, which go straight into a search and are checked here.
package remote

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"

	"github.com/gidx-pipe/gidx/internal/config/plugincmd"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A Peer is whatever runs a plugin.
type Peer interface {
	// Abort ends the plugin at once, for the given reason.
	Abort(cause error)
	// Fate says why the plugin ended, after a short wait for that to happen.
	// It returns nil if the plugin runs on.
	Fate() error
	// LastLines returns the end of the plugin's log, safe for a terminal.
	LastLines() []string
	// CPUTime returns the processor time that the plugin has used.
	CPUTime() time.Duration
	// Dir returns the private directory that host and plugin share, if any.
	Dir() string
}

// A Client calls one running plugin. It is safe for concurrent use.
type Client struct {
	name        string
	rpc         pb.PluginClient
	peer        Peer
	patience    Patience
	description *pb.Description
	grids       atomic.Uint64 // how many were opened
	closing     atomic.Int64  // how many are being closed
}

// Connect asks the named plugin what it serves.
func Connect(ctx context.Context, name string, conn grpc.ClientConnInterface, peer Peer, patience Patience) (*Client, error) {
	c := &Client{name: name, rpc: pb.NewPluginClient(conn), peer: peer, patience: patience}
	var description *pb.Description
	err := c.watched(ctx, nil, func(ctx context.Context, _ *watch) (err error) {
		if description, err = c.rpc.Describe(ctx, &pb.Empty{}); err != nil {
			return err
		}
		if err := checkDescription(description); err != nil {
			return violationf("its description is wrong: %w", err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	c.description = description
	return c, nil
}

func checkDescription(d *pb.Description) error {
	if len(d.GetImplementations()) == 0 {
		return errors.New("it lists no builder, preprocess, order or grid")
	}
	seen := map[string]bool{}
	for _, described := range d.GetImplementations() {
		if err := plugincmd.CheckName(described.GetName()); err != nil {
			return err
		}
		label := transfer.StageName(described.GetStage()) + " " + described.GetName()
		switch {
		case described.GetStage() == pb.Stage_STAGE_UNSPECIFIED:
			return fmt.Errorf("%s has no stage", described.GetName())
		case seen[label]:
			return fmt.Errorf("%s is listed twice", label)
		}
		seen[label] = true
		if err := checkOptions(described.GetOptions()); err != nil {
			return fmt.Errorf("%s: %w", label, err)
		}
	}
	return nil
}

func checkOptions(options []*pb.Option) error {
	seen := map[string]bool{}
	for _, option := range options {
		name, value := option.GetName(), transfer.DecodeValue(option.GetDefaultValue())
		if err := plugincmd.CheckName(name); err != nil {
			return err
		}
		switch _, text := value.(string); {
		case seen[name]:
			return fmt.Errorf("option %s is listed twice", name)
		case value == nil:
			return fmt.Errorf("option %s has no default", name)
		case option.GetPath() && !text:
			return fmt.Errorf("option %s is a path but no string", name)
		}
		seen[name] = true
	}
	return nil
}

// Registry returns the plugin's implementations. The New of an entry has the
// plugin validate the options, for as long as ctx lasts.
func (c *Client) Registry(ctx context.Context) *registry.Registry {
	return &registry.Registry{
		Builders:      entries(ctx, c, pb.Stage_STAGE_BUILDER, func(s stage) builder.Builder { return newBuilder(ctx, s) }),
		Preprocessors: entries(ctx, c, pb.Stage_STAGE_PREPROCESS, func(s stage) preprocess.Preprocessor { return preprocessor{s} }),
		Sorters:       entries(ctx, c, pb.Stage_STAGE_ORDER, func(s stage) order.Sorter { return sorter{s} }),
		Grids:         entries(ctx, c, pb.Stage_STAGE_GRID, func(s stage) structures.Grid { return grid{s} }),
	}
}

// A stage is an implementation with options that the plugin has accepted.
type stage struct {
	client  *Client
	choice  *pb.Choice
	verdict *pb.Verdict
}

func entries[T any](ctx context.Context, c *Client, kind pb.Stage, wrap func(stage) T) (set registry.Set[T]) {
	for _, described := range c.description.GetImplementations() {
		if described.GetStage() != kind {
			continue
		}
		entry := registry.Entry[T]{Name: described.GetName(), Doc: oneLine(described.GetDoc())}
		for _, o := range described.GetOptions() {
			entry.Options = append(entry.Options, registry.Option{
				Name: o.GetName(), Default: transfer.DecodeValue(o.GetDefaultValue()), Doc: oneLine(o.GetDoc()), Path: o.GetPath(),
			})
		}
		entry.New = func(values registry.Values) (none T, err error) {
			s := stage{client: c, choice: &pb.Choice{Stage: kind, Name: entry.Name}}
			if s.choice.Options, err = encodeOptions(entry.Options, values); err != nil {
				return none, err
			}
			s.verdict, err = s.ask(ctx, func(ctx context.Context) (*pb.Verdict, error) { return c.rpc.Validate(ctx, s.choice) })
			if err != nil {
				return none, err
			}
			return wrap(s), nil
		}
		set = append(set, entry)
	}
	return set
}

func encodeOptions(options []registry.Option, given registry.Values) (map[string]*pb.Value, error) {
	values, err := registry.Resolve(options, given)
	if err != nil {
		return nil, err
	}
	encoded := map[string]*pb.Value{}
	for _, option := range options {
		value := values[option.Name]
		// The plugin's working directory need not be the host's.
		if path, _ := value.(string); option.Path && path != "" {
			if value, err = filepath.Abs(path); err != nil {
				return nil, &registry.OptionError{Option: option.Name, Err: err}
			}
		}
		if encoded[option.Name], err = transfer.EncodeValue(value); err != nil {
			return nil, &registry.OptionError{Option: option.Name, Err: err}
		}
	}
	return encoded, nil
}

// ask makes a call that gives a verdict, and turns its problem into an error.
func (s stage) ask(ctx context.Context, call func(context.Context) (*pb.Verdict, error)) (verdict *pb.Verdict, err error) {
	err = s.client.watched(ctx, s.choice, func(ctx context.Context, _ *watch) (err error) {
		verdict, err = call(ctx)
		return err
	})
	if err != nil || verdict.GetProblem() == "" {
		return verdict, err
	}
	problem := errors.New(oneLine(verdict.GetProblem()))
	if _, known := s.choice.GetOptions()[verdict.GetOption()]; known {
		return nil, &registry.OptionError{Option: verdict.GetOption(), Err: problem}
	}
	return nil, problem
}

// oneLine returns a plugin's text as one short line that is safe to print.
func oneLine(text string) string {
	return safetext.Message(strings.Join(strings.Fields(fmt.Sprintf("%.1000s", text)), " "))
}
