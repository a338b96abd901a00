package regex

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gidx-pipe/gidx/internal/match"
)

const (
	// maxChoices bounds the strings that one part of an expression is spelled
	// out as, and those that are kept without asking which of them occur.
	maxChoices = 16
	// maxSpellings bounds the strings that are kept for one stretch.
	maxSpellings = 64
	// maxCopies bounds the copies of a repeated part that are spelled out.
	maxCopies = 32
	// minSeed is the length below which a part of an expression is taken to be
	// common, without opening the index to count it.
	minSeed = 3
	// fewHits is how many occurrences cost less to test than to narrow down.
	fewHits = 64
)

// Seeds are strings of which every match holds at least one.
type Seeds struct {
	// Strings are those that occur in the text.
	Strings [][]byte
	// Hits is the sum of their occurrences.
	Hits int64
	// Exact says that each occurrence is a match.
	Exact bool
}

// A Counter returns the occurrences of each string. It may refuse with an error.
type Counter func(strings [][]byte) ([]int64, error)

// Seeds returns the rarest seeds that it finds for a text with some kinds of
// document, or nil if the expression has none. Seeds for lines hold no line feed.
func (e *Expr) Seeds(kinds match.Kinds, forLines bool, count Counter) (*Seeds, error) {
	if e.bytewise() { // the index itself ignores case in sequences
		kinds = match.Plain
	}
	union := &Seeds{Exact: kinds != match.Plain|match.Sequence}
	for _, kind := range []match.Kinds{match.Plain, match.Sequence} {
		if kinds&kind == 0 {
			continue
		}
		p := planner{count: count, bytewise: e.bytewise(), upperOnly: kind == match.Sequence, lineFeeds: e.Overlaps() && !forLines, fixed: e.Fixed}
		found := p.seeds(e.tree(kind))
		if found == nil || p.err != nil {
			return nil, p.err
		}
		union.add(found)
	}
	return union, nil
}

func (s *Seeds) add(other *Seeds) {
	s.Strings = append(s.Strings, other.Strings...)
	s.Hits = min(s.Hits+min(other.Hits, all), all)
	s.Exact = s.Exact && other.Exact
}

// A planner looks for seeds, with the help of the index's counts.
type planner struct {
	count     Counter
	err       error // the first of count's
	fixed     bool
	bytewise  bool
	upperOnly bool // the text has no a to z
	lineFeeds bool // a match may hold them
}

// A part is a part of a concatenation. It matches one of a few strings, or else
// is complex.
type part struct {
	choices []string
	complex bool
	node    *node // for a complex part that may have seeds of its own
	// loose says that it does not match wherever one of its choices stands.
	loose bool
}

// seeds returns the rarest seeds of a node, or nil.
func (p *planner) seeds(n *node) *Seeds {
	if n.op == opAlternate {
		sum := &Seeds{Exact: true}
		for _, sub := range n.subs {
			found := p.seeds(sub)
			if found == nil {
				return nil
			}
			sum.add(found)
		}
		return sum
	}
	parts := p.appendParts(nil, n)
	var best *Seeds
	for at := 0; at < len(parts) && p.err == nil && (best == nil || best.Hits > 0); {
		var found *Seeds
		used := 1
		if !parts[at].complex {
			found, used = p.spell(parts[at:])
		} else if parts[at].node != nil {
			found = p.seeds(parts[at].node)
		}
		if found != nil && (best == nil || found.Hits < best.Hits) {
			best = found
			best.Exact = best.Exact && used == len(parts) && !parts[at].loose
		}
		at += used
	}
	return best
}

// appendParts appends what a node is a concatenation of.
func (p *planner) appendParts(dst []part, n *node) []part {
	switch n.op {
	case opLiteral:
		for _, r := range n.runes {
			spellings := []rune{r}
			if n.fold {
				spellings = cases(r)
			}
			dst = append(dst, p.character(spellings))
		}
	case opClass:
		if members, few := n.members(); few {
			return append(dst, p.character(slices.DeleteFunc(members, isStray)))
		}
		return append(dst, part{complex: true})
	case opAssert:
		return append(dst, part{choices: []string{""}, loose: true})
	case opConcat:
		for _, sub := range n.subs {
			dst = p.appendParts(dst, sub)
		}
	case opAlternate:
		return append(dst, p.alternatives(n))
	case opRepeat:
		for range min(n.least, maxCopies) {
			dst = p.appendParts(dst, n.subs[0])
		}
		if n.most != n.least || n.least > maxCopies {
			dst = append(dst, part{complex: true})
		}
	}
	return dst
}

// character returns the part that matches one of some characters.
func (p *planner) character(members []rune) part {
	var one part
	for _, r := range members {
		switch {
		case r == '\n' && !p.lineFeeds, p.upperOnly && 'a' <= r && r <= 'z':
		case p.bytewise:
			one.choices = append(one.choices, string([]byte{byte(r)}))
		case isStray(r): // the same byte may also stand within a character
			one.choices, one.loose = append(one.choices, string([]byte{byte(r - strayBase)})), true
		case utf8.ValidRune(r):
			one.choices = append(one.choices, string(r))
		}
	}
	return one
}

// alternatives returns the part for an alternation.
func (p *planner) alternatives(n *node) part {
	var union part
	for _, sub := range n.subs {
		spelled := []string{""}
		for _, next := range p.appendParts(nil, sub) {
			if next.complex || len(union.choices)+len(spelled)*len(next.choices) > maxChoices {
				return part{complex: true, node: n}
			}
			spelled = product(spelled, next.choices)
			union.loose = union.loose || next.loose
		}
		union.choices = append(union.choices, spelled...)
	}
	return union
}

// product returns each of the starts followed by each of the ends.
func product(starts, ends []string) []string {
	joined := make([]string, 0, len(starts)*len(ends))
	for _, start := range starts {
		for _, end := range ends {
			joined = append(joined, start+end)
		}
	}
	return joined
}

// spell lists the strings that the first parts can match, for as many parts as
// keep the list short, and returns how many those are. Whenever the list grows
// long it drops the strings that the text lacks. So a word in any case costs a
// few counts for each letter, and not one for each of its 2^m spellings.
func (p *planner) spell(parts []part) (found *Seeds, used int) {
	end := slices.IndexFunc(parts, func(next part) bool { return next.complex })
	if end < 0 {
		end = len(parts)
	}
	// A short string is unlikely to be rare, and is the slowest to count.
	if narrow, long := narrowStart(parts[:end]); !long && !p.fixed {
		return nil, max(narrow, 1)
	}
	spelled, exact := []string{""}, true
	for used < end && p.err == nil {
		// Parts that have one spelling are added together, in linear time.
		var shared strings.Builder
		for ; used < end && len(parts[used].choices) == 1; used++ {
			shared.WriteString(parts[used].choices[0])
			exact = exact && !parts[used].loose
		}
		spelled = product(spelled, []string{shared.String()})
		if used == end {
			break
		}
		next := parts[used]
		if len(spelled)*len(next.choices) > maxChoices && !slices.Contains(spelled, "") {
			var hits int64
			spelled, hits = p.occurring(spelled)
			if hits <= fewHits && !next.isNarrow() {
				break
			}
		}
		if len(spelled) > maxSpellings {
			break
		}
		spelled, exact = product(spelled, next.choices), exact && !next.loose
		used++
	}
	if slices.Contains(spelled, "") {
		return nil, max(used, 1)
	}
	found = &Seeds{Exact: exact}
	spelled, found.Hits = p.occurring(spelled)
	for _, s := range spelled {
		found.Strings = append(found.Strings, []byte(s))
	}
	return found, max(used, 1)
}

// isNarrow reports whether a part matches in few places: it is one letter in
// any of its cases, or some longer strings.
func (next part) isNarrow() bool {
	const casesOfALetter = 3
	return len(next.choices) <= casesOfALetter || !slices.ContainsFunc(next.choices, func(s string) bool { return len(s) < 2 })
}

// narrowStart returns how many of the first parts are narrow, and whether they
// match at least minSeed bytes.
func narrowStart(parts []part) (count int, long bool) {
	length := 0
	for ; count < len(parts) && parts[count].isNarrow(); count++ {
		shortest := minSeed
		for _, choice := range parts[count].choices {
			shortest = min(shortest, len(choice))
		}
		length += shortest
	}
	return count, length >= minSeed
}

// occurring keeps the strings that the text holds, once each, and adds up their
// occurrences.
func (p *planner) occurring(list []string) (kept []string, hits int64) {
	slices.Sort(list)
	list = slices.Compact(list)
	texts := make([][]byte, len(list))
	for i, s := range list {
		texts[i] = []byte(s)
	}
	var counts []int64
	if p.err == nil {
		counts, p.err = p.count(texts)
	}
	for i, count := range counts {
		if count > 0 {
			kept, hits = append(kept, list[i]), min(hits+min(count, all), all)
		}
	}
	return kept, hits
}
