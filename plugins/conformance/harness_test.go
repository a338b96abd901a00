package conformance_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gidx-pipe/gidx/plugins/conformance"
	"github.com/gidx-pipe/gidx/registry"
	"github.com/gidx-pipe/gidx/stages/builder"
)

func connectBuilder(t testing.TB, entry registry.Entry[builder.Builder], options registry.Values) builder.Builder {
	t.Helper()
	b, err := conformance.Connect(t, &registry.Registry{Builders: registry.Set[builder.Builder]{entry}}).Builders.New(entry.Name, options)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func entryOf(f buildFunc) registry.Entry[builder.Builder] {
	return registry.Entry[builder.Builder]{Name: "f", New: func(registry.Values) (builder.Builder, error) { return f, nil }}
}

// An importer needs no input, and returns far more than a message holds.
type importer struct {
	Flag   bool     `option:"flag"`
	Count  int      `option:"count"`
	Number float64  `option:"number"`
	Path   string   `option:"path,path"`
	List   []string `option:"list"`
}

func (i importer) DocumentName() string { return fmt.Sprint(i, "\xff") }

func (importer) Admit(length, memory int64) error {
	if length > memory {
		return fmt.Errorf("%d exceeds %d", length, memory)
	}
	return nil
}

func (importer) Build(context.Context, builder.Documents) (*builder.Grammar, error) {
	return &builder.Grammar{Start: slices.Repeat([]uint32{1, 2, 3}, 2<<20)}, nil
}

func TestOptionsAndTraitsCross(t *testing.T) {
	b := connectBuilder(t, registry.FromStruct[builder.Builder]("i", "", importer{Count: -7}),
		registry.Values{"flag": true, "number": 0.5, "path": "file", "list": []string{"a", "b"}})
	path, _ := filepath.Abs("file")
	want := importer{true, -7, 0.5, path, []string{"a", "b"}}
	if got := b.(builder.Standalone).DocumentName(); got != want.DocumentName() {
		t.Errorf("the plugin has %q, want %q", got, want.DocumentName())
	}
	if got := fmt.Sprint(b.(builder.Limited).Admit(1, 2), b.(builder.Limited).Admit(3, 2)); got != "<nil> 3 exceeds 2" {
		t.Errorf("Admit gave %s", got)
	}
	direct, _ := want.Build(t.Context(), nil)
	if got, err := b.Build(t.Context(), builder.FromBytes()); err != nil || !reflect.DeepEqual(got, direct) {
		t.Errorf("the grammar changed on its way, or %v", err)
	}
}

func TestBuilderMustReadEverything(t *testing.T) {
	b := connectBuilder(t, entryOf(func(context.Context, builder.Documents) (*builder.Grammar, error) { return &builder.Grammar{}, nil }), nil)
	if _, standalone := b.(builder.Standalone); standalone {
		t.Error("an ordinary builder needs no input")
	}
	for _, size := range []int{1, 20 << 20} {
		if _, err := b.Build(t.Context(), builder.FromBytes(make([]byte, size))); !strings.Contains(fmt.Sprint(err), "before it had read") {
			t.Errorf("%d bytes: %v", size, err)
		}
	}
}

// A blank is one document of which so many bytes are left.
type blank struct {
	builder.Documents
	left int64
}

func (m *blank) Read(p []byte) (int, error) {
	if m.left == 0 {
		return 0, io.EOF
	}
	n := min(int64(len(p)), m.left)
	m.left -= n
	return int(n), nil
}

// BenchmarkText sends one document of b.N MiB, so -benchtime=5000x shows that
// a stream passes 2^32 bytes.
func BenchmarkText(b *testing.B) {
	want := int64(b.N) << 20
	counter := connectBuilder(b, entryOf(func(_ context.Context, docs builder.Documents) (*builder.Grammar, error) {
		if err := docs.Next(); err != nil {
			return nil, err
		}
		if got, err := io.Copy(io.Discard, docs); got != want || err != nil {
			return nil, fmt.Errorf("read %d of %d bytes: %w", got, want, err)
		}
		return &builder.Grammar{}, nil
	}), nil)
	b.SetBytes(1 << 20)
	if _, err := counter.Build(b.Context(), &blank{builder.FromBytes(nil), want}); err != nil {
		b.Fatal(err)
	}
}

func TestARefusedOptionNeedsNoCause(t *testing.T) {
	entry := registry.Entry[builder.Builder]{
		Name: "f", Options: []registry.Option{{Name: "flag", Default: false}},
		New: func(registry.Values) (builder.Builder, error) { return nil, &registry.OptionError{Option: "flag"} },
	}
	_, err := conformance.Connect(t, &registry.Registry{Builders: registry.Set[builder.Builder]{entry}}).Builders.New("f", nil)
	if wrong, ok := errors.AsType[*registry.OptionError](err); !ok || wrong.Option != "flag" {
		t.Errorf("got the error %v, want one about the option flag", err)
	}
}
