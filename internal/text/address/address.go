// Package address tells the address of a remote index from a path, and keeps its secrets out of messages.
package address

import (
	"net/url"
	"strings"
)

// Is reports whether a name starts with s3://, https:// or http://.
func Is(name string) bool {
	scheme, _, found := strings.Cut(name, "://")
	return found && (strings.EqualFold(scheme, "s3") || strings.EqualFold(scheme, "https") || strings.EqualFold(scheme, "http"))
}

// Parse splits an address, or returns nil if it is malformed. The path of one in S3 is its key, whatever letters that has.
func Parse(name string) *url.URL {
	if scheme, rest, _ := strings.Cut(name, "://"); strings.EqualFold(scheme, "s3") {
		if bucket, key, _ := strings.Cut(rest, "/"); bucket != "" && !strings.ContainsAny(bucket, ":@?#") {
			return &url.URL{Scheme: "s3", Host: bucket, Path: "/" + key}
		}
	} else if u, err := url.Parse(name); err == nil && Is(name) && u.Host != "" {
		return u
	}
	return nil
}

// Show returns an address without its user, password and query, which may be a signature. It
// returns a path as it is.
func Show(name string) string {
	if !Is(name) {
		return name
	} else if u := Parse(name); u != nil {
		return u.Scheme + "://" + u.Host + u.Path
	}
	return "a malformed address"
}
