package server

import (
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/pipeline"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// documents takes pairs of a name and a text.
func documents(pairs ...string) pipeline.Documents {
	return func(yield func(pipeline.Document, error) bool) {
		for pair := range slices.Chunk(pairs, 2) {
			if !yield(pipeline.Document{Name: pair[0], Source: pair[0], Text: strings.NewReader(pair[1])}, nil) {
				return
			}
		}
	}
}

// build returns the path of a new index, which is served under the given name.
func build(t *testing.T, name, layout string, source pipeline.Source) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name+".gidx")
	var p pipeline.Pipeline
	p.Layout.Name = layout
	_, err := p.Build(t.Context(), path, source)
	must(t, err)
	return path
}

// markup is a name and a text that would do harm if a page took it for HTML.
const markup = `<img src=x onerror="document.title='owned'">`

// textIndex has three versions of a file, and documents with hostile names and text.
func textIndex(t *testing.T) string {
	return build(t, "text", "", documents(
		"v1/app.conf", "# settings\nport = 80\nhost = a\ndebug = true\n",
		"v2/app.conf", "# settings\nport = 80\nhost = b\n",
		"v3/app.conf", "# settings\nport = 80\nhost = b\nadmin port = 81\n",
		markup, "a port "+markup+" \u202eetc\n",
		"=HYPERLINK(1)", "=1+2 cell\n \"=3\" cell\n",
		"bad\xff\\name", "stray \xff byte\n",
	))
}

const primer = "GATTACAGGCTTAACG"

// sequenceIndex has three samples of two records. One has the primer as it is, one
// has it reversed and with a mismatch, and one lacks it.
func sequenceIndex(t *testing.T) string {
	dir, padding := t.TempDir(), strings.Repeat("ACCGT", 1000)
	for name, site := range map[string]string{"a": strings.ToLower(primer), "b": "CGTTAAGCCTCTAATC", "c": ""} {
		text := ">" + name + "1 first\n" + padding + site + padding + "\n>" + name + "2\nTTTTTGGGGG\n"
		must(t, os.WriteFile(filepath.Join(dir, name+".fa"), []byte(text), 0o666))
	}
	return build(t, "dna", "", pipeline.Files{Paths: []string{dir}})
}

// historyIndex has a file in which "debug" comes in 2001 and goes in 2003.
func historyIndex(t *testing.T) string {
	git, dir := testkit.NeedTool(t, "git"), t.TempDir()
	run := func(date string, args ...string) {
		cmd := exec.Command(git, append([]string{"-C", dir, "-c", "user.name=Test", "-c", "user.email=test@example.com"}, args...)...)
		cmd.Env = append(os.Environ(), "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_COMMITTER_DATE="+date)
		must(t, cmd.Run())
	}
	run("", "init", "-q")
	for _, version := range [][2]string{{"2000", "a\n"}, {"2001", "a\ndebug\n"}, {"2002", "b\ndebug\n"}, {"2003", "b\n"}} {
		must(t, os.WriteFile(filepath.Join(dir, "conf"), []byte(version[1]), 0o666))
		run("", "add", "conf")
		run(version[0]+"-06-01T12:00:00Z", "commit", "-qm", "change")
	}
	return build(t, "repo", "", pipeline.Files{Git: dir})
}

// A site is a running server.
type site struct {
	*testing.T
	*Server
	url string
}

// newSite serves some indexes on loopback. Change may be nil.
func newSite(t *testing.T, change func(*Options), paths ...string) site {
	t.Helper()
	options := Options{Paths: paths, Limits: DefaultLimits(), Log: hclog.NewNullLogger()}
	if change != nil {
		change(&options)
	}
	s, err := New(t.Context(), options)
	must(t, err)
	s.admission.slowAfter = time.Minute // so that a slow machine refuses nothing
	t.Cleanup(s.Close)
	server := httptest.NewUnstartedServer(s)
	server.Listener = limitedListener{server.Listener, make(chan struct{}, 1<<10)}
	server.Start()
	t.Cleanup(server.Close)
	return site{t, s, server.URL}
}

// A reply is a response with its body.
type reply struct {
	*http.Response
	text string
}

// do makes a request with pairs of a header and its value. A path without a leading
// slash is that of an index.
func (s site) do(method, path string, headers ...string) (reply, error) {
	if !strings.HasPrefix(path, "/") {
		path = apiPrefix + "indexes/" + path
	}
	r, err := http.NewRequestWithContext(s.Context(), method, s.url+path, nil)
	if err != nil {
		return reply{}, err
	}
	for pair := range slices.Chunk(headers, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	r.Host = r.Header.Get("Host")
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		return reply{}, err
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	return reply{response, string(body)}, err
}

func (s site) get(path string, headers ...string) reply {
	s.Helper()
	got, err := s.do(http.MethodGet, path, headers...)
	must(s, err)
	return got
}

// want checks a reply's status, and that its body holds a text.
func (s site) want(status int, text, path string, headers ...string) {
	s.Helper()
	if got := s.get(path, headers...); got.StatusCode != status || !strings.Contains(got.text, text) {
		s.Errorf("%.100s %q gives %d %.300s, and should give %d with %s", path, headers, got.StatusCode, got.text, status, text)
	}
}

type pageOf[Row any] struct {
	Rows  []Row
	Total *int
	Next  string
}

func getPage[Row any](s site, path string, parameters url.Values) (page pageOf[Row]) {
	s.Helper()
	got := s.get(path + "?" + parameters.Encode())
	if got.StatusCode != http.StatusOK {
		s.Fatalf("%s %v: %s", path, parameters, got.text)
	}
	must(s, json.Unmarshal([]byte(got.text), &page))
	return page
}

// allRows follows the cursors to the last page.
func allRows[Row any](s site, path string, parameters url.Values) (rows []Row) {
	s.Helper()
	parameters = maps.Clone(parameters)
	for {
		page := getPage[Row](s, path, parameters)
		rows = append(rows, page.Rows...)
		if page.Next == "" {
			if page.Total != nil && *page.Total != len(rows) {
				s.Errorf("%s %v has %d rows, and says %d", path, parameters, len(rows), *page.Total)
			}
			return rows
		}
		parameters.Set("cursor", page.Next)
	}
}
