// Package server serves indexes over HTTP: an API, which openapi.yaml describes,
// and a search page that uses it. The rows of the API are those that the
// commands print: both come from package request.
package server

import (
	"context"
	"errors"
	"net"
	"net/http"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/stages/query"
)

// apiPrefix starts the path of every request of the API.
const apiPrefix = "/api/v1/"

// Options say what a Server serves, and to whom.
type Options struct {
	// Paths are those of the indexes, or addresses. Each is served under its last element without
	// the extension, and a folder or a prefix as one.
	Paths []string
	// Open is passed to [query.Open].
	Open []query.Option
	// KeepGoing serves what is intact of a damaged index.
	KeepGoing bool
	Access    Access
	Limits    Limits
	Log       hclog.Logger
}

// A Server is the http.Handler of the API and the page.
type Server struct {
	options   Options
	indexes   []*servedIndex
	admission *admission
	routes    *http.ServeMux
}

// New opens the indexes, now and later, in a context that must last as long as the Server. The caller must close the Server.
func New(ctx context.Context, options Options) (*Server, error) {
	s := &Server{options: options, admission: newAdmission(options.Limits), routes: http.NewServeMux()}
	for _, path := range options.Paths {
		if err := s.add(ctx, path); err != nil {
			s.Close()
			return nil, err
		}
	}
	s.routes.HandleFunc(healthPath, serveHealth)
	s.routes.HandleFunc(apiPrefix+"openapi.yaml", serveDescription)
	s.routes.HandleFunc(apiPrefix+"indexes", s.serveIndexes)
	for _, e := range endpoints() {
		s.routes.HandleFunc(apiPrefix+"indexes/{index}/"+e.name, func(w http.ResponseWriter, r *http.Request) { s.serveEndpoint(w, r, e) })
	}
	s.routes.HandleFunc("/", serveAsset)
	return s, nil
}

// Close closes each index once no request uses it.
func (s *Server) Close() {
	for _, index := range s.indexes {
		index.close()
	}
}

// ServeHTTP implements http.Handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	setSafetyHeaders(w.Header())
	if refusal := s.options.Access.check(r); refusal != nil {
		refusal.write(w, r)
		return
	}
	s.routes.ServeHTTP(w, r)
}

const healthPath = "/health"

// serveHealth is subject to no limit, so that a busy server is not taken for dead.
func serveHealth(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, http.StatusOK, []byte(`{"status":"ok"}`))
}

// Serve answers requests until ctx ends. It then takes no new ones, and gives
// those under way some time to finish before it cancels them.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{
		Handler:      s,
		ReadTimeout:  readTimeout,
		WriteTimeout: stallTimeout, // an answer sets its own when it is ready
		IdleTimeout:  time.Minute,
		ErrorLog:     s.options.Log.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Warn}),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(limitedListener{listener, make(chan struct{}, maxConnections)}) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	s.options.Log.Info("stopping")
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	err := server.Shutdown(grace)
	if errors.Is(err, context.DeadlineExceeded) {
		s.options.Log.Warn("some requests did not finish in time, and are cut off", "waited", shutdownGrace)
		return server.Close()
	}
	return err
}
