package server

import (
	"context"
	"net/http"
	"runtime"
	"time"

	"github.com/gidx-pipe/gidx/internal/system/capacity"
)

// Limits are those that the operator may change. All but Memory must be positive.
type Limits struct {
	// Requests is how many requests of the indexes may be under way at once,
	// and Slow how many of those may be downloads or have run for slowAfter.
	Requests, Slow int
	// Timeout ends a search for a page of rows, and DownloadTimeout a download.
	Timeout, DownloadTimeout time.Duration
	// DownloadRows is the most rows of a download.
	DownloadRows int64
	// Memory is the bytes of heap in use above which slow searches are stopped.
	// With 0 it is half of the machine's.
	Memory int64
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
	maxUploadBytes  = 16 << 20
	maxUploaded     = 100_000 // sequences

	defaultPageRows = 100
	maxPageRows     = 10_000
	// maxPageBytes ends a page early, and bounds the text of one row.
	maxPageBytes = 4 << 20
	// maxDownloadText bounds the text that one request may extract.
	maxDownloadText = 4 << 30

	maxConnections = 1024
	readTimeout    = 10 * time.Second
	uploadTimeout  = time.Minute
	// stallTimeout is how long a client may take to accept one write.
	stallTimeout  = 30 * time.Second
	shutdownGrace = 10 * time.Second
	slowAfter     = 500 * time.Millisecond
	// memoryInterval is how often a slow search looks at the heap.
	memoryInterval = 100 * time.Millisecond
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
	if l.Memory == 0 {
		l.Memory = capacity.Memory() / 2
	}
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
	ended := make(chan struct{})
	defer close(ended)
	if download { // it could not be refused later, once its first rows have been sent
		if !tryToTake(a.slow) {
			return a.tooManySlow()
		}
		go a.supervise(ended, cancel, a.DownloadTimeout, 0)
	} else {
		wait := min(a.slowAfter, a.Timeout)
		defer time.AfterFunc(wait, func() {
			if tryToTake(a.slow) {
				a.supervise(ended, cancel, a.Timeout, wait)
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

// supervise stops a slow request when time or memory runs out. It gives the request's
// place back only once that has ended, which it may take a while to do.
func (a *admission) supervise(ended <-chan struct{}, stop context.CancelCauseFunc, limit, spent time.Duration) {
	stop(a.awaitLimit(ended, limit, spent))
	<-ended
	<-a.slow
}

// awaitLimit returns the refusal for the first limit that is reached, or nil if the
// request ends first.
func (a *admission) awaitLimit(ended <-chan struct{}, limit, spent time.Duration) error {
	const advice = "make the pattern stricter, or choose fewer documents"
	timeIsUp := time.After(limit - spent)
	for {
		select {
		case <-ended:
			return nil
		case <-timeIsUp:
			return refusef(http.StatusGatewayTimeout, "the search was stopped at its limit of %v; %s", limit, advice)
		case <-time.After(memoryInterval):
		}
		if heapExceeds(a.Memory) {
			return refusef(http.StatusServiceUnavailable, "the search was stopped because the server is at its limit of memory; %s", advice)
		}
	}
}

// heapExceeds collects garbage before it says yes, since the heap's size includes that.
func heapExceeds(limit int64) bool {
	exceeds := func() bool { return capacity.Metric("/memory/classes/heap/objects:bytes") > limit }
	if !exceeds() {
		return false
	}
	runtime.GC()
	return exceeds()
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
