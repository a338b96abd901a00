package server

import (
	"context"
	"os"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A snapshot is one file of a servedIndex. A request uses one from start to end.
type snapshot struct {
	*query.Index
	stats query.Stats
	// version tells it from the other files that were at its path.
	version string
	// catalog is only forked, so that all requests share its table of names.
	catalog *catalog.Catalog
	// all returns the number of every document, and sources that of the sources.
	all     func() []int
	sources func() int
	letters letterCounts
	users   atomic.Int64 // the requests, and the servedIndex while it is current
}

func openSnapshot(path string, info os.FileInfo, options []query.Option) (*snapshot, error) {
	index, err := query.Open(path, options...)
	if err != nil {
		return nil, err
	}
	s := &snapshot{Index: index, catalog: catalog.New(index), version: strconv.FormatInt(info.ModTime().UnixNano()^info.Size(), 36)}
	s.all, s.sources, s.letters.index = sync.OnceValue(s.listAll), sync.OnceValue(s.countSources), index
	s.users.Store(1)
	if s.stats, err = index.Stats(); err != nil {
		s.release()
		return nil, err
	}
	return s, nil
}

func (s *snapshot) release() {
	if s.users.Add(-1) == 0 {
		_ = s.Close() // it was only read
	}
}

func (s *snapshot) listAll() []int {
	numbers := make([]int, s.NumDocuments())
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// countSources gives 0 for sources that cannot be read. A search by source reports why.
func (s *snapshot) countSources() int {
	sources, err := s.catalog.Fork().Sources(context.Background())
	if err != nil {
		return 0
	}
	return len(sources.Names)
}

// letterCounts is the index that the advice on patterns asks. That asks about the same
// few letters for every pattern, so their counts are kept.
type letterCounts struct {
	index *query.Index
	known [256]atomic.Pointer[int64]
}

func (l *letterCounts) CountMany(ctx context.Context, patterns [][]byte) ([]int64, error) {
	counts := make([]int64, len(patterns))
	for i, pattern := range patterns {
		if len(pattern) != 1 {
			return l.index.CountMany(ctx, patterns)
		}
		known := &l.known[pattern[0]]
		if known.Load() == nil {
			count, err := l.index.Count(ctx, pattern)
			if err != nil {
				return nil, err
			}
			known.Store(&count)
		}
		counts[i] = *known.Load()
	}
	return counts, nil
}
