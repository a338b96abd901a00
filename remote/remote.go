// Package remote lets query.OpenAll, and the pipeline's Merge and Convert, read indexes at addresses
// that start with https://, http:// or s3://. It is apart from them, so that a program which reads only
// files links no HTTP client.
//
// An index is read by ranges. Each request after the first asks for the version that the first found,
// and no error repeats a password, a signature or a key.
package remote

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"strings"

	"github.com/gidx-pipe/gidx/internal/index/indexfile"
	"github.com/gidx-pipe/gidx/internal/text/address"
)

// Options say what may be read, and what is kept.
type Options struct {
	// Cache is a folder that keeps what was read, for later processes too. Nothing is ever removed from
	// it. Without one, nothing is written to disk.
	Cache string
	// Allow, unless it is nil, has the only prefixes that may be read, also after a redirect. Each
	// stands for a folder, with or without its last slash.
	Allow []string
}

// With returns a context in which addresses can be opened.
func With(ctx context.Context, options Options) context.Context {
	s := &store{Options: options}
	s.web.CheckRedirect = s.checkRedirect
	return indexfile.WithStore(ctx, s)
}

type store struct {
	Options
	web     webClient
	buckets s3Client
}

func (s *store) Cache() string { return s.Options.Cache }

var errNotAllowed = errors.New("it is outside the allowed prefixes")

// parse splits an address that may be read.
func (s *store) parse(name string) (*url.URL, error) {
	u := address.Parse(name)
	if u == nil {
		return nil, errors.New("want s3://BUCKET/KEY or https://HOST/PATH, with punctuation in a password written as %XX")
	}
	return u, s.allow(u)
}

func (s *store) allow(u *url.URL) error {
	if s.Allow == nil {
		return nil
	}
	// Servers differ in which spellings of a folder's parent they follow, so none is allowed.
	climbs := strings.ContainsAny(u.Path, `\%`) && u.Scheme != "s3" || slices.ContainsFunc(strings.Split(u.Path, "/"), func(part string) bool { return strings.HasPrefix(part, "..") })
	for _, prefix := range s.Allow {
		p := address.Parse(prefix)
		if p != nil && !climbs && p.Scheme == u.Scheme && strings.EqualFold(p.Host, u.Host) && strings.HasPrefix(u.Path+"/", strings.TrimSuffix(p.Path, "/")+"/") {
			return nil
		}
	}
	return errNotAllowed
}

func (s *store) List(ctx context.Context, name string) ([]string, error) {
	u, err := s.parse(name)
	if err != nil || u.Scheme != "s3" || strings.HasSuffix(u.Path, indexfile.Suffix) {
		return []string{name}, err
	}
	prefix := u.Path[1:]
	keys, err := s.buckets.list(ctx, u.Host, prefix)
	// A prefix is an object if there is one of that name, or else a folder if there is one.
	if slices.Contains(keys, prefix) && !strings.HasSuffix(prefix, "/") {
		return []string{name}, err
	} else if slices.ContainsFunc(keys, func(key string) bool { return strings.HasPrefix(key, prefix+"/") }) {
		prefix += "/"
	}
	var found []string
	for _, key := range keys {
		below := "/" + key[min(strings.LastIndexByte(prefix, '/')+1, len(key)):]
		if strings.HasPrefix(key, prefix) && strings.HasSuffix(key, indexfile.Suffix) && !strings.Contains(below, "/.") {
			found = append(found, "s3://"+u.Host+"/"+key)
		}
	}
	return found, err
}

func (s *store) Open(ctx context.Context, name string, head []byte) (indexfile.Object, int64, error) {
	u, err := s.parse(name)
	if err != nil {
		return nil, 0, err
	}
	o := &object{get: s.web.getter(u)}
	if u.Scheme == "s3" {
		o.get = s.buckets.getter(u.Host, u.Path[1:])
	}
	err = o.open(ctx, head)
	return o, o.size, err
}
