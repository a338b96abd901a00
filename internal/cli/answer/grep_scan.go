package answer

import (
	"bytes"
	"cmp"
	"context"

	"github.com/gidx-pipe/gidx/internal/index/document"
)

// Tests lower both.
var (
	// scanPerHit is about how many bytes are extracted in the time that a hit
	// takes to find and sort.
	scanPerHit int64 = 16
	// scanBlock is how many positions are tried at a time.
	scanBlock int64 = 512
)

// scan serves grep -m. The index gives hits in no order, so the first lines
// would cost all of them; but where hits are many, those lines lie near the
// start of each document. It reads from there, and gives up once it has spent
// what locating would, so the two together cost at most about twice the better
// one. It reports whether it finished.
func (g *grepper) scan(ctx context.Context) (bool, error) {
	tally, err := g.tally(ctx, g.texts)
	if err != nil {
		return false, err
	}
	var budget int64
	for _, t := range tally {
		budget = min(budget+min(t.Hits, 1<<50)*scanPerHit, 1<<60)
	}
	upper := make([][]byte, len(g.texts))
	for i, text := range g.texts {
		upper[i] = document.AppendUpper(nil, text)
	}
	block := make([]byte, scanBlock+int64(len(g.texts[0]))-1) // the first text is the longest
	for _, t := range tally {
		d, err := g.Index.Document(t.Document)
		if err != nil {
			return false, err
		}
		g.scanned = hit{document: d.Number}
		for at := &g.scanned.offset; *at < d.Length && (g.current != d.Number || !g.printer.Satisfied(*at)); *at += scanBlock {
			part, texts := block[:min(int64(len(block)), d.Length-*at)], g.texts
			if budget -= int64(len(part) * len(texts)); budget < 0 {
				return false, nil
			}
			if err := cmp.Or(ctx.Err(), g.Index.Extract(part, d.Number, *at)); err != nil {
				return false, err
			}
			if d.Sequence {
				part, texts = document.AppendUpper(part[:0], part), upper
			}
			if err := g.printBlock(ctx, part, texts); err != nil {
				return false, err
			}
		}
	}
	return true, nil
}

// printBlock prints the hits that start in the first scanBlock bytes of the
// text at g.scanned.
func (g *grepper) printBlock(ctx context.Context, block []byte, texts [][]byte) error {
	for i := range min(int64(len(block)), scanBlock) {
		for variant, text := range texts {
			if block[i] != text[0] || !bytes.HasPrefix(block[i:], text) {
				continue
			}
			if err := g.print(ctx, hit{g.scanned.document, variant, g.scanned.offset + i}); err != nil {
				return err
			}
		}
	}
	return nil
}
