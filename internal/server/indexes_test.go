package server

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
)

func TestAChangedIndexIsServedWithoutDroppingARequest(t *testing.T) {
	t.Parallel()
	path := build(t, "x", "", documents("0", "word word"))
	s := newSite(t, nil, path)
	cursor := getPage[any](s, "x/locate", url.Values{"pattern": {"word"}, "limit": {"1"}}).Next
	first, _ := s.indexes[0].acquire()
	first.release()

	var done atomic.Bool
	var clients sync.WaitGroup
	for range 2 {
		clients.Go(func() {
			for i := 0; i < 2000 && !done.Load(); i++ {
				if got, err := s.do(http.MethodGet, "x/lines?pattern=word"); err != nil || !strings.Contains(got.text, `"document":"0"`) {
					t.Errorf("%v %s", err, got.text)
					return
				}
			}
		})
	}
	defer clients.Wait()
	defer done.Store(true)
	var p pipeline.Pipeline
	for i := 1; i <= 3; i++ {
		_, err := p.Append(t.Context(), path, documents(fmt.Sprint(i), "a word"))
		must(t, err)
		s.want(http.StatusOK, fmt.Sprintf(`"count":%d}`, 2+i), "x/count?pattern=word")
	}
	_, err := p.Remove(t.Context(), path, func(*query.Index) ([]int, error) { return []int{1, 2}, nil })
	must(t, err)
	s.want(http.StatusOK, `"count":3}`, "x/count?pattern=word")
	s.want(http.StatusConflict, "has changed", "x/locate?pattern=word&cursor="+cursor)
	done.Store(true)
	clients.Wait()
	if _, err := first.Name(0); err == nil {
		t.Error("the first file is still open")
	}
}

func TestTheLastGoodFileStaysServed(t *testing.T) {
	t.Parallel()
	path := build(t, "x", "", documents("a", "old"))
	s := newSite(t, nil, path)
	for _, spoil := range []func() error{
		func() error { return os.Remove(path) },
		func() error { return os.WriteFile(path, []byte("no index"), 0o666) },
	} {
		must(t, spoil())
		s.want(http.StatusOK, `"count":1}`, "x/count?pattern=old")
		s.want(http.StatusOK, `"stale":true`, apiPrefix+"indexes")
	}
	must(t, os.Rename(build(t, "y", "", documents("a", "new")), path))
	s.want(http.StatusOK, `"count":0}`, "x/count?pattern=old")
	s.want(http.StatusOK, `"stale":false`, apiPrefix+"indexes")
}

func TestDamageIsReportedWithoutTheFilesPath(t *testing.T) {
	t.Parallel()
	path := build(t, "x", "archive", documents("a", "alabaralalabarda"))
	data, err := os.ReadFile(path)
	must(t, err)
	data[strings.Index(string(data), "abdlr")]++
	must(t, os.WriteFile(path, data, 0o666))
	newSite(t, nil, path).want(http.StatusInternalServerError, `{"error":"the index is damaged; the server's log has more"}`, "x/count?pattern=la")
}

func TestTwoIndexesCannotShareAName(t *testing.T) {
	t.Parallel()
	_, err := New(t.Context(), Options{Paths: []string{textIndex(t), textIndex(t)}, Log: hclog.NewNullLogger()})
	if err == nil || !strings.Contains(err.Error(), `both be served as "text"`) {
		t.Error(err)
	}
}

func TestAFolderIsOneCollection(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "days.2026")
	must(t, os.Mkdir(dir, 0o777))
	must(t, os.Rename(build(t, "x", "", documents("a", "word")), filepath.Join(dir, "1.gidx")))
	s := newSite(t, nil, dir)
	s.want(http.StatusOK, `"count":1}`, "days.2026/count?pattern=word")
	must(t, os.Rename(build(t, "x", "", documents("b", "word word")), filepath.Join(dir, "2.gidx")))
	s.want(http.StatusOK, `"count":3}`, "days.2026/count?pattern=word")
	must(t, os.Remove(filepath.Join(dir, "1.gidx")))
	s.want(http.StatusOK, `"count":2}`, "days.2026/count?pattern=word")
}
