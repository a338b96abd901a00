package answer

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/cli/ordered"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// Log prints a row for each commit and file in which the number of matches
// changed, and reports whether there was any.
func (s Search) Log(ctx context.Context, next Patterns) (bool, error) {
	var found atomic.Bool
	err := s.eachBatch(ctx, next, func() batchWorker {
		return func(ctx context.Context, _ []string, q *query.Query, out *ordered.Output) error {
			log, err := s.Index.Log(ctx, q)
			if len(log.Incomplete) > 0 {
				hclog.FromContext(ctx).Warn("some changes are missing, because versions were removed or came from an index of format 1; "+
					"append --new-only --git brings them back", "first", log.Incomplete[0], "paths", len(log.Incomplete))
			}
			for i := 0; i < len(log.Changes) && err == nil; i++ {
				found.Store(true)
				out.Buf = s.appendChange(out.Buf, &log.Changes[i])
				err = out.Spill()
			}
			return err
		}
	})
	return found.Load(), err
}

func (s Search) appendChange(dst []byte, c *query.Change) []byte {
	date := c.Date.Format(time.RFC3339)
	if !s.JSON {
		return fmt.Appendf(dst, "%s\t%s\t%s\t%d\t%d\n", c.Commit, date, safetext.Field(c.Path), c.Before, c.After)
	}
	dst = safetext.AppendMember(fmt.Appendf(dst, `{"commit":%q,"date":%q,`, c.Commit, date), "path", c.Path)
	return fmt.Appendf(dst, `,"before":%d,"after":%d}`+"\n", c.Before, c.After)
}
