package server

import (
	"cmp"
	"context"
	"math"
	"os"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A snapshot is one file of a servedIndex. A request uses one from start to end.
type snapshot struct {
	*request.Index
	// version tells it from the other files that were at its path.
	version string
	// sources returns the number of sources.
	sources func() int
	losses  []error
	stop    context.CancelFunc // of the work in the background
	users   atomic.Int64       // the requests, and the servedIndex while it is current
}

func openSnapshot(path string, info os.FileInfo, options *Options) (*snapshot, error) {
	index, err := query.Open(path, options.Open...)
	if err != nil {
		return nil, err
	}
	s := &snapshot{version: strconv.FormatInt(info.ModTime().UnixNano()^info.Size(), 36)}
	if s.Index, err = request.NewIndex(index); err == nil && options.KeepGoing {
		s.losses, err = s.PassOverDamage(context.Background(), false)
	}
	if err != nil {
		return nil, cmp.Or(err, index.Close())
	}
	s.sources = sync.OnceValue(s.countSources)
	s.users.Store(1)
	// An archive is searched by passes until this is done. A search reports any damage that it meets.
	var ctx context.Context
	ctx, s.stop = context.WithCancel(context.Background())
	go func() { _ = index.Expect(ctx, math.MaxInt, request.Reading{}.Apply(query.Mode{})) }()
	return s, nil
}

func (s *snapshot) release() {
	if s.users.Add(-1) == 0 {
		s.stop()
		_ = s.Close() // it was only read
	}
}

// countSources gives 0 for sources that cannot be read. A search by source reports why.
func (s *snapshot) countSources() int {
	sources, err := s.Catalog().Sources(context.Background())
	if err != nil {
		return 0
	}
	return len(sources.Names)
}
