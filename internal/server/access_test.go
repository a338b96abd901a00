package server

import (
	"encoding/base64"
	"net/http"
	"strings"
	"testing"
)

const stats = "text/stats"

func TestHostsAndOrigins(t *testing.T) {
	t.Parallel()
	path := textIndex(t)
	s := newSite(t, func(o *Options) { o.Access.Hosts = []string{"search.example"} }, path)
	for _, host := range []string{"localhost:1", "LOCALHOST.", "127.0.0.1", "[::1]:80", "Search.example:443"} {
		s.want(http.StatusOK, "documents", stats, "Host", host)
	}
	for _, host := range []string{"evil.example", "localhost.evil.example", "127.0.0.1.evil.example", "192.0.2.1"} {
		for _, path := range []string{stats, "/"} {
			s.want(http.StatusForbidden, "--allow-host", path, "Host", host)
		}
		s.want(http.StatusOK, "ok", healthPath, "Host", host)
	}
	open := newSite(t, func(o *Options) { o.Access.AnyAddress = true }, path)
	open.want(http.StatusOK, "documents", stats, "Host", "192.0.2.1:8080")
	open.want(http.StatusForbidden, "--allow-host", stats, "Host", "evil.example")

	s.want(http.StatusOK, "documents", stats, "Origin", s.url, "Sec-Fetch-Site", "same-origin")
	s.want(http.StatusOK, "<html", "/?q=a", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document")
	for _, headers := range [][]string{
		{"Origin", "https://evil.example"}, {"Origin", "null"}, {"Origin", "http://127.0.0.1:1"},
		{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}, {"Sec-Fetch-Site", "same-site"},
	} {
		s.want(http.StatusForbidden, "other origins", stats, headers...)
	}
	s.want(http.StatusForbidden, "other origins", "/", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "iframe")
}

func TestToken(t *testing.T) {
	t.Parallel()
	const token = "0123456789abcdef"
	s := newSite(t, func(o *Options) { o.Access.Token = token }, textIndex(t))
	basic := func(text string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte(text)) }
	for _, path := range []string{stats, "/", "/app.js", apiPrefix + "indexes"} {
		for _, wrong := range []string{"", "Bearer ", "Bearer " + token[1:], "Bearer " + token + "0", token, basic(token + ":")} {
			s.want(http.StatusUnauthorized, "token", path, "Authorization", wrong)
		}
		s.want(http.StatusOK, "", path, "Authorization", "Bearer "+token)
		s.want(http.StatusOK, "", path, "Authorization", basic("anyone:"+token))
	}
	s.want(http.StatusOK, `"ok"`, healthPath)
	if got := s.get("/").Header.Get("WWW-Authenticate"); !strings.HasPrefix(got, "Basic ") {
		t.Errorf("a browser would not ask for the token: %q", got)
	}
}

func TestOnlyReadsAndOnlyItsOwnFiles(t *testing.T) {
	t.Parallel()
	path := textIndex(t)
	s := newSite(t, nil, path)
	for _, method := range []string{http.MethodPost, http.MethodPut, http.MethodDelete, http.MethodOptions} {
		got, err := s.do(method, stats)
		must(t, err)
		if got.StatusCode != http.StatusMethodNotAllowed || got.Header.Get("Access-Control-Allow-Origin") != "" {
			t.Errorf("%s: %s", method, got.Status)
		}
	}
	for _, other := range []string{"/server.go", "/../server.go", "/%2e%2e/openapi.yaml", "/..%2fopenapi.yaml", "/page/", "/text.gidx", "/" + path, "text/", "..%2ftext/stats"} {
		s.want(http.StatusNotFound, "error", other)
	}
	for _, path := range []string{"/", stats, "/nothing", "text/extract?document=v1/app.conf&format=txt"} {
		if h := s.get(path).Header; !strings.HasPrefix(h.Get("Content-Security-Policy"), "default-src 'none'") || h.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s: %v", path, h)
		}
	}
}
