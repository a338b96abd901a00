package remote

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/encoding/protodelim"
	"google.golang.org/protobuf/proto"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/plugins/internal/pb"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
	"github.com/gidx-pipe/gidx/stages/builder"
	"github.com/gidx-pipe/gidx/stages/order"
	"github.com/gidx-pipe/gidx/stages/preprocess"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// A recording is a connection on which every call gets the same replies: those
// in its bytes, each after its length.
type recording []byte

func (r recording) Invoke(_ context.Context, _ string, _, reply any, _ ...grpc.CallOption) error {
	return r.play().RecvMsg(reply)
}

func (r recording) NewStream(context.Context, *grpc.StreamDesc, string, ...grpc.CallOption) (grpc.ClientStream, error) {
	return r.play(), nil
}

func (r recording) play() playback { return playback{replies: bytes.NewReader(r)} }

type playback struct {
	grpc.ClientStream
	replies *bytes.Reader
}

func (playback) SendMsg(any) error { return nil }
func (playback) CloseSend() error  { return nil }
func (p playback) RecvMsg(m any) error {
	return protodelim.UnmarshalOptions{MaxSize: 1 << 16}.UnmarshalFrom(p.replies, m.(proto.Message))
}

type noPeer struct{}

func (noPeer) Abort(error)            {}
func (noPeer) Fate() error            { return nil }
func (noPeer) LastLines() []string    { return nil }
func (noPeer) Dir() string            { return "" }
func (noPeer) CPUTime() time.Duration { return 0 }

func (r recording) stage() stage {
	return stage{&Client{name: "p", rpc: pb.NewPluginClient(r), peer: noPeer{}, patience: Patience{Silence: time.Hour}}, &pb.Choice{}, &pb.Verdict{}}
}

func record(messages ...proto.Message) recording {
	var b bytes.Buffer
	for _, m := range messages {
		_, _ = protodelim.MarshalTo(&b, m)
	}
	return b.Bytes()
}

func recordArrays(arrays transfer.Arrays) (r recording) {
	_ = arrays.Send(func(chunk *pb.Chunk) error {
		r = append(r, record(&pb.Reply{Kind: &pb.Reply_Chunk{Chunk: chunk}})...)
		return nil
	})
	return r
}

var rectangles = []structures.Rectangle{{RowEnd: 9, ColumnStart: 10, ColumnEnd: 200}, {ColumnEnd: 5}, {RowEnd: 1, ColumnStart: 10, ColumnEnd: 12}}

func answer(columns, counts []uint32, sums ...int64) recording {
	return recordArrays((&transfer.Answer{Columns: columns, Counts: counts, Sums: sums}).Arrays())
}

func TestAnswers(t *testing.T) {
	chunk := func(array pb.Array, size int) recording {
		return record(&pb.Reply{Kind: &pb.Reply_Chunk{Chunk: &pb.Chunk{Array: array, Data: make([]byte, size)}}})
	}
	for i, c := range []struct {
		replies recording
		want    string
	}{
		{answer([]uint32{199, 10, 10}, []uint32{2, 0, 1}, 1, 2, 3), "{[199 10 10] [2 2 3]} [2 3 4] <nil>"},
		{answer([]uint32{200}, []uint32{1, 0, 0}, 0, 0, 0), "out of range"},
		{answer([]uint32{9}, []uint32{1, 0, 0}, 0, 0, 0), "out of range"},
		{answer([]uint32{1}, []uint32{0, 1, 0}, 0, 0, 0), "out of range"},
		{answer([]uint32{99, 11, 99}, []uint32{3, 0, 0}, 0, 0, 0), "twice"},
		{answer([]uint32{11}, []uint32{1 << 31, 1 << 31, 1}, 0, 0, 0), "add up to more"},
		{answer([]uint32{11}, []uint32{0, 0, 0}, 0, 0, 0), "belong to no rectangle"},
		{answer(nil, []uint32{0, 0}, 0, 0, 0), "2 counts"},
		{answer(nil, []uint32{0, 0, 0}), "0 sums"},
		{answer(nil, []uint32{0, 0, 0}, 0, -1, 0), "negative"},
		{chunk(pb.Array_ARRAY_SUMS, 12), "no multiple of 8"},
		{chunk(pb.Array_ARRAY_RHS, 4), "no place in this call"},
		{answer([]uint32{99, 11}, []uint32{2, 0, 0}, 0, 0, 0), "<nil>"},
	} {
		found, sums := structures.Found{}, []int64{1, 1, 1}
		err := summer{&reporter{stage: c.replies.stage()}}.Sum(t.Context(), rectangles, &found, sums)
		if got := fmt.Sprint(found, sums, err); !strings.Contains(got, c.want) {
			t.Errorf("case %d: got %s, want %s", i, got, c.want)
		}
	}
}

func describing(implementations ...*pb.Implementation) recording {
	return record(&pb.Description{Implementations: implementations})
}

func TestWrongDescriptions(t *testing.T) {
	grid := func(name string, options ...*pb.Option) *pb.Implementation {
		return &pb.Implementation{Stage: pb.Stage_STAGE_GRID, Name: name, Options: options}
	}
	flag := &pb.Value{Kind: &pb.Value_Flag{}}
	for want, replies := range map[string]recording{
		"lists no":          describing(),
		"not a valid name":  describing(grid("a/b")),
		"has no stage":      describing(&pb.Implementation{Name: "a"}),
		"a is listed twice": describing(grid("a"), grid("a")),
		"o is listed twice": describing(grid("a", &pb.Option{Name: "o", DefaultValue: flag}, &pb.Option{Name: "o", DefaultValue: flag})),
		"no default":        describing(grid("a", &pb.Option{Name: "o"})),
		"no string":         describing(grid("a", &pb.Option{Name: "o", DefaultValue: flag, Path: true})),
	} {
		if _, err := Connect(t.Context(), "p", replies, noPeer{}, Patience{Silence: time.Hour}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// FuzzReplies gives the same bytes to every call, and what comes of them to the
// checks that follow that call in a build.
func FuzzReplies(f *testing.F) {
	abab := &builder.Grammar{RHS: []uint32{'a', 'b'}, Ends: []uint32{2}, Start: []uint32{256, 256}}
	normal := &preprocess.Grammar{Alphabet: []byte("ab"), RHS: []uint32{0, 1, 2, 2}, Ends: []uint32{0, 0, 2, 4}, Roots: []uint32{3}}
	for _, seed := range []recording{
		recordArrays(transfer.Grammar(abab)), recordArrays(transfer.Normal(normal)),
		recordArrays(transfer.Order(&order.Order{Rows: []uint32{0, 1, 2, 3}, Columns: []uint32{3, 1}})),
		answer([]uint32{199, 10, 10}, []uint32{2, 0, 1}), answer([]uint32{11}, []uint32{1, 0, 0}, 1, 2, 3),
		record(&pb.Reply{Kind: &pb.Reply_Progress{Progress: &pb.Progress{Done: -1}}}, &pb.Reply{Kind: &pb.Reply_Opened{Opened: &pb.Opened{}}}),
		record(&pb.Verdict{Problem: "\x1b[2J", Option: "o"}),
		describing(&pb.Implementation{Stage: pb.Stage_STAGE_BUILDER, Name: "a", Doc: "\x1b[2J", Options: []*pb.Option{{Name: "o", DefaultValue: &pb.Value{Kind: &pb.Value_Text{}}}}}),
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		ctx, s, text := t.Context(), recording(data).stage(), check.TextOf([]byte("abab"))
		printable := func(shown any) {
			if strings.ContainsAny(fmt.Sprint(shown), "\x00\r\x1b\u009b") {
				t.Errorf("%q is not safe to print", shown)
			}
		}
		succeeded := func(err error) bool { printable(err); return err == nil }

		if client, err := Connect(ctx, "p", recording(data), noPeer{}, Patience{Silence: time.Hour}); succeeded(err) {
			for _, entry := range client.Registry(ctx).Builders {
				_, err := entry.New(nil)
				printable([]any{entry.Name, entry.Doc, err})
			}
		}
		_, err := s.ask(ctx, func(ctx context.Context) (*pb.Verdict, error) { return s.client.rpc.Validate(ctx, s.choice) })
		printable(err)
		if g, err := newBuilder(ctx, s).Build(ctx, builder.FromBytes([]byte("abab"))); succeeded(err) {
			printable(check.Grammar(ctx, g, text))
		}
		if g, err := (preprocessor{s}).Preprocess(ctx, abab, text.Lengths); succeeded(err) {
			printable(check.Normal(ctx, g, text))
		}
		if o, err := (sorter{s}).Sort(ctx, normal); succeeded(err) {
			printable(check.Order(ctx, normal, o))
		}
		_, err = grid{s}.Build(ctx, &structures.Points{})
		printable(err)
		_, err = grid{s}.Open(ctx, nil)
		printable(err)

		r := &reporter{stage: s}
		if found := (structures.Found{}); succeeded(r.Report(ctx, rectangles, &found)) {
			mustFit(t, found)
		}
		if found := (structures.Found{}); succeeded(summer{r}.Sum(ctx, rectangles, &found, make([]int64, len(rectangles)))) {
			mustFit(t, found)
		}
	})
}

func mustFit(t *testing.T, found structures.Found) {
	start := 0
	for i, r := range rectangles {
		columns := slices.Sorted(slices.Values(found.Columns[start:found.Ends[i]]))
		for j, column := range columns {
			if column < r.ColumnStart || column >= r.ColumnEnd || j > 0 && column == columns[j-1] {
				t.Errorf("%v got the columns %v", r, columns)
			}
		}
		start = found.Ends[i]
	}
}
