package catalog

import (
	"hash/maphash"
	"math/bits"
	"strings"

	"github.com/gidx-pipe/gidx/stages/query"
)

// Tests lower both.
var (
	// keptBytes bounds the names that a directory holds, since in an index they
	// share their bytes.
	keptBytes = 64 << 20
	// hashMask is all ones, unless names are to collide.
	hashMask = ^uint64(0)
)

// A directory is a hash table of an index's documents by name, in 17 bytes for
// each. Links are a document's number plus one, and 0 ends a chain.
type directory struct {
	seed    maphash.Seed
	buckets []uint32 // the first link of each chain, which ascends
	next    []uint32 // by document, as are the rest
	hashes  []uint32
	shared  []bool // another has the same bucket and hash

	names  strings.Builder // of the first documents, end to end
	starts []uint32        // of each of those, and the end of the last
}

func readDirectory(index *query.Index) (*directory, error) {
	n := index.NumDocuments()
	d := &directory{
		seed: maphash.MakeSeed(), buckets: make([]uint32, n+1), next: make([]uint32, n), hashes: make([]uint32, n),
		shared: make([]bool, n), starts: make([]uint32, 1, n+1),
	}
	for document := range n {
		name, err := index.Name(document)
		if err != nil {
			return nil, err
		}
		if len(d.starts) > document && d.names.Len()+len(name) <= keptBytes {
			d.names.WriteString(name)
			d.starts = append(d.starts, uint32(d.names.Len()))
		}
		d.next[document], d.hashes[document] = d.hash(name) // linked in a loop of its own, where cache misses overlap
	}
	for document := n - 1; document >= 0; document-- {
		first := &d.buckets[d.next[document]]
		if twin := d.seek(*first, d.hashes[document]); twin != 0 {
			d.shared[document], d.shared[twin-1] = true, true
		}
		d.next[document], *first = *first, uint32(document+1)
	}
	return d, nil
}

// name returns a document's name, if it was kept.
func (d *directory) name(document int) (name string, kept bool) {
	if d == nil || document+1 >= len(d.starts) {
		return "", false
	}
	return d.names.String()[d.starts[document]:d.starts[document+1]], true
}

func (d *directory) hash(name string) (bucket, hash uint32) {
	sum := maphash.String(d.seed, name) & hashMask
	high, _ := bits.Mul64(sum, uint64(len(d.buckets)))
	return uint32(high), uint32(sum)
}

// seek returns the first link with a hash, from link on.
func (d *directory) seek(link, hash uint32) uint32 {
	for link != 0 && d.hashes[link-1] != hash {
		link = d.next[link-1]
	}
	return link
}

// candidates returns, in order, all documents of a name, and rarely others.
func (d *directory) candidates(name string) (documents []int) {
	bucket, hash := d.hash(name)
	for link := d.seek(d.buckets[bucket], hash); link != 0; link = d.seek(d.next[link-1], hash) {
		documents = append(documents, int(link-1))
	}
	return documents
}
