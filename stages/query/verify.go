package query

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/index/check"
	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/structures"
)

// Verify checks the whole index: every checksum, the document table, and in each
// segment the grammar's invariants, both orders, the grid, and all else that the
// layout stores. It works out each document's length and checksum from the
// grammar, and compares them with those of the input.
//
// It then restores every file, and compares it with its hash. While it checks the
// segments, it reports their bytes of text to the Progress of the context's [stages.Env].
func (x *Index) Verify(ctx context.Context) error {
	progress := stages.EnvOf(ctx).Progress
	ctx = stages.WithEnv(ctx, stages.Env{Threads: x.settings.threads})
	var done, total int64
	for _, s := range x.segments {
		total += s.TextBytes
	}
	err := x.eachFile(func(f *file) error {
		if err := f.Check(ctx); err != nil {
			return err
		}
		var carried uint32 // the checksum of a split document so far
		for _, s := range f.segments {
			if err := s.Guard(new(bool), func() error { return s.verify(ctx, &carried) }); err != nil {
				return err
			}
			done += s.TextBytes
			progress(done, total)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return x.verifyFiles(ctx)
}

// Grammar returns the grammar of a segment, numbered from 0. Its roots are the
// segment's pieces of the documents that [SegmentStats] gives, with sequences in
// upper case. It shares no memory with the index.
func (x *Index) Grammar(ctx context.Context, segment int) (g *stages.NormalGrammar, err error) {
	err = x.whileOpen(func(*Index) error {
		if uint(segment) >= uint(len(x.segments)) {
			return x.files[0].Blame(fmt.Errorf("there is no segment %d: the index has %d, numbered from 0", segment, len(x.segments)))
		}
		s := x.segments[segment]
		return s.Guard(new(bool), func() (err error) {
			if g, _, _, err = s.decode(ctx, structures.Unpack); err == nil {
				g.Alphabet = slices.Clone(g.Alphabet) // a layout may store bytes as they are
			}
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	return g, nil
}

// A decoder gets the grammar and its order from a layout.
type decoder func(context.Context, stages.Reader) (*stages.NormalGrammar, *stages.Order, error)

// decodeChecked is the decoder that also checks all else that the layout stores.
func decodeChecked(ctx context.Context, reader stages.Reader) (*stages.NormalGrammar, *stages.Order, error) {
	return reader.Decode(ctx)
}

// decode returns a segment's grammar, which is normal and has the lengths that
// the document table gives, with its order and its text.
func (s *segment) decode(ctx context.Context, with decoder) (g *stages.NormalGrammar, o *stages.Order, text check.Text, err error) {
	table, err := s.Table()
	if err != nil {
		return nil, nil, text, err
	}
	reader, err := s.reader(ctx)
	if err != nil {
		return nil, nil, text, err
	}
	if g, o, err = with(ctx, reader); err != nil {
		return nil, nil, text, err
	}
	if text, err = check.NormalText(ctx, g); err != nil {
		return nil, nil, text, damage(ctx, "the grammar", err)
	}
	if len(text.Lengths) != s.Pieces {
		return nil, nil, text, wire.Corruptf("contents: it has %d pieces, and the grammar %d roots", s.Pieces, len(text.Lengths))
	}
	for piece, length := range text.Lengths {
		if want := table.Lengths.Get(piece); uint64(length) != want {
			return nil, nil, text, wire.Corruptf("section %q: document %d has %d bytes here, and %d in the grammar", indexfile.TableSection, s.First+piece, want, length)
		}
	}
	return g, o, text, nil
}

// damage turns the failure of a check into an error about the file.
func damage(ctx context.Context, part string, err error) error {
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	return wire.Corruptf("%s: %v", part, err)
}

func (s *segment) verify(ctx context.Context, carried *uint32) error {
	g, o, text, err := s.decode(ctx, decodeChecked)
	if err != nil {
		return err
	}
	found := [...]int64{int64(len(g.Ends)), int64(len(g.RHS)), int64(g.Height())}
	if said := [...]int64{s.Symbols, s.GrammarSize, s.Height}; said != found {
		return wire.Corruptf("contents: n, N and the height are given as %d, but the grammar has %d", said, found)
	}
	if err := s.verifyChecksums(text, carried); err != nil {
		return err
	}
	if err := s.verifyCase(g); err != nil {
		return err
	}
	if o == nil && !s.Has(indexfile.GridSection) {
		return nil // the layout stores only the grammar
	}
	if o == nil {
		return wire.Corruptf("contents: it has a grid, and its layout no order")
	}
	if err := damage(ctx, "the order", check.OrderUpToTies(ctx, g, o)); err != nil {
		return err
	}
	return s.verifyGrid(ctx, structures.PointsOf(g, o))
}

func (s *segment) verifyGrid(ctx context.Context, points *stages.Points) error {
	search, err := s.searchable(ctx)
	if err != nil {
		return err
	}
	watched := &watchedGrid{grid: search.grid}
	var grid stages.Reporter = watched
	if summer, ok := search.grid.(stages.Summer); ok {
		grid = watchedSummer{watched, summer}
	}
	err = check.Grid(ctx, grid, points)
	if failure := watched.failure.Load(); failure != nil {
		return *failure
	}
	return damage(ctx, fmt.Sprintf("section %q", indexfile.GridSection), err)
}

// A watchedGrid tells a grid's own errors from its wrong answers. A plugin that
// crashes must not get a sound file called damaged.
type watchedGrid struct {
	grid    stages.Reporter
	failure atomic.Pointer[error]
}

func (w *watchedGrid) note(err error) error {
	if err != nil {
		w.failure.CompareAndSwap(nil, new(err))
	}
	return err
}

func (w *watchedGrid) Report(ctx context.Context, rectangles []stages.Rectangle, found *stages.Found) error {
	return w.note(w.grid.Report(ctx, rectangles, found))
}

type watchedSummer struct {
	*watchedGrid
	summer stages.Summer
}

func (w watchedSummer) Sum(ctx context.Context, rectangles []stages.Rectangle, found *stages.Found, sums []int64) error {
	return w.note(w.summer.Sum(ctx, rectangles, found, sums))
}

// verifyChecksums joins the checksums of each document's pieces.
func (s *segment) verifyChecksums(text check.Text, carried *uint32) error {
	table, err := s.Table()
	if err != nil {
		return err
	}
	for piece, sum := range text.CRCs {
		if piece == 0 && s.Resumes {
			sum = check.JoinCRCs(*carried, sum, text.Lengths[0])
		}
		if piece == s.Ending() {
			*carried = sum
		} else if want := table.CRCs.Get(piece); uint64(sum) != want {
			return wire.Corruptf("section %q: document %d had checksum %08x, but its text has %08x", indexfile.TableSection, s.First+piece, want, sum)
		}
	}
	return nil
}

// verifyCase fails if a sequence is indexed with lower case, where no search
// would find it.
func (s *segment) verifyCase(g *stages.NormalGrammar) error {
	lower := make([]bool, len(g.Ends))
	for symbol := range lower {
		lower[symbol] = symbol < len(g.Alphabet) && document.HasLower(g.Alphabet[symbol:symbol+1]) ||
			slices.ContainsFunc(g.Rule(uint32(symbol)), func(child uint32) bool { return lower[child] })
	}
	for piece, root := range g.Roots {
		if root == stages.Empty || !lower[root] {
			continue
		}
		kind, err := s.pieceKind(piece)
		if err != nil {
			return err
		}
		if kind == match.Sequence {
			return wire.Corruptf("section %q: document %d is a sequence, but is indexed with lower case", indexfile.TableSection, s.First+piece)
		}
	}
	return nil
}
