package query

import (
	"cmp"
	"math"
	"slices"

	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// maxReverse is how many matches on the opposite strand are held at a time.
// Tests lower it.
var maxReverse = 1 << 22

// A matchLister lists one expression's matches on both strands, in order.
type matchLister struct {
	*expressionSearch
	pattern int
	options MatchOptions
	out     sink[Match]
	batch   []Match
	listed  int64
	text    []byte

	// The opposite strand gives its matches from the document's end to its start.
	// Reverse holds the last that it gave, in its own offsets, and unread is how
	// many came before those.
	reverse []Span
	unread  int64
}

// document lists the matches of the current document.
func (l *matchLister) document() error {
	if err := l.readReverse(math.MaxInt64); err != nil {
		return err
	}
	var failure error
	err := l.eachMatch(func(start, end int64) bool {
		failure = l.addReverse(start)
		if failure == nil {
			failure = l.add(Match{Start: start, End: end})
		}
		return failure == nil
	})
	if err := cmp.Or(err, failure); err != nil {
		return err
	}
	if err := l.addReverse(l.doc.Length); err != nil {
		return err
	}
	return l.flush()
}

// readReverse searches the opposite strand for up to so many matches, and keeps
// the last of them.
func (l *matchLister) readReverse(most int64) error {
	if l.opposite == nil {
		return nil
	}
	l.reverse, l.unread = l.reverse[:0], 0
	l.opposite.Begin(&l.doc)
	return l.opposite.AllMatches(func(start, end int64) bool {
		if len(l.reverse) == maxReverse {
			l.reverse = slices.Delete(l.reverse, 0, maxReverse/2)
			l.unread += int64(maxReverse / 2)
		}
		l.reverse = append(l.reverse, Span{start, end})
		return l.unread+int64(len(l.reverse)) < most
	})
}

// addReverse adds the matches on the opposite strand that start before an offset.
func (l *matchLister) addReverse(before int64) error {
	for len(l.reverse) > 0 {
		last := l.reverse[len(l.reverse)-1]
		m := Match{Start: l.doc.Length - last.End, End: l.doc.Length - last.Start, Reverse: true}
		if m.Start >= before {
			break
		}
		l.reverse = l.reverse[:len(l.reverse)-1]
		err := l.add(m)
		if err == nil && len(l.reverse) == 0 && l.unread > 0 {
			err = l.readReverse(l.unread)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// add takes the next match of the current document.
func (l *matchLister) add(m Match) error {
	const batchSize = 512
	m.Pattern, m.Document = l.pattern, l.number
	if l.options.Text {
		l.text = slices.Grow(l.text[:0], int(m.End-m.Start))[:m.End-m.Start]
		if _, err := l.index.extractIndexed(l.ctx, l.text, m.Document, m.Start); err != nil {
			return err
		}
		m.Text = textOf(l.text, m.Reverse, dna.IsRNA(l.text))
	}
	l.batch = append(l.batch, m)
	if l.listed++; len(l.batch) < batchSize && l.listed != l.options.most() {
		return nil
	}
	return l.flush()
}

func (l *matchLister) flush() error {
	batch := l.batch
	l.batch = l.batch[:0]
	if len(batch) > 0 && !l.out.take(l.pattern, batch) {
		return errStopped
	}
	return nil
}
