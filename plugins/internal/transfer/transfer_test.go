package transfer

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// carry sends docs, checks what arrives, and returns the number of messages.
func carry(t *testing.T, docs [][]byte) int {
	t.Helper()
	var messages []*pb.Text
	buffer := make([]byte, ChunkSize)
	err := SendText(builder.FromBytes(docs...), func() ([]byte, error) { return buffer, nil }, func(text *pb.Text) error {
		messages = append(messages, proto.CloneOf(text))
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	count := len(messages)
	received := ReceiveText(func() (text *pb.Text, err error) {
		if len(messages) == 0 {
			return nil, io.EOF
		}
		text, messages = messages[0], messages[1:]
		return text, nil
	})
	var got bytes.Buffer
	for i, want := range docs {
		if err := received.Next(); err != nil {
			t.Fatalf("document %d: %v", i, err)
		}
		got.Reset()
		if _, err := got.ReadFrom(received); err != nil || !bytes.Equal(got.Bytes(), want) {
			t.Fatalf("document %d: got %d bytes and %v, want %d", i, got.Len(), err, len(want))
		}
	}
	if err := received.Next(); !errors.Is(err, io.EOF) {
		t.Fatalf("after the last document: %v", err)
	}
	return count
}

func TestTextAtTheEdgesOfMessages(t *testing.T) {
	source := rand.NewChaCha8([32]byte{})
	rng, text := rand.New(source), make([]byte, 3*ChunkSize)
	_, _ = source.Read(text)
	sizes := []int{0, 0, 1, ChunkSize - 1, ChunkSize, ChunkSize + 1, 2 * ChunkSize}
	for range 40 {
		docs := make([][]byte, rng.IntN(6))
		for i := range docs {
			docs[i] = text[i:][:sizes[rng.IntN(len(sizes))]]
		}
		carry(t, docs)
	}
}

func TestTinyDocumentsShareMessages(t *testing.T) {
	for _, doc := range []string{"", "abc"} {
		if messages := carry(t, slices.Repeat([][]byte{[]byte(doc)}, 1_000_000)); messages > 40 {
			t.Errorf("a million times %q took %d messages", doc, messages)
		}
	}
}

func TestArraysAreLittleEndian(t *testing.T) {
	numbers := []int64{0x0807060504030201}
	var got []byte
	err := Of(pb.Array_ARRAY_SUMS, &numbers).Send(func(chunk *pb.Chunk) error {
		got = append(got, chunk.GetData()...)
		return nil
	})
	if err != nil || !bytes.Equal(got, []byte{1, 2, 3, 4, 5, 6, 7, 8}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func BenchmarkArrays(b *testing.B) {
	from, to := &builder.Grammar{RHS: make([]uint32, 1<<22)}, &builder.Grammar{}
	b.SetBytes(4 << 22)
	for b.Loop() {
		to.RHS = nil
		if err := Grammar(from).Send(Grammar(to).Receive); err != nil {
			b.Fatal(err)
		}
	}
}

func TestOptionsNeedNotBeUTF8(t *testing.T) {
	for _, want := range []any{"café", "caf\xe9", []string{"a", "b"}, []string{"a", "\xc3", "\xa9"}} {
		sent, err := EncodeValue(want)
		if err != nil {
			t.Fatal(err)
		}
		wire, err := proto.Marshal(sent)
		received := new(pb.Value)
		if err := errors.Join(err, proto.Unmarshal(wire, received)); err != nil || !reflect.DeepEqual(DecodeValue(received), want) {
			t.Errorf("%q arrives as %q, %v", want, DecodeValue(received), err)
		}
	}
}
