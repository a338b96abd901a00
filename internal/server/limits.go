package server

import (
	"context"
	"net/http"
	"time"
)

// Limits are those that the operator may change. All must be positive.
type Limits struct {
	// Requests is how many requests of the indexes may be under way at once,
	// and Slow how many of those may be downloads or have run for slowAfter.
	Requests, Slow int
	// Timeout ends a search for a page of rows, and DownloadTimeout a download.
	Timeout, DownloadTimeout time.Duration
	// DownloadRows is the most rows of a download.
	DownloadRows int64
}

// DefaultLimits returns the limits of a server whose operator changes none.
func DefaultLimits() Limits {
	return Limits{Requests: 128, Slow: 8, Timeout: 30 * time.Second, DownloadTimeout: 10 * time.Minute, DownloadRows: 10_000_000}
}

// The fixed limits. docs/serve.md states them all.
const (
	maxAddressBytes = 256 << 10
	maxPatterns     = 1000
	maxSelectors    = 100 // globs, and sources
	maxContext      = 100 // lines before or after a match
	maxDifferences  = 32  // mismatches or edits
	maxPlaces       = 1000
	maxBins         = 1000

	defaultPageRows = 100
	maxPageRows     = 10_000
	// maxPageBytes ends a page early, and bounds the text of one row.
	maxPageBytes = 4 << 20
	// maxDownloadText bounds the text that one request may extract.
	maxDownloadText = 4 << 30

	maxConnections = 1024
	readTimeout    = 10 * time.Second
	// stallTimeout is how long a client may take to accept one write.
	stallTimeout  = 30 * time.Second
	shutdownGrace = 10 * time.Second
	slowAfter     = 500 * time.Millisecond
)

// An admission decides which requests may run. A search's cost cannot be told from
// its pattern, so each starts as a quick one. One that is still running after
// slowAfter needs one of the few places for slow searches, and is stopped if none is
// free. Slow searches thus never hold the places of quick ones for long.
type admission struct {
	Limits
	slowAfter     time.Duration // tests change it
	running, slow chan struct{}
}

func newAdmission(l Limits) *admission {
	return &admission{Limits: l, slowAfter: slowAfter, running: make(chan struct{}, l.Requests), slow: make(chan struct{}, l.Slow)}
}

// run calls work, unless the server is too busy. If it cancels work's context, the
// cause is a refusal.
func (a *admission) run(ctx context.Context, download bool, work func(context.Context) error) error {
	if !tryToTake(a.running) {
		return refusef(http.StatusServiceUnavailable, "the server is at its limit of %d requests at once; try again", a.Requests)
	}
	defer func() { <-a.running }()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if download { // it could not be refused later, once its first rows have been sent
		if !tryToTake(a.slow) {
			return a.tooManySlow()
		}
		go func() { cancel(a.holdSlowPlace(ctx, a.DownloadTimeout, 0)) }()
	} else {
		wait := min(a.slowAfter, a.Timeout)
		defer time.AfterFunc(wait, func() {
			if tryToTake(a.slow) {
				cancel(a.holdSlowPlace(ctx, a.Timeout, wait))
			} else {
				cancel(a.tooManySlow())
			}
		}).Stop()
	}
	err := work(ctx)
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// holdSlowPlace gives a place back when its request ends or its time is up, and
// returns the refusal for the latter.
func (a *admission) holdSlowPlace(ctx context.Context, limit, spent time.Duration) error {
	defer func() { <-a.slow }()
	select {
	case <-ctx.Done():
		return nil
	case <-time.After(limit - spent):
		return refusef(http.StatusGatewayTimeout, "the search was stopped at its limit of %v; make the pattern stricter, or choose fewer documents", limit)
	}
}

func (a *admission) tooManySlow() error {
	return refusef(http.StatusServiceUnavailable, "the server is at its limit of %d slow searches and downloads at once; try again", a.Slow)
}

func tryToTake(places chan<- struct{}) bool {
	select {
	case places <- struct{}{}:
		return true
	default:
		return false
	}
}
