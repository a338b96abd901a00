package server

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A servedIndex follows the file at a path, which append and remove replace.
type servedIndex struct {
	name, path string
	options    *Options
	log        hclog.Logger

	lock    sync.Mutex
	current *snapshot
	// tried is the last file that was found at the path. Stale says that it could
	// not be opened or has gone, so that current is an earlier one.
	tried os.FileInfo
	stale bool
}

func (s *Server) add(path string) error {
	name := strings.ToValidUTF8(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), "_")
	if strings.Trim(name, ".") == "" {
		name = "index"
	}
	if other := s.named(name); other != nil {
		return fmt.Errorf("%s and %s would both be served as %q; link one under another name", other.path, path, name)
	}
	index := &servedIndex{name: name, path: path, options: &s.options, log: s.options.Log.With("index", name)}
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
	next, err := openSnapshot(x.path, info, x.options)
	if err != nil {
		return err
	}
	for _, loss := range next.losses {
		x.log.Warn("the index is damaged", "error", loss)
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
	info, err := os.Stat(x.path) // outside the lock, for which all requests would queue
	x.lock.Lock()
	defer x.lock.Unlock()
	if err != nil || !x.hasTried(info) {
		x.refresh()
	}
	x.current.users.Add(1)
	return x.current, x.stale
}

func (x *servedIndex) hasTried(info os.FileInfo) bool {
	return x.tried != nil && os.SameFile(info, x.tried) &&
		info.Size() == x.tried.Size() && info.ModTime().Equal(x.tried.ModTime()) && info.Mode() == x.tried.Mode()
}

// refresh looks at the path again, since another request may have dealt with its change.
func (x *servedIndex) refresh() {
	info, err := os.Stat(x.path)
	switch {
	case err != nil:
		x.tried = nil
	case x.hasTried(info):
		return
	default:
		err = x.load(info)
	}
	if err == nil {
		x.log.Info("serving the new file", "documents", x.current.Stats.Documents)
	} else if !x.stale {
		x.log.Warn("the file cannot be opened, so the earlier one is still served", "error", err)
	}
	x.stale = err != nil
}

func (x *servedIndex) close() {
	x.lock.Lock()
	defer x.lock.Unlock()
	x.current.release()
}

// serveIndexes tells a client what there is to search, and within which limits.
func (s *Server) serveIndexes(w http.ResponseWriter, _ *http.Request) {
	var list []map[string]any
	for _, index := range s.indexes {
		file, stale := index.acquire()
		list = append(list, map[string]any{
			"name": index.name, "stale": stale,
			"documents": file.Stats.Documents, "sequences": file.Stats.Sequences, "sources": file.sources(),
			"text_bytes": file.Stats.TextBytes, "file_bytes": file.Stats.FileBytes,
			"history": slices.ContainsFunc(file.Stats.Sections, func(s query.SectionStats) bool { return s.Name == indexfile.HistorySection }),
		})
		file.release()
	}
	l := s.options.Limits
	body := marshal(map[string]any{"indexes": list, "limits": map[string]any{
		"requests": l.Requests, "slow_requests": l.Slow, "seconds": l.Timeout.Seconds(), "download_seconds": l.DownloadTimeout.Seconds(),
		"page_rows": maxPageRows, "download_rows": l.DownloadRows, "patterns": maxPatterns, "address_bytes": maxAddressBytes, "upload_bytes": maxUploadBytes,
	}})
	writeJSON(w, http.StatusOK, body)
}
