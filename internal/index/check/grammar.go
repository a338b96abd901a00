package check

import (
	"context"

	"github.com/gidx-pipe/gidx/internal/grammar/normal"
	"github.com/gidx-pipe/gidx/internal/grammar/rules"
	"github.com/gidx-pipe/gidx/stages"
)

// Grammar fails unless a builder's grammar is valid and generates the documents
// of want, end to end. It takes O(N) time. Where one document's text is wrong,
// the error is a [*DocumentError].
func Grammar(ctx context.Context, g *stages.Grammar, want Text) error {
	if err := want.wellFormed(); err != nil {
		return err
	}
	survey, err := rules.Measure(ctx, g)
	if err != nil {
		return err
	}
	if err := survey.Divides(want.Lengths); err != nil {
		return err
	}
	d := newDigests(len(survey.Lengths))
	for b := range stages.Terminals {
		d.defineTerminal(b, byte(b))
	}
	for _, symbol := range survey.BottomUp {
		if err := d.define(ctx, symbol, g.Rule(symbol), survey.Lengths[symbol]); err != nil {
			return err
		}
	}
	// Joining the documents' checksums spares cutting the rules, which is only
	// needed to say which document is wrong.
	var sum uint32
	for document, length := range want.Lengths {
		sum = d.joiner.Join(sum, want.CRCs[document], d.joiner.Shift(length))
	}
	if whole, err := d.sum(ctx, g.Start); err != nil || whole == sum {
		return err
	}
	got, err := GrammarText(ctx, g, want.Lengths)
	if err != nil {
		return err
	}
	return got.matches(want)
}

// Length returns the length of the text of a builder's grammar, or says why the
// grammar is invalid.
func Length(ctx context.Context, g *stages.Grammar) (int64, error) {
	survey, err := rules.Measure(ctx, g)
	if err != nil {
		return 0, err
	}
	return survey.Total, nil
}

// GrammarText returns the Text of a builder's grammar, cut into documents of
// the given lengths, or says why the grammar is invalid or of another length.
func GrammarText(ctx context.Context, g *stages.Grammar, lengths []int64) (Text, error) {
	cut, err := normal.Normalize(ctx, g, lengths)
	if err != nil {
		return Text{}, err
	}
	return NormalText(ctx, cut)
}
