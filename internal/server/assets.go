package server

import (
	"embed"
	"net/http"
	"path"
)

//go:embed page openapi.yaml
var assets embed.FS

// serveAsset serves the files of the page, which are in the program, and nothing else.
func serveAsset(w http.ResponseWriter, r *http.Request) {
	name := r.URL.Path
	if name == "/" {
		name = "/index.html"
	}
	writeAsset(w, r, "page"+name)
}

func serveDescription(w http.ResponseWriter, r *http.Request) { writeAsset(w, r, "openapi.yaml") }

func writeAsset(w http.ResponseWriter, r *http.Request, name string) {
	content, err := assets.ReadFile(name)
	if err != nil {
		refusef(http.StatusNotFound, "there is nothing at this path; %sopenapi.yaml describes the API", apiPrefix).write(w, r)
		return
	}
	// The system's own table of types is not asked, since some get JavaScript wrong.
	types := map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml", ".yaml": "text/plain"}
	w.Header().Set("Content-Type", types[path.Ext(name)]+"; charset=utf-8")
	_, _ = w.Write(content) // a client that has gone cannot be told
}
