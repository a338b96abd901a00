package transfer

import (
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// Handshake is what host and plugin must agree on before any call.
var Handshake = plugin.HandshakeConfig{ProtocolVersion: 1, MagicCookieKey: "GIDX_PLUGIN", MagicCookieValue: "gidx-pipe"}

// LogLevelVariable names the variable that tells a plugin what to log.
const LogLevelVariable = "GIDX_PLUGIN_LOG_LEVEL"

const (
	// maxMessage replaces the 2 GiB that go-plugin would allocate on the word
	// of a message's header.
	maxMessage = 4 << 20
	// window lets the sender run ahead while the receiver computes, and is
	// fixed because gRPC's own estimate grows with latency, of which a local
	// socket has none.
	window = 4 << 20
	// buffer gathers gRPC's frames of 16 KiB into fewer system calls.
	buffer = 256 << 10
)

// DialOptions returns the settings of the host's end of a connection.
func DialOptions() []grpc.DialOption {
	return []grpc.DialOption{
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(maxMessage)), grpc.WithMaxHeaderListSize(maxMessage),
		grpc.WithStaticStreamWindowSize(window), grpc.WithStaticConnWindowSize(window),
		grpc.WithReadBufferSize(buffer), grpc.WithWriteBufferSize(buffer),
		grpc.WithIdleTimeout(0), grpc.WithDisableRetry(),
	}
}

// ServerOptions returns the settings of the plugin's end of a connection.
func ServerOptions() []grpc.ServerOption {
	return []grpc.ServerOption{
		grpc.StaticStreamWindowSize(window), grpc.StaticConnWindowSize(window),
		grpc.ReadBufferSize(buffer), grpc.WriteBufferSize(buffer),
	}
}
