package update

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/hashicorp/go-hclog"
	"github.com/zeebo/xxh3"

	"github.com/gidx-pipe/gidx/internal/index/document"
	"github.com/gidx-pipe/gidx/internal/input"
)

// knownStarts finds the old files with which a new one starts, in one pass over the new.
type knownStarts struct {
	digests map[document.Digest]bool
	// sizes lists those of the old files by their heads. The short ones have none.
	sizes map[[4]byte][]int64
}

func (k *knownStarts) add(d document.Digest) {
	if k.digests == nil {
		k.digests, k.sizes = map[document.Digest]bool{}, map[[4]byte][]int64{}
	}
	k.digests[d], k.sizes[d.Head] = true, append(k.sizes[d.Head], d.Size)
}

func (k *knownStarts) sort() {
	for _, sizes := range k.sizes {
		slices.Sort(sizes)
	}
}

// hasher returns one that adds to starts each known digest that it passes.
func (k *knownStarts) hasher(starts *[]document.Digest) *document.Hasher {
	h := &document.Hasher{At: func(d document.Digest) int64 {
		if k.digests[d] {
			*starts = append(*starts, d)
		}
		sizes := k.sizes[d.Head]
		if i, _ := slices.BinarySearch(sizes, d.Size+1); i < len(sizes) {
			return sizes[i]
		}
		return math.MaxInt64
	}}
	_, _ = h.Write(nil) // which even an empty file starts with
	return h
}

// contents is what the survey keeps of a file's documents.
type contents struct {
	source    string
	text      int64
	sequences bool
	isPage    bool // it starts as HTML or XML does
	// These have the keyOf each document, and the outlineOf each sequence.
	documents, outlines []uint64
}

// keyOf is the same for documents with the same header and text.
func keyOf(header string, text *xxh3.Hasher) uint64 { return xxh3.HashStringSeed(header, text.Sum64()) }

func isPage(start []byte) bool {
	start = bytes.ToLower(bytes.TrimSpace(start[:min(len(start), 256)]))
	return bytes.HasPrefix(start, []byte("<html")) || bytes.HasPrefix(start, []byte("<!doctype")) || bytes.HasPrefix(start, []byte("<?xml"))
}

// Survey reads some units, and returns their stream, which is closed. It logs nothing,
// since whatever is added is read again.
func (u *Update) Survey(ctx context.Context, c input.Config, units []input.Unit) (*input.Stream, error) {
	stream, err := input.Open(hclog.WithContext(ctx, hclog.NewNullLogger()), c.Choosing(units, func(*document.File) input.Choice {
		a := new(arrival)
		u.arrivals = append(u.arrivals, a)
		return input.Choice{Hasher: u.known.hasher(&a.starts)}
	}))
	if err != nil {
		return nil, err
	}
	defer stream.Close() //nolint:errcheck // it was only read
	var text xxh3.Hasher
	for buffer := make([]byte, 128<<10); ; text.Reset() {
		if err := stream.Next(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		c := &u.arrivals[len(u.arrivals)-1].contents
		for err = nil; err == nil; {
			var n int
			n, err = stream.Read(buffer)
			c.isPage = c.isPage || c.text == 0 && isPage(buffer[:n])
			c.text += int64(n)
			_, _ = text.Write(buffer[:n]) // it cannot fail
		}
		if !errors.Is(err, io.EOF) {
			return nil, err
		}
		info := stream.Info()
		c.source, c.sequences, c.documents = info.Source, info.Sequence, append(c.documents, keyOf(info.Header, &text))
		if info.Sequence {
			c.outlines = append(c.outlines, outlineOf(&info))
		}
	}
	for i, f := range stream.Files() {
		u.arrivals[i].File, u.arrivals[i].place = f, u.placeOf(&f)
	}
	u.findStart()
	return stream, nil
}

// hasDocumentsOf reports whether an arrival has every document of an old file.
func (u *Update) hasDocumentsOf(a *arrival, old *stored) (bool, error) {
	left := map[uint64]int{}
	for _, key := range a.documents {
		left[key]++
	}
	for number := range old.Records {
		key, err := u.keyOfDocument(number)
		if left[key]--; left[key] < 0 || err != nil {
			return false, err
		}
	}
	return true, nil
}

func (u *Update) keyOfDocument(number int) (uint64, error) {
	d, err := u.index.Document(number)
	if err != nil {
		return 0, err
	}
	var text xxh3.Hasher
	var to io.Writer = &text
	if d.Sequence {
		to = upperCase{to}
	}
	_, err = io.Copy(to, d.NewReader())
	return keyOf(d.Header, &text), err
}

// upperCase passes on a sequence as it is indexed, and changes it in place.
type upperCase struct{ io.Writer }

func (u upperCase) Write(p []byte) (int, error) {
	return u.Writer.Write(document.AppendUpper(p[:0], p))
}
