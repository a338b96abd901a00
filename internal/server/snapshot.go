package server

import (
	"cmp"
	"context"
	"math"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A snapshot is one state of a servedIndex. A request uses one from start to end.
type snapshot struct {
	*request.Index
	// version tells it from the other files that were at its path.
	version string
	// sources and samples return their numbers.
	sources, samples func() int
	losses           []error
	replaced         atomic.Bool        // a request has found that a remote part was
	stop             context.CancelFunc // of the work in the background
	users            atomic.Int64       // the requests, and the servedIndex while it is current
}

func openSnapshot(ctx context.Context, path string, options *Options) (*snapshot, error) {
	index, err := query.OpenAll(ctx, []string{path}, options.Open...)
	if err != nil {
		return nil, err
	}
	versions := xxh3.New()
	for _, part := range index.Parts() {
		_, _ = versions.WriteString(part.Version) // a hash never fails
	}
	s := &snapshot{version: strconv.FormatUint(versions.Sum64(), 36)}
	if s.Index, err = request.NewIndex(index); err == nil && options.KeepGoing {
		s.losses, err = s.PassOverDamage(ctx, false)
	}
	if err != nil {
		return nil, cmp.Or(err, index.Close())
	}
	s.sources = sync.OnceValue(s.countSources)
	s.samples = sync.OnceValue(func() int {
		samples, _ := index.Samples(context.Background()) // a search by sample reports why there are none
		return len(samples)
	})
	s.users.Store(1)
	// An archive is searched by passes until this is done. A search reports any damage that it meets.
	ctx, s.stop = context.WithCancel(ctx)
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
