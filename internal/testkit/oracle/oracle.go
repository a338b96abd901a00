// Package oracle answers queries by a plain scan, and makes the seeded inputs
// on which the index is compared with it. It shares no code with the index.
package oracle

import (
	"bytes"
	"iter"
	"math/rand/v2"
	"slices"
)

// A Hit is an occurrence. It converts to the index's own type for one.
type Hit struct {
	Document int
	Offset   int64
}

// Locate returns every occurrence of pattern, overlapping ones included, by
// document and offset.
func Locate(docs [][]byte, pattern []byte) []Hit {
	var hits []Hit
	for d, doc := range docs {
		for at := 0; at < len(doc); at++ {
			i := bytes.Index(doc[at:], pattern)
			if i < 0 {
				break
			}
			at += i
			hits = append(hits, Hit{d, int64(at)})
		}
	}
	return hits
}

// Strings yields every string over alphabet of up to maxLength bytes, from the
// empty one on.
func Strings(alphabet string, maxLength int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for length, total := 0, 1; length <= maxLength; length, total = length+1, total*len(alphabet) {
			for number := range total {
				s := make([]byte, length)
				for i := range s {
					s[i] = alphabet[number%len(alphabet)]
					number /= len(alphabet)
				}
				if !yield(s) {
					return
				}
			}
		}
	}
}

// Collection returns up to a dozen documents of about size bytes, each an edit
// of an earlier one. Over a range of seeds it has alphabets of 1 to 256 bytes,
// runs, periodic stretches, and empty, one-byte and identical documents.
func Collection(seed uint64, size int) [][]byte {
	rng := rand.New(rand.NewPCG(seed, 1))
	sigma := []int{4, 2, 256, 26, 3, 1}[seed%6]
	first := byte(rng.IntN(257 - sigma))
	random := func(n int) []byte {
		s := make([]byte, n)
		for i := range s {
			s[i] = first + byte(rng.IntN(sigma))
		}
		return s
	}
	docs := [][]byte{random(size)}
	versions := slices.Clone(docs)
	for range rng.IntN(12) {
		if rng.IntN(6) == 0 {
			docs = append(docs, random(rng.IntN(2)))
			continue
		}
		doc := slices.Clone(versions[rng.IntN(len(versions))])
		for range rng.IntN(6) {
			from := rng.IntN(len(doc) + 1)
			to := min(len(doc), from+rng.IntN(size/8+2))
			switch rng.IntN(4) {
			case 0:
				doc = slices.Delete(doc, from, to)
			case 1:
				doc = slices.Insert(doc, from, random(1+rng.IntN(4))...)
			case 2:
				doc = slices.Insert(doc, from, bytes.Repeat(random(1+rng.IntN(3)), to-from)...)
			default:
				doc = slices.Insert(doc, rng.IntN(len(doc)+1), slices.Clone(doc[from:to])...)
			}
		}
		docs, versions = append(docs, doc), append(versions, doc)
	}
	return docs
}

// Patterns returns count patterns of mixed lengths, none empty: substrings of
// the documents end to end, so that some cross a boundary, and the same with
// one byte changed.
func Patterns(seed uint64, docs [][]byte, count int) [][]byte {
	rng := rand.New(rand.NewPCG(seed, 2))
	text := append(bytes.Join(docs, nil), 'x')
	patterns := make([][]byte, count)
	for i := range patterns {
		from := rng.IntN(len(text))
		p := slices.Clone(text[from:min(len(text), from+1+rng.IntN(1<<rng.IntN(11)))])
		if rng.IntN(4) == 0 {
			p[rng.IntN(len(p))] = text[rng.IntN(len(text))] + byte(rng.IntN(2))
		}
		patterns[i] = p
	}
	return patterns
}
