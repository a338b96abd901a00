package plugins_test

import (
	"os"
	"testing"

	"github.com/gidx-pipe/gidx/plugins"
	"github.com/gidx-pipe/gidx/plugins/conformance"
	"github.com/gidx-pipe/gidx/registry"
)

func TestMain(m *testing.M) {
	if os.Getenv("GIDX_PLUGIN") != "" {
		plugins.Serve(registry.Builtin())
		return
	}
	m.Run()
}

func TestBuilderInAProcess(t *testing.T) {
	host := plugins.NewHost(map[string]plugins.Config{"p": {Command: []string{os.Args[0]}}}, nil)
	defer func() { _ = host.Close() }()
	b, err := host.Builder(t.Context(), "p/chunked-repair", nil)
	if err != nil {
		t.Fatal(err)
	}
	conformance.Run(t, conformance.Builder(b))
}
