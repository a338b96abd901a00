package conformance

import (
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/gidx-pipe/gidx/plugins/internal/server"
	"github.com/gidx-pipe/gidx/registry"
)

// Test runs the suite of each implementation in served, with its defaults, as
// subtests: once directly, and once through [Connect].
func Test(t *testing.T, served *registry.Registry) {
	t.Helper()
	for _, way := range []struct {
		name     string
		registry *registry.Registry
	}{{"direct", served}, {"grpc", Connect(t, served)}} {
		for _, suite := range Suites(way.registry, nil) {
			t.Run(way.name+"/"+suite.Stage+"/"+suite.Name, func(t *testing.T) {
				if suite.Refused != nil {
					t.Fatalf("it refuses its defaults, so make it yourself and call Run: %v", suite.Refused)
				}
				Run(t, suite.Cases)
			})
		}
	}
}

// Run runs cases as subtests.
func Run(t *testing.T, cases []Case) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			if err := c.Run(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
}

// Connect returns served as a host sees it: each call goes through both ends
// of the protocol and a gRPC connection, which ends with the test. No process
// is started, so debuggers and coverage work.
func Connect(t testing.TB, served *registry.Registry) *registry.Registry {
	t.Helper()
	client, stop, err := loopback(t.Context(), &server.Server{Registry: served, Log: hclog.Default()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return client.Registry(t.Context())
}
