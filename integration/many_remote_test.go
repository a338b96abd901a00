//go:build unix

package integration

import (
	"bytes"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/gidx-pipe/gidx/internal/testkit"
	"github.com/gidx-pipe/gidx/remote"
	"github.com/gidx-pipe/gidx/stages/query"
)

const secret = "hunter2hunter2"

// A relay stands before a real server. It counts the bytes that it passes on, and has faults.
type relay struct {
	*httptest.Server
	bytes, requests atomic.Int64
	// faulty makes every fourth request get a 503, and every fourth be cut in its middle.
	faulty atomic.Bool
}

func newRelay(t *testing.T, to string) *relay {
	r, proxy := new(relay), httputil.NewSingleHostReverseProxy(must(url.Parse(to)))
	r.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		answer, turn := httptest.NewRecorder(), r.requests.Add(1)%4
		if proxy.ServeHTTP(answer, request); r.faulty.Load() && turn == 1 {
			http.Error(w, "slow down", http.StatusServiceUnavailable)
			return
		}
		for name, values := range answer.Header() {
			w.Header()[name] = values
		}
		body := answer.Body.Bytes()
		if r.faulty.Load() && turn == 3 {
			body = body[:len(body)/2] // the server closes a connection that falls short of its length
		}
		r.bytes.Add(int64(len(body)))
		w.WriteHeader(answer.Code)
		_, _ = w.Write(body)
	}))
	t.Cleanup(r.Close)
	return r
}

// refuses wants an error that names its cause, and no secret.
func (s *shelf) refuses(cause string, args ...string) {
	s.Helper()
	if got := run(s, s.dir, "gidx-pipe", append(args, "--log-level", "trace")...); got.status != 2 || !strings.Contains(got.stderr, cause) || strings.Contains(got.stdout+got.stderr, secret) {
		s.Errorf("%q gives %+v, and should fail with %q", args, got, cause)
	}
}

func TestIndexesBehindNginx(t *testing.T) {
	s := newShelf(t)
	origin := testkit.Nginx(t, fmt.Sprintf(`root %s; location /whole/ { alias %[1]s/all/; max_ranges 0; } location /expired/ { return 403 $request_uri; }
		location /moved/ { absolute_redirect off; rewrite ^/moved/(.*) /all/$1 redirect; }`, s.dir))
	r := newRelay(t, origin)
	r.StartTLS()
	writeFile(t, s.dir, "ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: r.Certificate().Raw})))
	t.Setenv("SSL_CERT_FILE", filepath.Join(s.dir, "ca.pem"))
	s.agree(slices.Concat(s.searches, s.others), s.names(origin+"/all/")...)
	for _, folder := range []string{"/whole/", "/moved/"} {
		s.agree(s.searches[3:4], s.names(origin+folder)...)
	}
	r.faulty.Store(true)
	s.agree(s.searches[3:4], s.names(r.URL+"/all/")...)
	r.faulty.Store(false)

	read := func(args ...string) int64 {
		before := r.bytes.Load()
		mustRun(t, s.dir, "gidx-pipe", slices.Concat(args[:1], []string{r.URL + "/merged.gidx"}, args[1:])...)
		return r.bytes.Load() - before
	}
	all, stats, docs, one := read("verify"), read("stats"), read("docs"), read("extract", "s0#c1")
	first, again := read("count", "--cache", "cache", "ACG"), read("count", "--cache", "cache", "ACG")
	if stats > all/8 || one-docs > all/5 || one <= docs || again > first/8 {
		t.Errorf("of %d bytes, stats reads %d, docs %d, extract %d, and a count %d and then %d", all, stats, docs, one, first, again)
	}
	for _, path := range must(filepath.Glob(filepath.Join(s.dir, "cache", "*"))) {
		check(t, os.Truncate(path, 5))
	}
	s.agree(s.searches[:1], r.URL+"/merged.gidx", "--cache", "cache")
	mustRun(t, s.dir, "gidx-pipe", "merge", "-o", "copy.gidx", r.URL+"/merged.gidx")
	if mode := must(os.Stat(filepath.Join(s.dir, "copy.gidx"))).Mode(); mode&0o077 != 0 {
		t.Errorf("a copy of what may be private has the mode %v", mode)
	}

	signed := func(path string) string {
		return strings.Replace(origin, "//", "//user:"+secret+"@", 1) + path + "?signature=" + secret
	}
	data := must(os.ReadFile(filepath.Join(s.dir, "all/0.gidx")))
	data[100]++
	writeFile(t, s.dir, "damaged.gidx", string(data))
	writeFile(t, s.dir, "empty.gidx", "")
	for path, cause := range map[string]string{"/expired/x.gidx": "403", "/none.gidx": "404", "/genes.fa": "not a gidx index", "/empty.gidx": "empty", "/damaged.gidx": "checksum"} {
		s.refuses(cause, "verify", signed(path))
	}
	s.refuses("refused", "stats", "http://"+testkit.FreeAddress(t)+"/x.gidx?"+secret)
	s.refuses("malformed", "stats", "http://user:a/"+secret+"@127.0.0.1/x.gidx")
	s.refuses("changes one index", "append", signed("/merged.gidx"), "genes.fa")

	index := must(query.OpenAll(remote.With(t.Context(), remote.Options{}), []string{origin + "/copy.gidx"}))
	defer func() { check(t, index.Close()) }()
	check(t, os.Rename(filepath.Join(s.dir, "all/1.gidx"), filepath.Join(s.dir, "copy.gidx")))
	if _, err := index.Count(t.Context(), []byte("ACG")); !errors.Is(err, remote.ErrReplaced) {
		t.Errorf("a search of a replaced object gives %v", err)
	}
}

// startS3 starts SeaweedFS with the bucket "lab", and gives the test's processes its credentials.
func startS3(t testing.TB) (endpoint string, put func(key string, data []byte)) {
	dir, address := t.TempDir(), ""
	writeFile(t, dir, "s3.json", `{"identities": [{"name": "test", "credentials": [{"accessKey": "id", "secretKey": "`+secret+`"}], "actions": ["Admin"]}]}`)
	args := []string{"server", "-dir=" + dir, "-ip=127.0.0.1", "-master.telemetry=false", "-master.volumeSizeLimitMB=64", "-volume.max=50", "-s3", "-s3.config=s3.json", "-s3.port.iceberg=0"}
	for _, flag := range []string{"master.port.grpc", "master.port", "volume.port.grpc", "volume.port", "filer.port.grpc", "filer.port", "s3.port.grpc", "s3.port"} {
		address = testkit.FreeAddress(t)
		_, port, _ := net.SplitHostPort(address)
		args = append(args, "-"+flag+"="+port)
	}
	cmd := exec.Command(testkit.NeedTool(t, "weed"), args...)
	cmd.Dir, endpoint = dir, "http://"+address
	testkit.StartServer(t, address, cmd)
	for name, value := range map[string]string{
		"ACCESS_KEY_ID": "id", "SECRET_ACCESS_KEY": secret, "SESSION_TOKEN": "", "ENDPOINT_URL": endpoint, "EC2_METADATA_DISABLED": "true",
		"CONFIG_FILE": os.DevNull, "SHARED_CREDENTIALS_FILE": os.DevNull, "PROFILE": "",
	} {
		t.Setenv("AWS_"+name, value)
	}
	bucket := "lab"
	client := s3.New(s3.Options{Region: "us-east-1", BaseEndpoint: &endpoint, UsePathStyle: true, Credentials: credentials.NewStaticCredentialsProvider("id", secret, "")})
	eventually(t, "the bucket", func() bool {
		_, err := client.CreateBucket(t.Context(), &s3.CreateBucketInput{Bucket: &bucket})
		return err == nil
	})
	return endpoint, func(key string, data []byte) {
		must(client.PutObject(t.Context(), &s3.PutObjectInput{Bucket: &bucket, Key: &key, Body: bytes.NewReader(data)}))
	}
}

func TestIndexesInS3(t *testing.T) {
	s := newShelf(t)
	endpoint, put := startS3(t)
	for _, name := range append(s.names("all/"), "all/.hidden.gidx") {
		put(name, must(os.ReadFile(filepath.Join(s.dir, name))))
	}
	odd := must(os.ReadFile(filepath.Join(s.dir, "merged.gidx")))
	put("all-old/a b+c%é?#.gidx", odd)
	for i := range 1000 { // which put the last indexes on a second page
		put(fmt.Sprint("all/notes", i), nil)
	}
	s.agree(slices.Concat(s.searches[3:4], s.searches[16:], s.others), "s3://lab/all")
	s.agree(s.searches[:1], "s3://lab/all-o")

	r := newRelay(t, endpoint)
	r.Start()
	r.faulty.Store(true)
	t.Setenv("AWS_ENDPOINT_URL", r.URL)
	s.agree(s.searches[3:4], "s3://lab/all/")
	t.Setenv("AWS_ENDPOINT_URL", endpoint)

	_, address := startNATS(t, "")
	worker := startDaemon(t, s.dir, nil, "gidx-pipe", "worker", "--nats", address, "--allow-root", "s3://lab/all")
	worker.await("answering searches")
	s.agree(s.searches[16:17], "s3://lab/all/", "--nats", address)
	s.refuses("outside the allowed prefixes", "count", "s3://lab/all-old/", "ACG", "--nats", address)

	index := must(query.OpenAll(remote.With(t.Context(), remote.Options{}), []string{"s3://lab/all/0.gidx"}))
	defer func() { check(t, index.Close()) }()
	put("all/0.gidx", odd)
	if _, err := index.Count(t.Context(), []byte("ACG")); !errors.Is(err, remote.ErrReplaced) {
		t.Errorf("a search of a replaced object gives %v", err)
	}
	s.refuses("404 NoSuchKey", "stats", "s3://lab/none.gidx")
	s.refuses("no name in it", "stats", "s3://lab/none/")

	// The server forgets a key that has expired, and a signed address says when it does.
	expired := "?X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Credential=id%2F20200101%2Fus-east-1%2Fs3%2Faws4_request&X-Amz-Date=20200101T000000Z&X-Amz-Expires=60&X-Amz-SignedHeaders=host&X-Amz-Signature="
	s.refuses("expired", "stats", endpoint+"/lab/all/1.gidx"+expired+secret)
	t.Setenv("AWS_ACCESS_KEY_ID", secret)
	s.refuses("403 InvalidAccessKeyId", "stats", "s3://lab/all/1.gidx")
	t.Setenv("AWS_ACCESS_KEY_ID", "")
	s.refuses("no credentials were found", "stats", "s3://lab/all/")
}
