package integration

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	_ "github.com/gidx-pipe/gidx/plugins" // registers the protocol's descriptors
)

// The record has a line for each call, field and value of version 1. A line may be
// added to it, and none may be changed or removed.
func TestProtocolIsThatOfItsRecord(t *testing.T) {
	var facts []string
	protoregistry.GlobalFiles.RangeFilesByPackage("gidx.plugin.v1", func(file protoreflect.FileDescriptor) bool {
		facts = append(facts, factsOfMessages(file.Messages(), file.Enums())...)
		for _, service := range descriptors(file.Services()) {
			for _, call := range descriptors(service.Methods()) {
				stream := map[bool]string{true: "stream "}
				facts = append(facts, fmt.Sprintf("%s(%s%s) returns (%s%s)", call.FullName(),
					stream[call.IsStreamingClient()], call.Input().Name(), stream[call.IsStreamingServer()], call.Output().Name()))
			}
		}
		return true
	})
	const record = "testdata/protocol-v1.txt"
	text, err := os.ReadFile(record)
	check(t, err)
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, fact := range recorded {
		if !slices.Contains(facts, fact) {
			t.Errorf("an incompatible change: the protocol lacks %s", fact)
		}
	}
	for _, fact := range facts {
		if !slices.Contains(recorded, fact) {
			t.Errorf("add this line to %s, which keeps it for good:\n%s", record, fact)
		}
	}
}

func factsOfMessages(messages protoreflect.MessageDescriptors, enums protoreflect.EnumDescriptors) (facts []string) {
	for _, enum := range descriptors(enums) {
		for _, value := range descriptors(enum.Values()) {
			facts = append(facts, fmt.Sprintf("%s.%s = %d", enum.FullName(), value.Name(), value.Number()))
		}
	}
	for _, message := range descriptors(messages) {
		for _, field := range descriptors(message.Fields()) {
			fact := fmt.Sprintf("%s = %d, %s %s", field.FullName(), field.Number(), field.Cardinality(), field.Kind())
			if field.Message() != nil {
				fact += " " + string(field.Message().Name())
			} else if field.Enum() != nil {
				fact += " " + string(field.Enum().Name())
			}
			if oneof := field.ContainingOneof(); oneof != nil {
				fact += ", in oneof " + string(oneof.Name())
			}
			facts = append(facts, fact)
		}
		facts = append(facts, factsOfMessages(message.Messages(), message.Enums())...)
	}
	return facts
}

func descriptors[T any](list interface {
	Len() int
	Get(int) T
}) []T {
	all := make([]T, list.Len())
	for i := range all {
		all[i] = list.Get(i)
	}
	return all
}
