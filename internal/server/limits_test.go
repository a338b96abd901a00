package server

import (
	"context"
	"errors"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gidx-pipe/gidx/pipeline"
	"github.com/gidx-pipe/gidx/stages/query"
	"github.com/gidx-pipe/gidx/stages/structures"
)

func TestSlowSearchesLeaveRoomForQuickOnes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := newAdmission(Limits{Requests: 3, Slow: 1, Timeout: 5 * time.Second, DownloadTimeout: time.Minute})
		type outcome struct {
			status int
			took   time.Duration
		}
		start := func(download bool, needs time.Duration) <-chan outcome {
			done, began := make(chan outcome, 1), time.Now()
			go func() {
				status := http.StatusOK
				err := a.run(t.Context(), download, func(ctx context.Context) error {
					select {
					case <-ctx.Done():
						return ctx.Err()
					case <-time.After(needs):
						return nil
					}
				})
				if err != nil {
					status = refusalOf(err).status
				}
				done <- outcome{status, time.Since(began)}
			}()
			synctest.Wait()
			return done
		}
		want := func(what string, done <-chan outcome, want outcome) {
			if got := <-done; got != want {
				t.Errorf("%s: got %v, want %v", what, got, want)
			}
			synctest.Wait()
		}
		slow := start(false, time.Hour)
		time.Sleep(time.Second)
		second, quick := start(false, time.Hour), start(false, time.Millisecond)
		want("a fourth request", start(false, 0), outcome{http.StatusServiceUnavailable, 0})
		want("a quick one", quick, outcome{http.StatusOK, time.Millisecond})
		want("a download", start(true, 0), outcome{http.StatusServiceUnavailable, 0})
		want("a second slow one", second, outcome{http.StatusServiceUnavailable, slowAfter})
		want("the slow one", slow, outcome{http.StatusGatewayTimeout, 5 * time.Second})
		want("a later slow one", start(false, time.Second), outcome{http.StatusOK, time.Second})
		want("a later download", start(true, time.Hour), outcome{http.StatusGatewayTimeout, time.Minute})
		a.Memory = 1
		want("a slow one without memory", start(false, time.Hour), outcome{http.StatusServiceUnavailable, slowAfter + memoryInterval})
		if len(a.running)+len(a.slow) > 0 {
			t.Error("a place was not given back")
		}
	})
}

// A gate holds up the searches of an index, as a slow grid would.
type gate struct {
	entered, open chan struct{}
	stopped       chan error
}

func gatedSite(t *testing.T) (site, gate) {
	g := gate{make(chan struct{}, 16), make(chan struct{}), make(chan error, 16)}
	path := t.TempDir() + "/x.gidx"
	p := pipeline.Pipeline{Grid: pipeline.Stage[structures.Grid]{Name: "test.gate", Impl: structures.Scan{}}}
	_, err := p.Build(t.Context(), path, documents("a", "alabaralalabarda"))
	must(t, err)
	wait := query.WithGrids(func(ctx context.Context, _ string) (structures.Grid, error) {
		g.entered <- struct{}{}
		select {
		case <-ctx.Done():
			g.stopped <- ctx.Err()
			return nil, ctx.Err()
		case <-g.open:
			return structures.Scan{}, nil
		}
	})
	return newSite(t, func(o *Options) { o.Open, o.Limits.Requests = []query.Option{wait}, 1 }, path), g
}

func TestAClientThatGoesAwayStopsItsSearch(t *testing.T) {
	t.Parallel()
	s, g := gatedSite(t)
	ctx, leave := context.WithCancel(t.Context())
	r, err := http.NewRequestWithContext(ctx, http.MethodGet, s.url+apiPrefix+"indexes/x/count?pattern=lab", nil)
	must(t, err)
	go func() { _, _ = http.DefaultClient.Do(r) }() // it can only fail
	<-g.entered
	s.want(http.StatusServiceUnavailable, "limit of 1 requests", "x/stats")
	s.want(http.StatusOK, "ok", healthPath)
	leave()
	if err := <-g.stopped; !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestStoppingLetsARequestFinish(t *testing.T) {
	t.Parallel()
	s, g := gatedSite(t)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	closed := make(chan struct{})
	s.url = "http://" + listener.Addr().String()
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	go func() { served <- s.Serve(ctx, closingListener{listener, closed}) }()
	go func() {
		<-g.entered
		stop()
		<-closed
		close(g.open)
	}()
	if got := s.get("x/count?pattern=lab"); !strings.Contains(got.text, `"count":2`) {
		t.Error(got.text)
	}
	must(t, <-served)
}

type closingListener struct {
	net.Listener
	closed chan struct{}
}

func (l closingListener) Close() error {
	close(l.closed)
	return l.Listener.Close()
}
