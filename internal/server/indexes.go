package server

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/cli/catalog"
	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A servedIndex follows the file at a path, which append and remove replace.
type servedIndex struct {
	name, path string
	open       []query.Option
	log        hclog.Logger

	lock    sync.Mutex
	current *snapshot
	// tried is the last file that was found at the path. Stale says that it could
	// not be opened or has gone, so that current is an earlier one.
	tried os.FileInfo
	stale bool
}

// A snapshot is one file of a servedIndex. A request uses one from start to end.
type snapshot struct {
	*query.Index
	stats query.Stats
	// version tells it from the other files that were at its path.
	version string
	// all returns the number of every document, and sources that of the sources.
	all     func() []int
	sources func() int
	users   atomic.Int64 // the requests, and the servedIndex while it is current
}

func (s *Server) add(path string) error {
	name := strings.ToValidUTF8(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), "_")
	if strings.Trim(name, ".") == "" {
		name = "index"
	}
	if other := s.named(name); other != nil {
		return fmt.Errorf("%s and %s would both be served as %q; link one under another name", other.path, path, name)
	}
	index := &servedIndex{name: name, path: path, open: s.options.Open, log: s.options.Log.With("index", name)}
	info, err := os.Stat(path)
	if err == nil {
		err = index.load(info)
	}
	if err == nil {
		s.indexes = append(s.indexes, index)
	}
	return err
}

func (s *Server) named(name string) *servedIndex {
	for _, index := range s.indexes {
		if index.name == name {
			return index
		}
	}
	return nil
}

// load makes the file at the path the current one. Info was taken before, so a
// file that has been replaced in between is just loaded once more.
func (x *servedIndex) load(info os.FileInfo) error {
	x.tried = info
	index, err := query.Open(x.path, x.open...)
	if err != nil {
		return err
	}
	next := &snapshot{Index: index, version: strconv.FormatInt(info.ModTime().UnixNano()^info.Size(), 36)}
	next.all, next.sources = sync.OnceValue(next.listAll), sync.OnceValue(next.countSources)
	next.users.Store(1)
	if next.stats, err = index.Stats(); err != nil {
		next.release()
		return err
	}
	if x.current != nil {
		x.current.release()
	}
	x.current = next
	return nil
}

// acquire returns the latest file that could be opened, which the caller must
// release. It looks at the path each time, so a request that follows an append sees it.
func (x *servedIndex) acquire() (_ *snapshot, stale bool) {
	x.lock.Lock()
	defer x.lock.Unlock()
	info, err := os.Stat(x.path)
	switch {
	case err != nil:
		x.tried = nil
	case x.tried != nil && os.SameFile(info, x.tried) && info.Size() == x.tried.Size() && info.ModTime().Equal(x.tried.ModTime()) && info.Mode() == x.tried.Mode():
		x.current.users.Add(1)
		return x.current, x.stale
	default:
		err = x.load(info)
	}
	if err == nil {
		x.log.Info("serving the new file", "documents", x.current.stats.Documents)
	} else if !x.stale {
		x.log.Warn("the file cannot be opened, so the earlier one is still served", "error", err)
	}
	x.stale = err != nil
	x.current.users.Add(1)
	return x.current, x.stale
}

func (x *servedIndex) close() {
	x.lock.Lock()
	defer x.lock.Unlock()
	x.current.release()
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
	sources, err := catalog.New(s.Index).Sources(context.Background())
	if err != nil {
		return 0
	}
	return len(sources.Names)
}

// serveIndexes tells a client what there is to search, and within which limits.
func (s *Server) serveIndexes(w http.ResponseWriter, _ *http.Request) {
	var list []map[string]any
	for _, index := range s.indexes {
		file, stale := index.acquire()
		list = append(list, map[string]any{
			"name": index.name, "stale": stale,
			"documents": file.stats.Documents, "sequences": file.stats.Sequences, "sources": file.sources(),
			"text_bytes": file.stats.TextBytes, "file_bytes": file.stats.FileBytes,
			"history": slices.ContainsFunc(file.stats.Sections, func(s query.SectionStats) bool { return s.Name == indexfile.HistorySection }),
		})
		file.release()
	}
	l := s.options.Limits
	body, _ := json.Marshal(map[string]any{"indexes": list, "limits": map[string]any{ // these types cannot fail
		"requests": l.Requests, "slow_requests": l.Slow, "seconds": l.Timeout.Seconds(), "download_seconds": l.DownloadTimeout.Seconds(),
		"page_rows": maxPageRows, "download_rows": l.DownloadRows, "patterns": maxPatterns, "address_bytes": maxAddressBytes,
	}})
	writeJSON(w, http.StatusOK, safetext.EscapeJSON(body))
}
