package fast

// This file checks that the sections are right for their grammar: that every
// query gets the true answer from them. Where the format fixes a value, such as a
// symbol's length, the value is worked out from the grammar and compared. What
// the format leaves to the writer may be anything that works: the width of an
// array, the strings in a rangeTable, the order of a symbol's uses, the
// filter's size and windows, and the strings that have a stored count.

import (
	"bytes"
	"cmp"
	"context"
	"math/bits"
	"slices"
	"sort"

	"github.com/gidx-pipe/gidx/internal/index/layout"
	"github.com/gidx-pipe/gidx/internal/succinct/wire"
	"github.com/gidx-pipe/gidx/stages"
)

// A checker compares an Index with the values that follow from its grammar.
type checker struct {
	x    *Index
	want *encoder
}

// check fails unless the sections are right for g and o, which Unpack gave.
func (x *Index) check(ctx context.Context, g *stages.NormalGrammar, o *stages.Order) error {
	c := checker{x, newEncoder(g, o)}
	for _, check := range []func(context.Context) error{c.rules, c.lines, c.sides, c.uses, c.filter, c.counts} {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := check(ctx); err != nil {
			return err
		}
	}
	return nil
}

// wrong returns the error for a part of a section.
func wrong(section, part string) error {
	return wire.Corruptf("section %q: %s do not follow from the grammar", section, part)
}

func (c checker) rules(context.Context) error {
	got, want := &c.x.rules, &c.want.rules
	switch {
	case got.height != want.height || !bytes.Equal(got.alphabet, want.alphabet):
		return wrong(rulesSection, "the height and the alphabet")
	case got.records.Width(sampleField) != want.records.Width(sampleField) || !got.records.Equal(&want.records):
		return wrong(rulesSection, "the symbols' records")
	case !got.rhs.Equal(&want.rhs) || !got.roots.Equal(&want.roots):
		return wrong(rulesSection, "the right-hand sides and the roots")
	case !got.marks.Equal(&want.marks):
		return wrong(rulesSection, "the marks")
	case !bytes.Equal(got.runs, want.runs):
		return wrong(rulesSection, "the flags of runs")
	}
	return nil
}

func (c checker) lines(context.Context) error {
	got, err := c.x.lines()
	if err != nil {
		return err
	}
	want := c.want.encodeLines()
	if !got.of.Equal(&want.of) || !got.marks.Equal(&want.marks) {
		return wrong(linesSection, "the numbers of line feeds")
	}
	return nil
}

func (c checker) sides(context.Context) error {
	got, err := c.x.sides()
	if err != nil {
		return err
	}
	// Unpack has read the columns' positions by way of these two.
	firsts, ranks := c.want.ruleStarts()
	if !bytes.Equal(got.firsts, firsts) || !got.ranks.Equal(&ranks) {
		return wrong(sidesSection, "the starts of the rules")
	}
	rows, columns := c.want.keys(&got.keyCode)
	if !got.rows.isRightFor(rows, &got.keyCode) {
		return wrong(sidesSection, "the keys and ranges of the rows")
	}
	if !got.columns.isRightFor(columns, &got.keyCode) {
		return wrong(sidesSection, "the keys and ranges of the columns")
	}
	for row, symbol := range c.want.o.Rows {
		if got.weight(row) != c.want.weights[symbol] {
			return wrong(sidesSection, "the numbers of occurrences")
		}
	}
	return nil
}

// isRightFor reports whether a brackets the entries with the given keys correctly.
func (a *axis) isRightFor(keys []uint64, code *keyCode) bool {
	if a.fine.Len() != len(keys) || len(a.keys)%8 != 0 {
		return false
	}
	for block := range a.keys.len() {
		if a.keys.at(block) != keys[block*keyStep] {
			return false
		}
		base, shift := a.scale(block)
		for i := block * keyStep; i < min(len(keys), (block+1)*keyStep); i++ {
			if a.fine.Get(i) != keys[i]>>shift-base {
				return false
			}
		}
	}
	return a.table.isRightFor(keys, code)
}

// isRightFor reports whether each string of t can be found there, with the range
// of the keys that start with it. A string that is missing costs only time.
func (t *rangeTable) isRightFor(keys []uint64, code *keyCode) bool {
	for slot := range t.keys.Len() {
		key := t.keys.Get(slot) << (64 - tableKeyBits)
		if key == 0 {
			if t.rangeAt(slot) != (layout.Range{}) {
				return false
			}
			continue
		}
		// The string ends with its last code that is not zero.
		length := ceilDiv(64-bits.TrailingZeros64(key), int(code.codeBits))
		greatest := key | ^uint64(0)>>(uint(length)*code.codeBits)
		want := layout.Range{
			Start: sort.Search(len(keys), func(i int) bool { return keys[i] >= key }),
			End:   sort.Search(len(keys), func(i int) bool { return keys[i] > greatest }),
		}
		found, ok := t.find(key)
		if !ok || found != want || t.rangeAt(slot) != want || want.Empty() {
			return false
		}
	}
	return true
}

func (c checker) uses(context.Context) error {
	got, err := c.x.uses()
	if err != nil {
		return err
	}
	want := c.want.encodeUses()
	if !got.starts.Equal(&want.starts) || got.records.Len() != want.records.Len() {
		return wrong(usesSection, "the numbers of uses")
	}
	total := got.records.Len() - spareUses
	for spare := total; spare < got.records.Len(); spare++ {
		if got.records.Get(spare) != 0 {
			return wire.Corruptf("section %q: the records after the last use are not zero", usesSection)
		}
	}
	// A climb keeps any target, and unless offsets are stored apart any offset, in one word.
	targets := c.x.rules.symbols() + c.x.rules.roots.Len()
	offsetsFit := !got.wide() && int(got.targetBits)+bits.Len64(c.want.longest()) <= 64
	if targets > 1<<got.targetBits || !offsetsFit && got.offsets.Len() != total {
		return wire.Corruptf("section %q: its records have no room for every target and offset", usesSection)
	}
	var gotUses, wantUses []use
	for symbol := range c.x.rules.symbols() {
		gotUses, wantUses = got.appendUses(gotUses[:0], symbol), want.appendUses(wantUses[:0], symbol)
		if !sameInAnyOrder(gotUses, wantUses) {
			return wrong(usesSection, "the uses")
		}
	}
	return nil
}

type use struct {
	target int
	offset uint64
}

func (u *uses) appendUses(dst []use, symbol int) []use {
	from, to := u.of(symbol)
	for i := from; i < to; i++ {
		target, offset := u.at(i)
		dst = append(dst, use{target, offset})
	}
	return dst
}

// sameInAnyOrder may sort both of its arguments.
func sameInAnyOrder(a, b []use) bool {
	if slices.Equal(a, b) {
		return true
	}
	byPlace := func(x, y use) int { return cmp.Or(cmp.Compare(x.target, y.target), cmp.Compare(x.offset, y.offset)) }
	slices.SortFunc(a, byPlace)
	slices.SortFunc(b, byPlace)
	return slices.Equal(a, b)
}

// filter fails if the filter would drop a cut that has a point. A key too many
// costs only time.
func (c checker) filter(ctx context.Context) error {
	got, err := c.x.filter()
	if err != nil {
		return err
	}
	var missing uint64
	for keys := range newHasher(c.want.g, got.windows).keys {
		for _, key := range keys {
			word, mask := got.bitsOf(key)
			missing |= mask &^ got.bits.at(word)
		}
		if missing != 0 {
			return wire.Corruptf("section %q: it lacks the text around one of the grammar's points", filterSection)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// counts fails unless each count that is stored is true. One that is missing costs
// only time.
func (c checker) counts(context.Context) error {
	got, err := c.x.counts()
	if err != nil || len(got.byLength) == 0 {
		return err
	}
	// countStrings needs strings of two letters or more, and gives the shorter too.
	want := c.want.countStrings(&got.digits, max(2, len(got.byLength)))
	for i, t := range got.byLength {
		if !t.isRightFor(want[i]) {
			return wrong(countsSection, "the counts of short strings")
		}
	}
	return nil
}

// isRightFor reports whether t holds some of the given counts, and nothing else.
func (t *countTable) isRightFor(all []int64) bool {
	rank := 0
	for number := range 64 * t.held.len() {
		if number%64 == 0 && t.ranks.Get(number/64) != uint64(rank) {
			return false
		}
		if !t.held.bit(number) {
			continue
		}
		if number >= len(all) || rank == t.counts.Len() || int64(t.counts.Get(rank)) != all[number] {
			return false
		}
		rank++
	}
	return rank == t.counts.Len()
}
