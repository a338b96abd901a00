package server

import (
	"errors"
	"fmt"
	"html"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/gidx-pipe/gidx/internal/request"
	"github.com/gidx-pipe/gidx/internal/text/safetext"
	"github.com/gidx-pipe/gidx/remote"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A refusal is an error that the client is told of, with its status.
type refusal struct {
	status  int
	message string
}

func refusef(status int, format string, args ...any) *refusal {
	return &refusal{status, fmt.Sprintf(format, args...)}
}

func (r *refusal) Error() string { return r.message }

// write gives JSON, unless a person will see the answer in a browser's window.
func (r *refusal) write(w http.ResponseWriter, to *http.Request) {
	switch r.status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Basic realm="gidx: any user, with the token as password", charset="UTF-8"`)
	case http.StatusMethodNotAllowed:
		w.Header().Set("Allow", "GET, HEAD")
	case http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	}
	if !strings.HasPrefix(to.Header.Get("Accept"), "text/html") {
		writeJSON(w, r.status, r.body())
		return
	}
	message := r.message
	if r.status == http.StatusUnauthorized {
		message = "this server needs its token. Reload the page, and give the token as the password, with any user name"
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(r.status)
	_, _ = fmt.Fprintf(w, `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>gidx</title><h1>gidx</h1><p>Sorry: %s.`,
		html.EscapeString(safetext.Message(message)))
}

func (r *refusal) body() []byte {
	return append(safetext.AppendMember([]byte("{"), "error", r.message), '}')
}

// blameClient returns the refusal for an error in resolving what a request names,
// unless the index is at fault.
func blameClient(status int, err error) error {
	if err == nil || errors.Is(err, query.ErrCorrupt) || errors.Is(err, remote.ErrReplaced) {
		return err
	}
	return &refusal{status, err.Error()}
}

// refusalOf returns what a client is told of an error. It is not told the text of
// an unforeseen one, which may name the server's files.
func refusalOf(err error) *refusal {
	if r, ok := errors.AsType[*refusal](err); ok {
		return r
	}
	if errors.Is(err, query.ErrNoHistory) {
		return &refusal{http.StatusBadRequest, query.ErrNoHistory.Error()}
	}
	if bad, ok := errors.AsType[*request.PatternError](err); ok {
		return &refusal{http.StatusBadRequest, bad.Error()}
	}
	if errors.Is(err, request.ErrLongLine) {
		return refusef(http.StatusUnprocessableEntity, "%v; ask for only_matching, or use locate or lines", err)
	}
	if errors.Is(err, query.ErrCorrupt) {
		return refusef(http.StatusInternalServerError, "the index is damaged; the server's log has more")
	}
	return refusef(http.StatusInternalServerError, "the search failed; the server's log has the cause")
}

// writeJSON sends a whole answer. A client that has gone cannot be told of an error.
func writeJSON(w http.ResponseWriter, status int, body []byte) {
	allowWrite(w)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)+1))
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n'))
}

// allowWrite gives the client stallTimeout from now to accept what is written.
func allowWrite(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(stallTimeout)) // only a test's recorder has none
}
