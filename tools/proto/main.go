// Command proto compiles the plugin protocol without protoc. The script
// generate, beside it, builds and runs it.
//
// Usage:
//
//	proto ROOT OUT GENERATOR...
//
// It reads the protocol from the tree at ROOT, and writes below OUT what each
// protoc plugin generates, and the descriptor that the Python example loads.
package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/types/descriptorpb"
	"google.golang.org/protobuf/types/pluginpb"
)

const (
	source     = "plugins/proto/v1/plugin.proto"
	descriptor = "examples/python/plugin.binpb"
	module     = "github.com/gidx-pipe/gidx"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "proto:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) < 2 {
		return errors.New("usage: proto ROOT OUT GENERATOR...")
	}
	root, out := args[0], args[1]
	compiler := protocompile.Compiler{
		Resolver:       &protocompile.SourceResolver{ImportPaths: []string{root}},
		SourceInfoMode: protocompile.SourceInfoStandard,
	}
	files, err := compiler.Compile(context.Background(), source)
	if err != nil {
		return err
	}
	file := protodesc.ToFileDescriptorProto(files[0])
	for _, generator := range args[2:] {
		if err := generate(generator, file, out); err != nil {
			return fmt.Errorf("%s: %w", generator, err)
		}
	}
	file.SourceCodeInfo = nil
	data, err := proto.MarshalOptions{Deterministic: true}.Marshal(file)
	if err != nil {
		return err
	}
	return write(filepath.Join(out, descriptor), data)
}

// generate runs a protoc plugin as protoc would.
func generate(generator string, file *descriptorpb.FileDescriptorProto, out string) error {
	request, err := proto.Marshal(&pluginpb.CodeGeneratorRequest{
		FileToGenerate: []string{source},
		Parameter:      proto.String("module=" + module),
		ProtoFile:      []*descriptorpb.FileDescriptorProto{file},
	})
	if err != nil {
		return err
	}
	cmd := exec.Command(generator)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(request), os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return err
	}
	var response pluginpb.CodeGeneratorResponse
	if err := proto.Unmarshal(output, &response); err != nil {
		return err
	}
	if response.Error != nil {
		return errors.New(response.GetError())
	}
	for _, generated := range response.File {
		if err := write(filepath.Join(out, generated.GetName()), []byte(generated.GetContent())); err != nil {
			return err
		}
	}
	return nil
}

func write(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o666)
}
