package server

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/text/address"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A servedIndex follows the file at a path, which append and remove replace, or the files of a folder.
type servedIndex struct {
	name, path string
	open       func() (*snapshot, error)
	look       func() ([]os.FileInfo, error)
	log        hclog.Logger

	lock    sync.Mutex
	current *snapshot
	// tried is what was last found at the path. Stale says that it could
	// not be opened or has gone, so that current is an earlier one.
	tried []os.FileInfo
	stale bool
	// nextLook is when the path is looked at again, in Unix milliseconds.
	nextLook atomic.Int64
}

// Each request looks at its files, unless they are more than fewFiles or have addresses.
const fewFiles, folderPause, addressPause = 32, time.Second, 30 * time.Second

func (s *Server) add(ctx context.Context, path string) error {
	shown, _ := filepath.Abs(path) // so that . has a name
	if address.Is(path) {
		shown = address.Show(path)
	}
	name := filepath.Base(shown)
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	if name = strings.ToValidUTF8(name, "_"); strings.Trim(name, "./") == "" {
		name = "index"
	}
	if other := s.named(name); other != nil {
		return fmt.Errorf("%s and %s would both be served as %q; link one under another name", address.Show(other.path), address.Show(path), name)
	}
	index := &servedIndex{
		name: name, path: path, log: s.options.Log.With("index", name),
		open: func() (*snapshot, error) { return openSnapshot(ctx, path, &s.options) },
		look: func() ([]os.FileInfo, error) { return filesAt(ctx, path) },
	}
	files, err := index.look()
	if err == nil {
		err = index.load(files)
	}
	if err == nil {
		s.indexes = append(s.indexes, index)
	}
	return err
}

// filesAt returns nil for an address, which has to be opened to tell whether it has changed.
func filesAt(ctx context.Context, path string) ([]os.FileInfo, error) {
	if address.Is(path) {
		return nil, nil
	}
	names, err := indexfile.Expand(ctx, []string{path})
	files := make([]os.FileInfo, len(names))
	for i := 0; i < len(names) && err == nil; i++ {
		files[i], err = os.Stat(names[i])
	}
	return files, err
}

func (s *Server) named(name string) *servedIndex {
	for _, index := range s.indexes {
		if index.name == name {
			return index
		}
	}
	return nil
}

// load makes what is at the path current. The files were looked at before, so
// one that has been replaced in between is just loaded once more.
func (x *servedIndex) load(files []os.FileInfo) error {
	x.tried = files
	next, err := x.open()
	switch {
	case err != nil:
		return err
	case x.current == nil:
	case files == nil && next.version == x.current.version && !x.current.replaced.Load():
		next.release() // and keep what has been read
		return nil
	default:
		x.log.Info("serving the new file", "documents", next.Stats.Documents)
		x.current.release()
	}
	for _, loss := range next.losses {
		x.log.Warn("the index is damaged", "error", loss)
	}
	x.current = next
	return nil
}

// acquire returns the latest state that could be opened, which the caller must release.
func (x *servedIndex) acquire() (_ *snapshot, stale bool) {
	var files []os.FileInfo
	var err error
	due := time.Now().UnixMilli() >= x.nextLook.Load()
	if due { // outside the lock, for which all requests would queue
		files, err = x.look()
	}
	x.lock.Lock()
	defer x.lock.Unlock()
	if due = due && time.Now().UnixMilli() >= x.nextLook.Load(); due && (err != nil || !x.hasTried(files)) {
		x.refresh()
	}
	if due && address.Is(x.path) {
		x.nextLook.Store(time.Now().Add(addressPause).UnixMilli())
	} else if len(files) > fewFiles {
		x.nextLook.Store(time.Now().Add(folderPause).UnixMilli())
	}
	x.current.users.Add(1)
	return x.current, x.stale
}

func (x *servedIndex) hasTried(files []os.FileInfo) bool {
	return x.tried != nil && slices.EqualFunc(files, x.tried, func(a, b os.FileInfo) bool {
		return os.SameFile(a, b) && a.Name() == b.Name() && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && a.Mode() == b.Mode()
	})
}

// refresh looks at the path again, since another request may have dealt with its change.
func (x *servedIndex) refresh() {
	files, err := x.look()
	switch {
	case err != nil:
		x.tried = nil
	case x.hasTried(files):
		return
	default:
		err = x.load(files)
	}
	if err != nil && !x.stale {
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
func (s *Server) serveIndexes(w http.ResponseWriter, r *http.Request) {
	var list []map[string]any
	for _, index := range s.indexes {
		file, stale := index.acquire()
		contents, _ := file.Contents(r.Context()) // a search reports any damage
		list = append(list, map[string]any{
			"name": index.name, "stale": stale,
			"documents": file.Stats.Documents, "sequences": file.Stats.Sequences, "sources": file.sources(), "samples": file.samples(), "nucleotides": contents.Nucleotides,
			"version":    file.version,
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
