package conformance

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"testing/iotest"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/testkit/oracle"
	"github.com/gidx-pipe/gidx/internal/testkit/samples"
	"github.com/gidx-pipe/gidx/plugins/internal/transfer"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// A family is a named list of inputs.
type family[T any] struct {
	name   string
	inputs func() []T
}

// each returns a case for each family, which tests all its inputs.
func each[T any](families []family[T], describe func(T) string, test func(context.Context, T) error) (cases []Case) {
	for _, f := range families {
		cases = append(cases, newCase(f.name, func(ctx context.Context) error {
			for i, input := range f.inputs() {
				if err := test(ctx, input); err != nil {
					return fmt.Errorf("input %d, %s: %w", i, describe(input), err)
				}
			}
			return nil
		}))
	}
	return cases
}

type documents = [][]byte

func texts() []family[documents] {
	return []family[documents]{
		{"empty and tiny documents", func() []documents {
			return []documents{{}, {{}}, {{}, {}}, {{'a'}}, {{}, {'a'}, {}, {'a'}, {'b'}, {}}, {[]byte("alabaralalabarda")}}
		}},
		{"short strings", func() (all []documents) {
			var together documents
			for s := range oracle.Strings("ab", 5) {
				all, together = append(all, documents{s}), append(together, s)
			}
			return append(all, together)
		}},
		{"every byte value", func() []documents {
			every := make([]byte, 512)
			for i := range every {
				every[i] = byte(i)
			}
			return []documents{{every, {0}, {255, 255}, {0, 0, 1}}}
		}},
		{"runs and periods", func() []documents {
			return []documents{
				{bytes.Repeat([]byte{'a'}, 1023), bytes.Repeat([]byte{'a'}, 1024), bytes.Repeat([]byte("abc"), 333)},
				samples.Fibonacci(16).Documents(), samples.ThueMorse(10).Documents(),
			}
		}},
		{"repetitive collections", func() (all []documents) {
			for seed := range uint64(12) {
				all = append(all, oracle.Collection(seed, 400))
			}
			return all
		}},
	}
}

// largeTexts holds inputs that take several messages.
func largeTexts() family[documents] {
	return family[documents]{"long and many documents", func() []documents {
		many := make(documents, 40_000)
		for i := range many {
			many[i] = []byte("abc")[:i%4]
		}
		versions := bytes.Join(oracle.Collection(0, 2000), nil)
		return []documents{{bytes.Repeat(versions, transfer.ChunkSize/len(versions)+1), versions}, many}
	}}
}

func describeDocuments(docs documents) string {
	if size := len(bytes.Join(docs, nil)); size > 64 || len(docs) > 8 {
		return fmt.Sprintf("%d documents of %d bytes in all", len(docs), size)
	}
	return fmt.Sprintf("documents %q", docs)
}

// Builder returns the cases for a builder. For a [builder.Standalone] they
// test only that its grammar is valid, and always the same.
func Builder(b builder.Builder) []Case {
	if _, ok := b.(builder.Standalone); ok {
		return []Case{repeatable(func(ctx context.Context, _ bool) (*builder.Grammar, error) {
			g, err := b.Build(ctx, builder.FromBytes())
			if err == nil {
				_, err = check.Length(ctx, g)
			}
			return g, err
		})}
	}
	return append(
		each(append(texts(), largeTexts()), describeDocuments, func(ctx context.Context, docs documents) error {
			g, err := b.Build(ctx, builder.FromBytes(docs...))
			if err != nil {
				return err
			}
			return check.Grammar(ctx, g, check.TextOf(docs...))
		}),
		// Nor may the output depend on how the text is cut into reads.
		repeatable(func(ctx context.Context, again bool) (*builder.Grammar, error) {
			docs := builder.FromBytes(oracle.Collection(6, 3000)...)
			if again {
				docs = rereader{docs, iotest.OneByteReader(docs)}
			}
			return b.Build(ctx, docs)
		}),
		newCase("failing input", func(ctx context.Context) error {
			broken := errors.New("the input is broken")
			docs := builder.FromBytes([]byte("abab"))
			if _, err := b.Build(ctx, rereader{docs, io.MultiReader(docs, iotest.ErrReader(broken))}); !errors.Is(err, broken) {
				return fmt.Errorf("a read failed, and Build returned the error %q in place of one that wraps the cause", fmt.Sprint(err))
			}
			return nil
		}),
		cancellable(func(ctx context.Context, cancel func()) error {
			_, err := b.Build(ctx, rereader{builder.FromBytes(nil), &endless{cancel: cancel, random: rand.NewChaCha8([32]byte{})}})
			return err
		}),
	)
}

// A rereader is a stream of documents whose reads go through reader.
type rereader struct {
	builder.Documents
	reader io.Reader
}

func (r rereader) Read(p []byte) (int, error) { return r.reader.Read(p) }

// endless is a document that cancels its reader's context after a while, and
// fails much later.
type endless struct {
	cancel func()
	random *rand.ChaCha8
	read   int
}

func (e *endless) Read(p []byte) (int, error) {
	const cancelAt, failAt = 1 << 16, 64 << 20
	if e.read >= failAt {
		return 0, errors.New("the builder read 64 MiB after its context was cancelled")
	}
	if e.read >= cancelAt {
		e.cancel()
	}
	e.read += len(p)
	return e.random.Read(p)
}
