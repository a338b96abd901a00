// Package check tests what each stage returns, so that a fault is blamed on the
// stage that made it. No check expands a grammar, and none panics, whatever the
// arrays hold. An error says what is wrong and where; the caller adds whose
// output it was.
package check

import (
	"context"
	"fmt"

	"github.com/gidx-pipe/gidx/internal/grammar/rules"
)

// Text stands for documents that are no longer at hand.
type Text struct {
	// Lengths gives each document's length in bytes.
	Lengths []int64
	// CRCs gives each document's CRC-32C.
	CRCs []uint32
}

// TextOf returns the Text of documents in memory.
func TextOf(docs ...[]byte) Text {
	t := Text{make([]int64, len(docs)), make([]uint32, len(docs))}
	for d, doc := range docs {
		t.Lengths[d], t.CRCs[d] = int64(len(doc)), checksum(doc)
	}
	return t
}

// A DocumentError says that a grammar has the wrong text for one document.
type DocumentError struct {
	// Document is its number, from 0.
	Document int
	// Problem completes a sentence about the document.
	Problem string
}

func (e *DocumentError) Error() string {
	return fmt.Sprintf("document %d %s", e.Document, e.Problem)
}

func (t Text) wellFormed() error {
	if len(t.CRCs) != len(t.Lengths) {
		return fmt.Errorf("there are %d checksums for %d documents", len(t.CRCs), len(t.Lengths))
	}
	return nil
}

// matches compares a grammar's text with the one wanted.
func (t Text) matches(want Text) error {
	if len(t.Lengths) != len(want.Lengths) {
		return fmt.Errorf("the grammar has %d documents, not %d", len(t.Lengths), len(want.Lengths))
	}
	for d, length := range t.Lengths {
		if length != want.Lengths[d] {
			return &DocumentError{d, fmt.Sprintf("expands to %d bytes, not %d", length, want.Lengths[d])}
		}
		if t.CRCs[d] != want.CRCs[d] {
			return &DocumentError{d, fmt.Sprintf("expands to the wrong text: its CRC-32C is %08x, not %08x", t.CRCs[d], want.CRCs[d])}
		}
	}
	return nil
}

// digests holds the checksum of each symbol of a grammar, filled bottom-up at
// the cost of about one multiplication for each symbol in a rule.
type digests struct {
	joiner  *joiner
	symbols []digest
	joins   int
}

type digest struct {
	sum   uint32
	shift shift
}

func newDigests(symbols int) *digests {
	return &digests{joiner: joinerTables(), symbols: make([]digest, symbols)}
}

func (d *digests) defineTerminal(symbol int, b byte) {
	d.symbols[symbol] = digest{checksum([]byte{b}), d.joiner.Shift(1)}
}

// sum returns the checksum of the symbols' expansions, end to end. One rule may
// be most of a grammar, so it looks at ctx on the way.
func (d *digests) sum(ctx context.Context, symbols []uint32) (uint32, error) {
	if len(symbols) == 0 {
		return 0, nil
	}
	sum := d.symbols[symbols[0]].sum
	for _, symbol := range symbols[1:] {
		if d.joins++; d.joins&rules.PollMask == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		sum = d.joiner.Join(sum, d.symbols[symbol].sum, d.symbols[symbol].shift)
	}
	return sum, nil
}

// define sets the checksum of a symbol from its rule.
func (d *digests) define(ctx context.Context, symbol uint32, rule []uint32, length int64) error {
	sum, err := d.sum(ctx, rule)
	d.symbols[symbol] = digest{sum, d.joiner.Shift(length)}
	return err
}
