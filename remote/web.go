package remote

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
)

// idleConnections lets those of the requests that run at once be used again.
const idleConnections = 64

type webClient struct {
	http.Client
	ready sync.Once
}

func (c *webClient) getter(u *url.URL) getter {
	c.ready.Do(func() {
		transport := http.DefaultTransport.(*http.Transport).Clone()
		transport.MaxIdleConnsPerHost, c.Transport = idleConnections, transport
	})
	return func(ctx context.Context, byteRange, etag string) (*http.Response, error) {
		r := (&http.Request{Method: http.MethodGet, URL: u, Header: http.Header{"Range": {byteRange}}}).WithContext(ctx)
		if etag != "" && !strings.HasPrefix(etag, "W/") { // a weak one never matches
			r.Header.Set("If-Match", etag)
		}
		response, err := c.Do(r)
		return response, withoutAddress(err)
	}
}

// withoutAddress returns the cause of a failed request.
func withoutAddress(err error) error {
	failed, ok := errors.AsType[*url.Error](err)
	switch {
	case !ok:
		return err
	case strings.Contains(failed.Err.Error(), "Location header"): // which it would quote
		return errors.New("the server redirects to a malformed address")
	}
	return failed.Err
}

func (s *store) checkRedirect(next *http.Request, earlier []*http.Request) error {
	next.Header.Del("Referer") // which would pass a signature on
	switch {
	case len(earlier) >= 10:
		return errors.New("the server redirects in a loop")
	case earlier[len(earlier)-1].URL.Scheme == "https" && next.URL.Scheme != "https":
		return errors.New("the server redirects from https to an address without it")
	case s.allow(next.URL) != nil:
		return fmt.Errorf("the server redirects elsewhere, and %w", errNotAllowed)
	}
	return nil
}
