package conformance

// This file joins both ends of the plugin protocol within one process.

import (
	"context"
	"net"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/test/bufconn"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/remote"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
)

// loopback serves service as the plugin "test", until stop is called.
func loopback(ctx context.Context, service pb.PluginServer) (client *remote.Client, stop func(), err error) {
	listener := bufconn.Listen(1 << 20)
	conn, err := grpc.NewClient("passthrough:plugin", append(transfer.DialOptions(),
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) }),
	)...)
	if err != nil {
		return nil, nil, err
	}
	server := grpc.NewServer(transfer.ServerOptions()...)
	pb.RegisterPluginServer(server, service)
	go func() { _ = server.Serve(listener) }() // it fails only when stopped
	stop = func() {
		_ = conn.Close()
		server.Stop()
	}
	// A test has a deadline of its own, and may sit in a debugger.
	if client, err = remote.Connect(ctx, "test", conn, noProcess{}, remote.Patience{Silence: 24 * time.Hour}); err != nil {
		stop()
		return nil, nil, err
	}
	return client, stop, nil
}

type noProcess struct{}

func (noProcess) Abort(error)            {}
func (noProcess) Fate() error            { return nil }
func (noProcess) LastLines() []string    { return nil }
func (noProcess) Dir() string            { return "" }
func (noProcess) CPUTime() time.Duration { return 0 }
