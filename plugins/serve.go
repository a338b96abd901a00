package plugins

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/gidx-pipe/gidx/internal/config/plugincmd"
	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/server"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
	"github.com/gidx-pipe/gidx/registry"
)

// A ServeOption changes how [Serve] behaves. The zero value changes nothing.
type ServeOption struct {
	apply func(*server.Server)
}

// WithoutProgress declares that the stages may compute for long without
// reporting progress. The host then takes use of the processor, by the plugin or
// its descendants, as a sign of life, so only [Config.TimeLimit] ends an
// endless loop.
func WithoutProgress() ServeOption {
	return ServeOption{func(s *server.Server) { s.Quiet = true }}
}

// Serve makes the program a plugin with the builders, preprocessors, sorters
// and grids of served; layouts cannot be plugins. It is called from main, and
// returns when the host is done. If no host started the program, it says how
// to use the plugin and exits with status 2.
//
// A stage runs as a built-in does: its context is cancelled with the host's,
// and carries the host's [stages.Env] and a logger that writes to the host's
// log. Calls may overlap. Whatever the program prints is logged too.
func Serve(served *registry.Registry, options ...ServeOption) {
	if os.Getenv(transfer.Handshake.MagicCookieKey) != transfer.Handshake.MagicCookieValue {
		program := filepath.Base(os.Args[0])
		name := strings.TrimSuffix(strings.TrimPrefix(program, plugincmd.Prefix), plugincmd.Suffix())
		fmt.Fprintf(os.Stderr, "%s is a plugin, which gidx-pipe starts. Try: gidx-pipe plugins check %s\n", program, name)
		os.Exit(2)
	}
	s := &server.Server{Registry: served, Log: hclog.New(&hclog.LoggerOptions{
		Level: hclog.LevelFromString(os.Getenv(transfer.LogLevelVariable)), Output: os.Stderr, JSONFormat: true, DisableTime: true,
	})}
	for _, option := range options {
		if option.apply != nil {
			option.apply(s)
		}
	}
	hclog.SetDefault(s.Log)
	go exitWithParent(os.Getppid())
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: transfer.Handshake,
		Plugins:         plugin.PluginSet{"gidx": service{server: s}},
		GRPCServer:      newServer(os.Stdout, os.Stderr),
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: os.Stderr, JSONFormat: true}),
	})
}

// newServer returns what makes the gRPC server. At the first call that server
// puts back the given standard streams: go-plugin diverts them through the
// socket, where the last words before a crash get lost.
func newServer(stdout, stderr *os.File) func([]grpc.ServerOption) *grpc.Server {
	restore := sync.OnceFunc(func() { os.Stdout, os.Stderr = stdout, stderr })
	intercept := grpc.UnaryInterceptor(func(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
		restore()
		return handle(ctx, request)
	})
	return func(options []grpc.ServerOption) *grpc.Server {
		return grpc.NewServer(append(append(options, intercept), transfer.ServerOptions()...)...)
	}
}

// exitWithParent covers a system without a shell, where the host cannot arrange
// for the plugin to end when it is killed.
func exitWithParent(parent int) {
	for os.Getppid() == parent {
		time.Sleep(time.Second)
	}
	// Whoever started the plugin by hand may have named any directory.
	if dir := os.Getenv(plugin.EnvUnixSocketDir); strings.HasPrefix(filepath.Base(dir), "plugin-dir") {
		_ = os.RemoveAll(dir)
	}
	os.Exit(1)
}

// service is a server as go-plugin takes it.
type service struct {
	plugin.NetRPCUnsupportedPlugin
	server *server.Server
}

func (s service) GRPCServer(_ *plugin.GRPCBroker, g *grpc.Server) error {
	pb.RegisterPluginServer(g, s.server)
	return nil
}

func (service) GRPCClient(context.Context, *plugin.GRPCBroker, *grpc.ClientConn) (any, error) {
	return nil, errors.ErrUnsupported
}
