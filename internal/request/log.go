package request

import (
	"context"
	"errors"
	"time"

	"github.com/gidx-pipe/gidx/stages/query"
)

// ChangeRows give the commits and files in which the number of matches changed.
type ChangeRows []query.Change

// Len implements [Rows].
func (r ChangeRows) Len() int { return len(r) }

func (r ChangeRows) encode(e *Encoder, row int) error {
	c := &r[row]
	e.text("commit", c.Commit)
	e.text("date", c.Date.Format(time.RFC3339))
	e.text("path", c.Path)
	e.number("before", c.Before)
	if e.number("after", c.After); e.style.Format == JSON {
		e.document(c.Document)
	}
	e.endRow()
	return nil
}

func planLog(_ context.Context, s *Search) (plan, error) {
	if len(s.request.Patterns) > 1 {
		return plan{}, errors.New("log takes one pattern, since a row does not say which it is of")
	}
	answer := func(ctx context.Context, j *job) error {
		log, err := j.index.Log(ctx, j.query)
		if err != nil {
			return err
		}
		if len(log.Incomplete) > 0 {
			s.notify.Send("some changes are missing, because versions were removed or came from an index of format 1; "+
				"append --new-only --git brings them back", "first", log.Incomplete[0], "paths", len(log.Incomplete))
		}
		return j.emit(ChangeRows(log.Changes))
	}
	blank := func() Rows { return make(ChangeRows, 1) }
	return plan{answer: answer, blank: blank}, s.index.Catalog().CheckWholePaths(s.selected)
}
