package inexact

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/match"
	"github.com/gidx-pipe/gidx/internal/succinct/buckets"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

const (
	// A filter compares wordLetters letters at once, of which lookBack lie before
	// the start of a piece.
	wordLetters = 32
	lookBack    = 12
	// longestKey is the most letters by which pieces are looked up.
	longestKey = 11
	// widestBand is the most edits with which a word still rules much out.
	widestBand = 4
)

// classOf sorts all bytes into four classes, so that a letter takes two bits.
// Each base has a class of its own. Merging letters can only hide a mismatch, so
// comparing classes never loses a match, in any alphabet.
var classOf = func() (classes [256]uint8) {
	for b := range classes {
		classes[b] = uint8(b^b>>2) & 3 // the same for both cases of a letter
		if bases := dna.Bases(byte(b)); bases != 0 {
			classes[b] = uint8(bits.TrailingZeros8(bases))
		}
	}
	return classes
}()

// A filter finds the places in a text where a piece of some pattern may start,
// for any number of patterns in one pass. It looks up the classes of the next few
// letters in a table of the pieces, and then compares a word of the text around
// them with the same part of each piece's pattern.
type filter struct {
	keyLetters int
	starts     []uint32 // for each key, and one more: its first entry
	entries    []entry
	anchors    []int32 // for each entry: its place in pieces
	pieces     []piece
	// tolerance is how many letters of an entry may differ from the text, and
	// band by how many places they may be shifted.
	tolerance, band int
}

// An entry holds the classes of a pattern's letters around the start of a piece,
// and in care the low bit of each letter that counts.
type entry struct{ word, care uint64 }

// A piece is the part of a pattern from an anchor to end.
type piece struct {
	match.Anchor
	end int
}

// classSets returns, for each letter of a pattern, a bit for each class it matches.
func (l *letters) classSets(dst []uint8, pattern []byte) []uint8 {
	for _, letter := range pattern {
		var set uint8
		for _, b := range l.lists[letter] {
			set |= 1 << classOf[b]
		}
		dst = append(dst, set)
	}
	return dst
}

// keySets returns the classes that each letter of a piece's key may have. Past
// the piece's end that is any class.
func (m *Matcher) keySets(dst []uint8, p piece, keyLetters int) []uint8 {
	dst = m.lettersOf(p.Pattern).classSets(dst, m.patterns[p.Pattern].Text[p.Offset:min(p.end, p.Offset+keyLetters)])
	for len(dst) < keyLetters {
		dst = append(dst, 0xf)
	}
	return dst
}

// chooseKeyLetters returns the length of the keys, and the entries that it gives.
// Longer keys have fewer chance hits, but a piece that is shorter than the key,
// or degenerate, needs an entry for every key that it fits.
func (m *Matcher) chooseKeyLetters(pieces []piece) (keyLetters, entries int) {
	var totals [longestKey + 1]int
	var sets []uint8
	for _, p := range pieces {
		keys := 1
		sets = m.keySets(sets[:0], p, longestKey)
		for i, set := range sets {
			keys *= bits.OnesCount8(set)
			totals[i+1] += keys
		}
	}
	keyLetters = 1
	for keyLetters < longestKey && totals[keyLetters+1] <= 4*len(pieces)+1024 && 1<<(2*keyLetters) < 16*len(pieces)+1024 {
		keyLetters++
	}
	return keyLetters, totals[keyLetters]
}

func (m *Matcher) pieces() []piece {
	pieces := make([]piece, 0, len(m.patterns)*(m.K+1))
	for pattern := range m.patterns {
		previous, count := -1, m.filterPieces(pattern)
		for i := range count {
			from, to := m.piece(pattern, i, count)
			pieces = append(pieces, piece{match.Anchor{Pattern: pattern, Offset: from, Previous: previous}, to})
			previous = from
		}
	}
	return pieces
}

func (m *Matcher) newFilter() *filter {
	f := &filter{pieces: m.pieces(), tolerance: m.K}
	if m.Edits {
		f.band = m.K
	}
	if m.wide() {
		f.tolerance, f.band = 0, 0 // only the piece itself is compared
	}
	keyLetters, entries := m.chooseKeyLetters(f.pieces)
	f.keyLetters, f.entries, f.anchors = keyLetters, make([]entry, entries), make([]int32, entries)

	// The entries are put in the order of their keys.
	sort := buckets.New(1 << (2 * keyLetters))
	var keys []uint32
	for _, p := range f.pieces {
		keys = m.keysOf(keys, p, keyLetters)
		for _, key := range keys {
			sort.Count(key)
		}
	}
	sort.Sum()
	for number, p := range f.pieces {
		e := m.entryOf(p, f.band)
		keys = m.keysOf(keys, p, keyLetters)
		for _, key := range keys {
			at := sort.Place(key)
			f.entries[at], f.anchors[at] = e, int32(number)
		}
	}
	f.starts = sort.Starts()
	return f
}

// keysOf returns, in the room of keys, every key that a piece fits.
func (m *Matcher) keysOf(keys []uint32, p piece, keyLetters int) []uint32 {
	var room [longestKey]uint8
	keys = append(keys[:0], 0)
	for i, set := range m.keySets(room[:0], p, keyLetters) {
		// The keys so far take the letter's first class, and copies of them the others.
		shorter := len(keys)
		for others := set & (set - 1); others != 0; others &= others - 1 {
			for _, key := range keys[:shorter] {
				keys = append(keys, key|uint32(bits.TrailingZeros8(others))<<(2*i))
			}
		}
		for j := range shorter {
			keys[j] |= uint32(bits.TrailingZeros8(set)) << (2 * i)
		}
	}
	return keys
}

// entryOf returns the entry of a piece. A letter that matches several classes
// does not count. Nor do those that a shift could take out of the word.
func (m *Matcher) entryOf(p piece, band int) (e entry) {
	text := m.patterns[p.Pattern].Text
	from, to := max(0, p.Offset-lookBack+band), min(len(text), p.Offset-lookBack+wordLetters-band)
	if m.Edits && band == 0 {
		from, to = p.Offset, min(to, p.end)
	}
	var room [wordLetters]uint8
	for i, set := range m.lettersOf(p.Pattern).classSets(room[:0], text[from:to]) {
		if shift := 2 * (from + i - p.Offset + lookBack); set&(set-1) == 0 {
			e.word |= uint64(bits.TrailingZeros8(set)) << shift
			e.care |= 1 << shift
		}
	}
	return e
}

// FindCost implements [match.Seeded].
func (m *Matcher) FindCost() float64 {
	if m.byPlanes() {
		return m.planesCost()
	}
	return m.filterCost()
}

// filterCost is the FindCost of a scan for pieces. Each byte takes a look-up, and a
// comparison for each entry of its key. With edits, or with more mismatches than half a
// word has letters, many of those lead to a check.
func (m *Matcher) filterCost() float64 {
	keyLetters, entries := m.chooseKeyLetters(m.pieces())
	perByte, perEntry := 5.0, 3.0
	if m.wide() {
		perEntry = hitCost
		for pattern := range m.patterns {
			if m.filterPieces(pattern) == 0 {
				perByte += float64(m.columnCost(pattern))
			}
		}
	} else if m.Edits {
		perEntry = 5 * float64((m.K+1)*(m.K+1))
	} else if m.K >= wordLetters/2 {
		perEntry = float64(mismatchCost * m.K)
	}
	return perByte + perEntry*float64(entries)/float64(int(1)<<(2*keyLetters))
}

// NewFinder implements [match.Matcher].
func (m *Matcher) NewFinder() match.Finder {
	if m.wide() {
		return (&wideFinder{Matcher: m, plan: m.widePlan()}).find
	}
	if m.byPlanes() {
		return m.newPlanesFinder()
	}
	f, c := m.filter(), &checker{Matcher: m}
	var candidates []candidate
	return func(dst []match.Match, text []byte) []match.Match {
		before := len(dst)
		for from := 0; from < len(text); {
			candidates, from = f.candidates(candidates[:0], text, from)
			for _, k := range candidates {
				found, verdict := c.Check(f.pieces[f.anchors[k.entry]].Anchor, match.Window{Text: text, At: k.at})
				if verdict == match.Accepted {
					dst = append(dst, found)
				}
			}
		}
		// A match is found once for each run of its pieces that are exact.
		return sortAndCompact(dst, before)
	}
}

// sortAndCompact sorts the matches from an index on, and drops their repeats.
func sortAndCompact(matches []match.Match, from int) []match.Match {
	if len(matches)-from < 2 {
		return matches
	}
	slices.SortFunc(matches[from:], func(a, b match.Match) int { return cmp.Or(a.Pattern-b.Pattern, a.Start-b.Start) })
	return matches[:from+len(slices.Compact(matches[from:]))]
}

// A candidate is an entry that fits the text at an offset.
type candidate struct {
	entry uint32
	at    int
}

// mostCandidates is about how many candidates are gathered at a time.
const mostCandidates = 1 << 12

// candidates appends those from an offset on, and returns the offset it got to.
func (f *filter) candidates(dst []candidate, text []byte, from int) ([]candidate, int) {
	// The word slides over the text: the newest letter enters at its top, and the
	// key lies lookBack letters above its bottom. Past the text's ends it has zeros.
	const ahead = wordLetters - lookBack - 1
	var word uint64
	for i := max(0, from-lookBack); i < from+ahead; i++ {
		word >>= 2
		if i < len(text) {
			word |= uint64(classOf[text[i]]) << 62
		}
	}
	keyMask := uint64(1)<<(2*f.keyLetters) - 1
	at := from
	for ; at < len(text) && len(dst) < mostCandidates; at++ {
		word >>= 2
		if at+ahead < len(text) {
			word |= uint64(classOf[text[at+ahead]]) << 62
		}
		key := word >> (2 * lookBack) & keyMask
		first := f.starts[key]
		for i, e := range f.entries[first:f.starts[key+1]] {
			differ := e.word ^ word
			if bits.OnesCount64((differ|differ>>1)&e.care) <= f.tolerance || f.band > 0 && e.fitsShifted(word, f.band) {
				dst = append(dst, candidate{first + uint32(i), at})
			}
		}
	}
	return dst, at
}

// fitsShifted reports whether an entry may be within k edits of a word of text.
//
// With k edits, the pattern falls into at most k+1 runs that match the text at
// some shift of up to k, with at most one letter between two runs. Taking the
// longest run at any shift each time gets at least as far. This is the bound of
// Alser et al., "SneakySnake" (2020).
func (e entry) fitsShifted(word uint64, k int) bool {
	var room [2*widestBand + 1]uint64
	mismatches := room[:2*k+1] // for each shift: the low bit of each letter that differs
	word = bits.RotateLeft64(word, 2*k)
	for i := range mismatches {
		differ := e.word ^ word
		mismatches[i] = (differ | differ>>1) & e.care
		word = bits.RotateLeft64(word, -2)
	}
	ahead := ^uint64(0) // the letters that no run has passed
	for range k + 1 {
		// A run covers the bits up to its first mismatch, and the longest covers the
		// others. One that has no mismatch left covers all.
		var covered uint64
		for _, m := range mismatches {
			m &= ahead
			covered |= m ^ (m - 1)
		}
		ahead = ^covered
	}
	return ahead == 0
}
