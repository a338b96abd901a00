package order

// Every row and column is a substring of the text, read backwards for a row. The
// suffixes that start with a substring are a range of the suffix array, and
// substrings are in order once sorted by where their ranges start and then by
// length. One scan of the array with a stack of common prefixes finds those
// starts. It takes O(u + N lg N) time.

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sort"

	"github.com/dustin/go-humanize"
	"github.com/pbnjay/memory"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/internal/grammar/sais"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/preprocess"
)

// BySuffixArray is a [Sorter] that works as the paper's construction does: it
// expands the text and builds its suffix array, backwards and forwards. It
// gives the same Order as [ByGrammar], on one thread, in about ten bytes of
// memory for each byte of text.
type BySuffixArray struct{}

// Sort implements [Sorter]. Before it expands anything, it fails if the text is
// too large for the memory budget or the machine.
func (BySuffixArray) Sort(ctx context.Context, g *preprocess.Grammar) (*Order, error) {
	t := layOut(g)
	if err := fits(t, stages.EnvOf(ctx).Memory); err != nil {
		return nil, err
	}
	if t.length <= math.MaxInt32 {
		return sortThroughText[int32](ctx, t)
	}
	return sortThroughText[int64](ctx, t)
}

// fits compares an estimate of the memory needed with the budget and the machine.
func fits(t *textLayout, budget int64) error {
	// The text, two arrays of positions, and a byte for bitmaps and counters.
	perByte := 10.0
	if t.length > math.MaxInt32 {
		perByte = 18
	}
	needed := perByte*float64(t.length) + 64*float64(len(t.g.RHS))
	limit, holder := memory.TotalMemory(), "the machine has"
	if limit == 0 { // unknown on this system
		limit, holder = 1<<40, "the limit is"
	}
	if budget > 0 && uint64(budget) < limit {
		limit, holder = uint64(budget), "the memory budget is"
	}
	if needed <= float64(limit) {
		return nil
	}
	return fmt.Errorf(`the suffix array of %s of text needs about %s of memory, and %s %s; `+
		`set order.use = "grammar", which gives the same order without the text`,
		humanize.IBytes(uint64(t.length)), humanize.IBytes(uint64(min(needed, 1<<63))), holder, humanize.IBytes(limit))
}

// A substring of the text is a row or a column.
type substring struct {
	start, length int64
	entry         uint32
	rank          uint32 // orders the starts of the ranges in the suffix array
}

func sortThroughText[I sais.Index](ctx context.Context, t *textLayout) (*Order, error) {
	progress := stages.EnvOf(ctx).Progress
	text, err := t.expand(ctx)
	if err != nil {
		return nil, err
	}
	var o Order
	progress(0, 2)
	if o.Columns, err = sortSubstrings[I](ctx, text, t.columns()); err != nil {
		return nil, err
	}
	progress(1, 2)
	if len(text) > 1<<24 {
		runtime.GC() // or the second pair of arrays may come before the first is freed
	}
	slices.Reverse(text)
	if o.Rows, err = sortSubstrings[I](ctx, text, t.rows()); err != nil {
		return nil, err
	}
	progress(2, 2)
	return &o, nil
}

// sortSubstrings returns the entries in the order of their substrings.
func sortSubstrings[I sais.Index](ctx context.Context, text []byte, substrings []substring) ([]uint32, error) {
	sa, err := sais.Sort[I](ctx, text)
	if err != nil {
		return nil, err
	}
	common, err := sais.CommonPrefixes(ctx, text, sa)
	if err != nil {
		return nil, err
	}
	if err := sortUntilDone(ctx, substrings, func(a, b substring) int { return cmp.Compare(a.start, b.start) }); err != nil {
		return nil, err
	}
	if err := rank(ctx, sa, common, substrings); err != nil {
		return nil, err
	}
	err = sortUntilDone(ctx, substrings, func(a, b substring) int {
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.length, b.length), cmp.Compare(a.entry, b.entry))
	})
	entries := make([]uint32, len(substrings))
	for i, s := range substrings {
		entries[i] = s.entry
	}
	return entries, err
}

// rank gives each substring, in a list sorted by start, the rank of the first
// suffix that begins with it. Only suffixes at which a substring starts count.
func rank[I sais.Index](ctx context.Context, sa, common []I, substrings []substring) error {
	// The sign of a common prefix's length marks those suffixes.
	for _, s := range substrings {
		common[s.start] = min(common[s.start], ^common[s.start])
	}
	// The stack has, for rising lengths, the last rank whose suffix shares just
	// so much with the one before it. The first has length 0.
	type dip struct {
		length I
		rank   uint32
	}
	var stack []dip
	var next dip
	for i, start := range sa {
		if i&rules.PollMask == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		next.length = min(next.length, max(common[start], ^common[start]))
		if common[start] >= 0 {
			continue
		}
		for len(stack) > 0 && stack[len(stack)-1].length >= next.length {
			stack = stack[:len(stack)-1]
		}
		stack, next = append(stack, next), dip{I(len(sa)), next.rank + 1}
		first := sort.Search(len(substrings), func(j int) bool { return substrings[j].start >= int64(start) })
		for j := first; j < len(substrings) && substrings[j].start == int64(start); j++ {
			above := sort.Search(len(stack), func(k int) bool { return int64(stack[k].length) >= substrings[j].length })
			substrings[j].rank = stack[above-1].rank
		}
	}
	return nil
}

// sortUntilDone sorts, but calls everything equal once ctx is done, which ends
// the sort in one more pass.
func sortUntilDone(ctx context.Context, substrings []substring, compare func(a, b substring) int) error {
	slices.SortFunc(substrings, func(a, b substring) int {
		if ctx.Err() != nil {
			return 0
		}
		return compare(a, b)
	})
	return ctx.Err()
}
