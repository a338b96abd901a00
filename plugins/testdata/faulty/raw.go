package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"

	"google.golang.org/grpc"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
)

// floods are the replies that each raw builder repeats without end.
var floods = map[string]*pb.Reply{
	"endless":  {Kind: &pb.Reply_Chunk{Chunk: &pb.Chunk{Array: pb.Array_ARRAY_RHS, Data: make([]byte, 1<<20)}}},
	"oversize": {Kind: &pb.Reply_Chunk{Chunk: &pb.Chunk{Array: pb.Array_ARRAY_RHS, Data: make([]byte, 5<<20)}}},
	"chatter":  {},
}

type raw struct{ pb.UnimplementedPluginServer }

func (raw) Describe(context.Context, *pb.Empty) (*pb.Description, error) {
	d := &pb.Description{}
	for name := range floods {
		d.Implementations = append(d.Implementations, &pb.Implementation{Stage: pb.Stage_STAGE_BUILDER, Name: name})
	}
	return d, nil
}

func (raw) Validate(context.Context, *pb.Choice) (*pb.Verdict, error) { return &pb.Verdict{}, nil }

func (raw) Build(stream grpc.BidiStreamingServer[pb.Request, pb.Reply]) error {
	fmt.Fprintln(os.Stderr, "last words")
	first, err := stream.Recv()
	for err == nil {
		err = stream.Send(floods[first.GetStart().GetChoice().GetName()])
	}
	return err
}

// serveRaw has none of go-plugin's services, so it never ends when asked to.
func serveRaw() {
	path := filepath.Join(os.Getenv("PLUGIN_UNIX_SOCKET_DIR"), "socket")
	listener, err := net.Listen("unix", path)
	if err != nil {
		panic(err)
	}
	server := grpc.NewServer()
	pb.RegisterPluginServer(server, raw{})
	fmt.Printf("1|1|unix|%s|grpc\n", path)
	panic(server.Serve(listener))
}
