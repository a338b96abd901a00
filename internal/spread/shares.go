// Package spread runs a search on the workers of a queue.
//
// The command cuts the index into shares (this file), and asks the same question of each (searches.go).
// A worker opens the files of a share itself (worker.go), and answers with numbers and texts (codec.go),
// which the command reads in the order of the shares (link.go). It alone labels, groups and prints them,
// with the code of a local search, and so the output is the same.
package spread

import (
	"path/filepath"
	"slices"
	"sort"

	"github.com/gidx-pipe/gidx/internal/text/address"
	"github.com/gidx-pipe/gidx/stages/query"
)

// A share is a run of documents that one worker searches at a time.
type share struct {
	// Parts are the files that hold it. Its documents are numbered from the start of the first.
	Parts []query.Part
	// Selected has the runs of them that are searched, each from one up to another.
	Selected [][2]int
}

// base is what turns the number of a document in the share into that in the index.
func (s *share) base() int { return s.Parts[0].First }

// A share should be worth the fixed cost of a task. So neighbouring segments make one until their grammars
// have leastShare symbols, unless that leaves fewer than fewestShares.
const leastShare, fewestShares = 256 << 10, 16

// cutsOf returns the documents at which shares start, and then the end of the last. No cut goes through
// a document, or through one of the samples.
func cutsOf(stats query.Stats, samples []query.Sample) []int {
	cuts, size, end := []int{0}, int64(0), 0
	for _, s := range stats.Segments {
		cut := s.FirstDocument
		if i := query.SampleOf(samples, cut); i >= 0 {
			cut = samples[i].First
		}
		if s.FirstDocument == end && cut > cuts[len(cuts)-1] && size >= min(leastShare, stats.GrammarSize/fewestShares) {
			cuts, size = append(cuts, cut), 0
		}
		size, end = size+s.GrammarSize, s.FirstDocument+s.Documents
	}
	return append(cuts, stats.Documents)
}

// shares returns those that have a selected document.
func (c *Cluster) shares(samples []query.Sample) (shares []share, _ error) {
	stats, err := c.Index.Stats()
	parts, cuts := c.Index.Parts(), cutsOf(stats, samples)
	for i := 0; i < len(parts) && err == nil; i++ {
		if !address.Is(parts[i].Name) {
			parts[i].Name, err = filepath.Abs(parts[i].Name)
		}
	}
	partOf := func(document int) int {
		return sort.Search(len(parts), func(i int) bool { return parts[i].First > document }) - 1
	}
	for i, to := range cuts[1:] {
		first, _ := slices.BinarySearch(c.Documents, cuts[i])
		last, _ := slices.BinarySearch(c.Documents, to)
		if first == last {
			continue
		}
		s := share{Parts: parts[partOf(c.Documents[first]) : partOf(c.Documents[last-1])+1]}
		for _, document := range c.Documents[first:last] {
			if document -= s.base(); s.Selected == nil || s.Selected[len(s.Selected)-1][1] != document {
				s.Selected = append(s.Selected, [2]int{document, document})
			}
			s.Selected[len(s.Selected)-1][1]++
		}
		shares = append(shares, s)
	}
	return shares, err
}
