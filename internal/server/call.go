package server

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/cli/answer"
	"github.com/gidx-pipe/gidx/internal/request/catalog"
	"github.com/gidx-pipe/gidx/internal/request/patterns"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A call is one request of an endpoint.
type call struct {
	*parameters
	file   *snapshot
	names  *catalog.Catalog // of file, for this call's goroutine
	limits Limits

	// The rows go to page, or else to download.
	page     *page
	download *download

	// search sees only the selected documents, and prints to page or download.
	search   answer.Search
	selected []int // nil for all
	patterns []patterns.Pattern
	query    *query.Query
}

func (s *Server) serveEndpoint(w http.ResponseWriter, r *http.Request, e endpoint) {
	start := time.Now()
	c := &call{parameters: parseParameters(r.URL.RawQuery, e.parameters), limits: s.options.Limits}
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
	if cutShort { // its status has been sent, so only a broken connection shows that rows are missing
		panic(http.ErrAbortHandler)
	}
	refusal.write(w)
}

func (s *Server) answer(w http.ResponseWriter, r *http.Request, e endpoint, c *call) error {
	index := s.named(r.PathValue("index"))
	if index == nil {
		return refusef(http.StatusNotFound, "no index is named %.100q; %sindexes lists them", r.PathValue("index"), apiPrefix)
	}
	c.file, _ = index.acquire()
	defer c.file.release()
	c.names = c.file.catalog.Fork()
	format := c.choice("format", e.formats)
	c.search = answer.Search{
		Index: c.file.Index, Catalog: c.names, Mode: c.mode(), Threads: 1, Scans: true, JSON: format == asJSON || format == asJSONLines,
	}
	if format == asJSON {
		c.page = newPage(c.parameters, c.file.version)
		c.search.Out = c.page
	} else {
		c.download = newDownload(w, c, index.name+"-"+e.name, format)
		c.search.Out = c.download
	}
	if c.err != nil {
		return c.err
	}
	return s.admission.run(r.Context(), c.download != nil, func(ctx context.Context) error {
		warnings := &warnings{Logger: hclog.NewNullLogger()}
		ctx = hclog.WithContext(ctx, warnings)
		err := c.prepare(ctx, e)
		if err == nil {
			err = e.run(c, ctx)
		}
		switch {
		case err != nil && !errors.Is(err, errPageFull):
			return err
		case c.download != nil:
			return c.download.flush()
		}
		writeJSON(w, http.StatusOK, c.page.body(warnings.list))
		return nil
	})
}

// prepare compiles the patterns and selects the documents.
func (c *call) prepare(ctx context.Context, e endpoint) (err error) {
	if e.needsPattern && !c.has("pattern") {
		c.failf("give a pattern")
	}
	args, hex := c.list("pattern", maxPatterns), c.flag("hex")
	selection := catalog.Selection{Globs: c.list("glob", maxSelectors), Sources: c.list("source", maxSelectors)}
	if c.err != nil {
		return c.err
	}
	if len(args) > 0 {
		if err := c.compile(ctx, args, hex); err != nil {
			return blameClient(http.StatusBadRequest, err)
		}
	}
	if selection.All() {
		return nil
	}
	if c.selected, err = c.names.Selected(ctx, selection); err != nil {
		return blameClient(http.StatusBadRequest, err)
	}
	c.search.Index, err = c.file.Within(c.selected)
	return err
}

func (c *call) compile(ctx context.Context, args []string, hex bool) (err error) {
	if c.patterns, err = patterns.FromArgs(args, hex); err != nil {
		return err
	}
	texts := make([][]byte, len(args))
	// The advice on patterns looks for a file named like a pattern's id. A client must
	// not learn of the server's files, so the advice gets no ids.
	unnamed := make([]patterns.Pattern, len(args))
	for i, p := range c.patterns {
		texts[i], unnamed[i].Text = p.Text, p.Text
	}
	mode := c.search.Mode
	c.query, err = query.Compile(texts, mode)
	if bad, ok := errors.AsType[*query.PatternError](err); ok {
		return refusef(http.StatusBadRequest, "pattern %#.60q: %v", args[bad.Pattern], bad.Err)
	} else if err != nil {
		return err
	}
	patterns.CheckArgs(ctx, unnamed, patterns.Target{
		Index: &c.file.letters, Documents: c.file.stats.Documents, Sequences: c.file.stats.Sequences,
		Syntax: patterns.Syntax{Regex: mode.Regex, Degenerate: mode.Degenerate},
	})
	return nil
}

// documents returns those that the search sees, in order. The caller must not change them.
func (c *call) documents() []int {
	if c.selected != nil {
		return c.selected
	}
	return c.file.all()
}

// warnings is the logger of a call. It keeps what a command would warn of, for the client.
type warnings struct {
	hclog.Logger
	lock sync.Mutex
	list []string
}

func (w *warnings) Warn(message string, _ ...any) {
	w.lock.Lock()
	defer w.lock.Unlock()
	w.list = append(w.list, strings.ReplaceAll(message, "--degenerate", "the option “degenerate”"))
}
