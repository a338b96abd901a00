package chunk

import "slices"

// Phrases have about eight tokens.
const (
	phraseBits     = 3
	shortestPhrase = 2
	longestPhrase  = 64
)

// A sequence holds the documents as tokens. Each level cuts the tokens of the
// one below into phrases. A level costs a little compression, as Re-Pair cannot
// look across its cuts, so one is added only when the top grows long.
type sequence struct {
	flat    int
	phrases table[token]
	levels  [][]token // the unfinished phrase of each level
	top     []token
	ends    []uint32 // in top, of each document that is not empty
	// earlier is the size of top just after the last level was added.
	earlier int
}

// push appends a token to a level.
func (s *sequence) push(level int, t token) {
	for ; level < len(s.levels); level++ {
		phrase := append(s.levels[level], t)
		s.levels[level] = phrase
		if !endsPhrase(phrase) {
			return
		}
		t = s.closePhrase(level)
	}
	s.top = append(roomFor(s.top, 1), t)
}

// endsPhrase cuts after a token by its hash, but not inside a repetition of
// one token, which would leave phrases too short to shrink it much.
func endsPhrase(phrase []token) bool {
	n := len(phrase)
	if n < shortestPhrase {
		return false
	}
	h := uint64(phrase[n-1]+1) * mixer
	h = (h ^ h>>32) * mixer
	return n == longestPhrase || h>>(64-phraseBits) == 0 && phrase[n-1] != phrase[n-2]
}

func (s *sequence) closePhrase(level int) token {
	phrase := s.levels[level]
	s.levels[level] = phrase[:0]
	if len(phrase) == 1 {
		return phrase[0]
	}
	var hash uint64
	for _, t := range phrase {
		hash = (hash ^ hash>>32 + uint64(t) + 1) * mixer
	}
	return tokenOf(phraseKind, s.phrases.intern(phrase, hash, slices.Equal))
}

func (s *sequence) endDocument() { s.flush(0) }

// flush ends the document in the levels from the given one up.
func (s *sequence) flush(level int) {
	for ; level < len(s.levels); level++ {
		if len(s.levels[level]) > 0 {
			s.push(level+1, s.closePhrase(level))
		}
	}
	if len(s.top) > s.closed() {
		s.ends = append(s.ends, uint32(len(s.top)))
	}
}

// closed returns how much of top belongs to documents that have ended.
func (s *sequence) closed() int {
	if len(s.ends) == 0 {
		return 0
	}
	return int(s.ends[len(s.ends)-1])
}

// deepen adds a level if the top is long. The top at least doubles between
// levels, so the passes over it take linear time in all.
func (s *sequence) deepen() {
	if len(s.top)-len(s.ends) <= s.flat || len(s.top) < 2*s.earlier {
		return
	}
	level, top, ends := len(s.levels), s.top, s.ends
	s.levels = append(s.levels, nil)
	s.top, s.ends = top[:0], ends[:0] // writing never overtakes reading
	for i, t := range top {
		s.push(level, t)
		if len(ends) > 0 && int(ends[0]) == i+1 {
			ends = ends[1:]
			s.flush(level)
		}
	}
	s.earlier = len(s.top)
}
