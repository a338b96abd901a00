package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/request/notice"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/remote"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A call is one request of an endpoint.
type call struct {
	*parameters
	file  *snapshot
	names *catalog.Catalog // of file, for this call's goroutine

	upload io.Reader // the body of a POST, or nil

	// The rows go to page, or else to download.
	page     *page
	download *download
	warnings []string
}

func (s *Server) serveEndpoint(w http.ResponseWriter, r *http.Request, e endpoint) {
	if r.Method == http.MethodPost && !e.takesFile() {
		refusef(http.StatusMethodNotAllowed, "%s takes no file: use GET", e.name).write(w, r)
		return
	}
	start := time.Now()
	c := &call{parameters: parseParameters(r.URL.RawQuery, e.parameters)}
	err := s.answer(w, r, e, c)
	if s.options.Log.IsDebug() {
		s.options.Log.Debug("request", "client", r.RemoteAddr, "path", r.URL.Path, "took", time.Since(start), "error", err)
	}
	if err == nil || r.Context().Err() != nil {
		return
	}
	refusal := refusalOf(err)
	cutShort := c.download != nil && c.download.started
	if cutShort || refusal.status == http.StatusInternalServerError {
		s.options.Log.Error("a request failed", "path", r.URL.Path, "error", err)
	}
	if cutShort && c.download.lastProgress != nil {
		c.download.fail(refusal)
		return
	} else if cutShort { // its status has been sent, so only a broken connection shows that rows are missing
		breakConnection(w)
		return
	}
	refusal.write(w, r)
}

// breakConnection resets it. To close it would be the proper end of an answer in HTTP/1.0,
// which nginx speaks to its servers by default.
func breakConnection(w http.ResponseWriter) {
	conn, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	if limited, ok := conn.(*limitedConn); ok {
		limited.resetOnClose()
	}
	_ = conn.Close()
}

func (s *Server) answer(w http.ResponseWriter, r *http.Request, e endpoint, c *call) error {
	index := s.named(r.PathValue("index"))
	if index == nil {
		return refusef(http.StatusNotFound, "no index is named %.100q; %sindexes lists them", r.PathValue("index"), apiPrefix)
	}
	c.file, _ = index.acquire()
	defer c.file.release()
	c.names = c.file.Catalog()
	if len(c.file.losses) > 0 {
		c.warnings = []string{"the index is damaged, so some documents are left out; the server's log names them"}
	}
	if format := c.choice("format", e.formats); format == asJSON {
		c.page = newPage(c)
	} else {
		c.download = newDownload(w, c, c.downloadName(index.name, e.name), format, s.options.Limits.DownloadRows)
	}
	if r.Method == http.MethodPost {
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(uploadTimeout)) // only a test's recorder has none
		if c.upload = http.MaxBytesReader(w, r.Body, maxUploadBytes); c.has("pattern") {
			c.failf("give patterns or a file, not both")
		}
	} else if e.needsPattern && !c.has("pattern") {
		c.failf("give a pattern")
	}
	if c.err != nil {
		return c.err
	}
	return s.admission.run(r.Context(), c.download != nil, func(ctx context.Context) error {
		switch err := e.run(c, ctx); {
		case errors.Is(err, remote.ErrReplaced):
			c.file.replaced.Store(true)
			index.nextLook.Store(0)
			return refusef(http.StatusServiceUnavailable, "the index has just been replaced; search again")
		case err != nil && !errors.Is(err, errPageFull):
			return err
		case c.download != nil:
			return c.download.finish()
		}
		writeJSON(w, http.StatusOK, c.page.body(c.warnings))
		return nil
	})
}

// prepare completes a request with the parameters that all searches share, and
// returns its search and its compiled patterns. It fails if any parameter that has
// been read is bad, so all that a client can get wrong is refused before the first row.
func (c *call) prepare(ctx context.Context, r request.Request) (*request.Search, *query.Query, error) {
	args, hex := c.list("pattern", maxPatterns), c.flag("hex")
	r.Mode, r.Selection = c.mode(), catalog.Selection{
		Globs: c.list("glob", maxSelectors), Sources: c.list("source", maxSelectors), Samples: c.list("sample", maxSelectors),
		Only: c.text("only"), Document: c.text("name"),
	}
	if c.err != nil {
		return nil, nil, c.err
	}
	var err error
	if r.Patterns, err = patterns.FromArgs(args, hex); err != nil {
		return nil, nil, blameClient(http.StatusBadRequest, err)
	}
	if r.Patterns, err = r.NameArguments(); err != nil {
		return nil, nil, blameClient(http.StatusBadRequest, err)
	}
	search, err := c.file.Prepare(ctx, r, c.notify)
	if err != nil {
		return nil, nil, blameClient(http.StatusBadRequest, err)
	}
	if c.upload != nil {
		if err := c.readUpload(ctx, search); err != nil {
			return nil, nil, err
		}
	}
	q, err := search.Query()
	if bad, ok := errors.AsType[*query.PatternError](err); ok {
		err = fmt.Errorf("pattern %#.60q: %w", args[bad.Pattern], bad.Err)
	}
	if err != nil {
		return nil, nil, blameClient(http.StatusBadRequest, err)
	}
	return search, q, nil
}

// search answers a request with its rows.
func (c *call) search(ctx context.Context, r request.Request) error {
	search, _, err := c.prepare(ctx, r)
	if err != nil {
		return err
	}
	return c.run(ctx, search)
}

// run stays on the request's goroutine, since to start others takes longer than to count.
func (c *call) run(ctx context.Context, search *request.Search) error {
	if c.download != nil && c.download.format == asTSV {
		if err := c.download.encoder.EncodeColumns(search); err != nil {
			return err
		}
	}
	if c.download != nil {
		if err := c.download.encoder.EncodeTitles(search); err != nil {
			return err
		}
	}
	_, err := search.Run(ctx, c.add)
	return err
}

func (c *call) add(rows request.Rows) error {
	if c.page != nil {
		return c.page.add(rows)
	}
	return c.download.add(rows)
}

// downloadName says what a download is of.
func (c *call) downloadName(index, endpoint string) string {
	name := index + "-" + cmp.Or(c.values.Get("report"), endpoint)
	if c.flag("without") {
		name += "-without"
	}
	for _, key := range []string{"pattern", "document", "sample", "name", "only"} {
		if value := strings.TrimSpace(c.values.Get(key)); value != "" {
			name += fmt.Sprintf("-%.40s", value)
		}
	}
	return name
}

// stopWhenFull is for a search that would have to do all its work to count its rows.
func (c *call) stopWhenFull() {
	if c.page != nil {
		c.page.stopEarly = true
	}
}

// notify keeps for the client what a command would warn of.
func (c *call) notify(n notice.Notice) {
	c.warnings = append(c.warnings, n.Message)
}
