package server

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// Access says who may use a Server.
type Access struct {
	// Token, unless it is empty, must come with every request but the health check.
	Token string
	// Hosts are the names that the Host header may have, besides localhost and
	// the addresses of loopback.
	Hosts []string
	// AnyAddress lets the Host header be any IP address.
	AnyAddress bool
}

// contentPolicy lets the page load and ask only its own server, and turn no
// string into markup or code.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

func setSafetyHeaders(h http.Header) {
	h.Set("Content-Security-Policy", contentPolicy)
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "no-referrer")
	h.Set("Cache-Control", "no-store")
}

// check returns why a request is refused, or nil.
func (a Access) check(r *http.Request) *refusal {
	switch {
	case r.URL.Path != healthPath && !a.allowsHost(r.Host):
		return refusef(http.StatusForbidden, "this server does not answer to the name %.100q; start it with --allow-host for that", r.Host)
	case isFromElsewhere(r):
		return refusef(http.StatusForbidden, "requests from the pages of other origins are not allowed")
	case r.Method != http.MethodGet && r.Method != http.MethodHead && (r.Method != http.MethodPost || !strings.HasPrefix(r.URL.Path, apiPrefix+"indexes/")):
		return refusef(http.StatusMethodNotAllowed, "this server only reads: use GET")
	case len(r.RequestURI) > maxAddressBytes:
		return refusef(http.StatusRequestURITooLong, "the address has %d bytes, and the limit is %d", len(r.RequestURI), maxAddressBytes)
	case a.Token != "" && r.URL.Path != healthPath && !a.hasToken(r):
		return refusef(http.StatusUnauthorized, "give the server's token: as the password of any user, or as Authorization: Bearer TOKEN")
	}
	return nil
}

// allowsHost stops DNS rebinding, in which a foreign page's own name is made to
// point at this server. That takes a name, so an address is no such risk.
func (a Access) allowsHost(header string) bool {
	host := strings.TrimSuffix((&url.URL{Host: header}).Hostname(), ".")
	if address, err := netip.ParseAddr(host); err == nil && (a.AnyAddress || address.IsLoopback()) {
		return true
	}
	isHost := func(name string) bool { return strings.EqualFold(name, host) }
	return isHost("localhost") || slices.ContainsFunc(a.Hosts, isHost)
}

// isFromElsewhere reports whether a browser made the request for a page of
// another origin. Such a page may link to the search page, and do nothing else.
func isFromElsewhere(r *http.Request) bool {
	switch r.Header.Get("Sec-Fetch-Site") {
	case "none", "same-origin":
		return false
	case "":
		// Browsers send that header only to a secure address. Elsewhere the page's scripts come with an
		// Origin that a proxy makes look foreign, and its own requests of the API with none, or with a
		// header that a foreign page could add only after a request for permission, which is refused.
		origin := r.Header.Get("Origin")
		return origin != "" && r.Header.Get("X-Requested-With") == "" && origin != "http://"+r.Host && origin != "https://"+r.Host && strings.HasPrefix(r.URL.Path, apiPrefix)
	}
	return r.URL.Path != "/" || r.Header.Get("Sec-Fetch-Dest") != "document"
}

// hasToken accepts basic authentication too, for which a browser asks its user,
// and which it then sends with the page's requests and downloads.
func (a Access) hasToken(r *http.Request) bool {
	_, given, isBasic := r.BasicAuth()
	if scheme, rest, _ := strings.Cut(r.Header.Get("Authorization"), " "); !isBasic && strings.EqualFold(scheme, "Bearer") {
		given = rest
	}
	// Digests are compared, so that the time does not tell the token's length.
	got, want := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(a.Token))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1
}
