//go:build unix

package integration

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/stages"
	"github.com/gidx-pipe/gidx/stages/builder"
)

// A faultyHost runs the faulty plugin as "p", and keeps its log.
type faultyHost struct {
	*plugins.Host
	mu  sync.Mutex
	log bytes.Buffer
}

func newFaultyHost(t *testing.T, timeout time.Duration) *faultyHost {
	h := &faultyHost{}
	log := hclog.New(&hclog.LoggerOptions{Output: &h.log, Mutex: &h.mu, Level: hclog.Debug})
	h.Host = plugins.NewHost(map[string]plugins.Config{"p": {Command: []string{faultyPlugin(t)}, Timeout: timeout}}, log)
	t.Cleanup(func() { check(t, h.Close()) })
	return h
}

func (h *faultyHost) build(ctx context.Context, implementation string, docs builder.Documents) error {
	b, err := h.Builder(ctx, "p/"+implementation, nil)
	if err == nil {
		_, err = b.Build(ctx, docs)
	}
	return err
}

func (h *faultyHost) awaitLog(t *testing.T, want string) {
	t.Helper()
	for deadline := time.Now().Add(10 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		h.mu.Lock()
		log := h.log.String()
		h.mu.Unlock()
		if strings.Contains(log, want) {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("the log lacks %q:\n%s", want, log)
		}
	}
}

func TestPluginGetsEnvAndLogsButNoInput(t *testing.T) {
	dir, stdin := t.TempDir(), os.Stdin
	writeFile(t, dir, "input", "the text being indexed")
	var err error
	os.Stdin, err = os.Open(filepath.Join(dir, "input"))
	check(t, err)
	defer func() { _, os.Stdin = os.Stdin.Close(), stdin }()

	h := newFaultyHost(t, 0)
	check(t, h.build(stages.WithEnv(t.Context(), stages.Env{Threads: 7, Memory: 1 << 40}), "talk", builder.FromBytes()))
	for _, want := range []string{"[WARN]  p: env: memory=1099511627776 stdin=0 threads=7", "p: on stdout", `p: on stderr \x1b[2J`, "p: 1\n"} {
		h.awaitLog(t, want)
	}
}

func TestPluginIgnoresTheHostsOwnPluginVariables(t *testing.T) {
	for _, name := range []string{"GIDX_PLUGIN", "PLUGIN_PROTOCOL_VERSIONS", "PLUGIN_UNIX_SOCKET_DIR", "PLUGIN_UNIX_SOCKET_GROUP", "PLUGIN_CLIENT_CERT"} {
		t.Setenv(name, "nonsense")
	}
	t.Setenv("PLUGIN_MULTIPLEX_GRPC", "true")
	check(t, newFaultyHost(t, 0).build(t.Context(), "sound", builder.FromBytes()))
}

func TestPluginStartsUnderALongTMPDIR(t *testing.T) {
	h, dir := newFaultyHost(t, 0), filepath.Join(t.TempDir(), strings.Repeat("long", 30))
	check(t, os.Mkdir(dir, 0o777))
	t.Setenv("TMPDIR", dir)
	check(t, h.build(t.Context(), "sound", builder.FromBytes()))
}

func TestPluginReportsProgressAndIsCancelled(t *testing.T) {
	t.Parallel()
	h := newFaultyHost(t, 0)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var got [2]int64
	ctx = stages.WithEnv(ctx, stages.Env{Progress: func(done, total int64) { got = [2]int64{done, total}; cancel() }})
	if err := h.build(ctx, "await", builder.FromBytes()); !errors.Is(err, context.Canceled) || got != [2]int64{1, 2} {
		t.Fatalf("error %v after progress %v", err, got)
	}
	h.awaitLog(t, "saw the cancellation")
}

func TestHostRestartsAPluginThatCrashed(t *testing.T) {
	t.Parallel()
	h := newFaultyHost(t, 0)
	if h.build(t.Context(), "crash", builder.FromBytes()) == nil {
		t.Fatal("the crash went unnoticed")
	}
	check(t, h.build(t.Context(), "sound", builder.FromBytes()))
	check(t, h.Close())
	if h.build(t.Context(), "sound", builder.FromBytes()) == nil {
		t.Fatal("a closed host started a plugin")
	}
}

type slowDocuments struct{ builder.Documents }

func (slowDocuments) Read([]byte) (int, error) {
	time.Sleep(2500 * time.Millisecond)
	return 0, io.EOF
}

func TestSlowInputIsNotThePluginsSilence(t *testing.T) {
	t.Parallel()
	check(t, newFaultyHost(t, 1500*time.Millisecond).build(t.Context(), "sound", slowDocuments{builder.FromBytes(nil)}))
}
