package oracle

import (
	"bytes"
	"slices"
	"strings"
)

// A Site is a stretch of a text that matches a pattern with some errors.
type Site struct{ Start, End, Distance int }

// Same reports whether a letter of a pattern is a letter of a text.
func Same(pattern, text byte) bool { return pattern == text }

var basesOf = map[byte]string{
	'A': "A", 'C': "C", 'G': "G", 'T': "T", 'U': "T", 'R': "AG", 'Y': "CT", 'S': "CG", 'W': "AT", 'K': "GT", 'M': "AC",
	'B': "CGT", 'D': "AGT", 'H': "ACT", 'V': "ACG", 'N': "ACGT",
}

// Covers reports whether an upper-case IUPAC code of a pattern stands for all the
// bases that one of a text does.
func Covers(pattern, text byte) bool {
	return pattern == text || basesOf[text] != "" && strings.Trim(basesOf[text], basesOf[pattern]) == ""
}

// Mismatches returns every window of text within k substitutions of pattern.
func Mismatches(text, pattern []byte, k int, matches func(pattern, text byte) bool) (sites []Site) {
	for start := 0; start+len(pattern) <= len(text); start++ {
		distance := 0
		for i := 0; i < len(pattern) && distance <= k; i++ {
			if !matches(pattern[i], text[start+i]) {
				distance++
			}
		}
		if distance <= k {
			sites = append(sites, Site{start, start + len(pattern), distance})
		}
	}
	return sites
}

// Edits returns the stretches of text within k edits of pattern, less those that
// share their start or their end with a better one. Better is fewer edits, then
// fewer insertions and deletions, then shorter.
func Edits(text, pattern []byte, k int, matches func(pattern, text byte) bool) (sites []Site) {
	const substitution, indel, letter = 1 << 40, 1<<40 + 1<<20, 1
	type candidate struct {
		Site
		cost int64
	}
	var candidates []candidate
	bestFrom, bestTo := map[int]int64{}, map[int]int64{}
	for start := range text {
		// costs[i] is that of aligning pattern[:i] with text[start:end].
		costs := make([]int64, len(pattern)+1)
		for i := range costs {
			costs[i] = int64(i) * indel
		}
		for end := start + 1; end <= len(text) && slices.Min(costs)/substitution <= int64(k); end++ {
			diagonal := costs[0]
			costs[0] += indel + letter
			for i := 1; i < len(costs); i++ {
				if !matches(pattern[i-1], text[end-1]) {
					diagonal += substitution
				}
				diagonal, costs[i] = costs[i], min(diagonal+letter, costs[i]+indel+letter, costs[i-1]+indel)
			}
			if cost := costs[len(pattern)]; cost/substitution <= int64(k) {
				candidates = append(candidates, candidate{Site{start, end, int(cost / substitution)}, cost})
				keepLeast(bestFrom, start, cost)
				keepLeast(bestTo, end, cost)
			}
		}
	}
	for _, c := range candidates {
		if c.cost == bestFrom[c.Start] && c.cost == bestTo[c.End] {
			sites = append(sites, c.Site)
		}
	}
	return sites
}

func keepLeast(least map[int]int64, key int, value int64) {
	if old, ok := least[key]; !ok || value < old {
		least[key] = value
	}
}

// Maximal returns the stretches of query, of least bytes or more, that occur and
// lie within no longer one that does.
func Maximal(query []byte, least int, occurs func([]byte) bool) (ranges [][2]int) {
	end := 0
	for start := range query {
		reached := end
		for end = max(end, start); end < len(query) && occurs(query[start:end+1]); {
			end++
		}
		if end > reached && end-start >= least {
			ranges = append(ranges, [2]int{start, end})
		}
	}
	return ranges
}

// ReverseComplement returns the opposite strand of DNA in IUPAC codes of either case.
func ReverseComplement(s []byte) []byte {
	const codes, complements = "ACGTRYKMBDHVSWNacgtrykmbdhvswn", "TGCAYRMKVHDBSWNtgcayrmkvhdbswn"
	opposite := bytes.Clone(s)
	for i, b := range s {
		opposite[len(s)-1-i] = complements[strings.IndexByte(codes, b)]
	}
	return opposite
}
