package align

import (
	"math"
	"math/bits"
	"slices"

	"github.com/gidx-pipe/gidx/internal/succinct/buckets"
	"github.com/gidx-pipe/gidx/internal/system/huge"
	"github.com/gidx-pipe/gidx/internal/system/simd"
	"github.com/gidx-pipe/gidx/internal/text/dna"
)

// A seed is a word that a query shares with the text, and that extends without gaps to some score.

const (
	// wordSize is that of blastn.
	wordSize = 11
	// flank is how many bases on each side of a word are compared before the query is read.
	flank = 8
	// batchBases bounds the queries that share a pass over the text.
	batchBases = 1 << 23
	// maxRepeats is how often a query's word counts. It keeps a query of low complexity from
	// meeting such a text on every diagonal.
	maxRepeats = 8
	// leastSeed is the score of a seed for the shortest alignments.
	leastSeed = 28
	// ungappedDrop ends an extension without gaps.
	ungappedDrop = 16
)

// shortest returns about how long an alignment of a query must be.
func (q *Queries) shortest(query int) int {
	length := int(float64(len(q.texts[query])) * q.MinCoverage / 100)
	if length = max(length, q.Shortest); q.MinIdentity < 80 { // seeds are then as scarce as in a much shorter one
		length /= 4
	}
	return length
}

// seedScore returns what a seed of a query must score.
func (q *Queries) seedScore(query int) int {
	return min(leastSeed+q.shortest(query)/32, leastScore)
}

// stride returns the distance between the words of a query that are looked for. A long query
// shares many with any text that is like it: at 80 % identity, six or more of those that are taken.
func (q *Queries) stride(query int) int { return 1 << min(bits.Len(uint(q.shortest(query)/200)), 3) }

// A batch is some queries, with the table of their words.
type batch struct {
	first int
	// text has the queries with a separator around each, and then the reverse complement of all
	// that. Starts has where each begins in the first half, and where a next would.
	text   []byte
	starts []int
	scores []int

	present *wordSet
	// The entries are sorted by the hash of their words, and buckets has where those of each start.
	entries []entry
	buckets []uint32
	shift   uint
}

// These stand between queries, and between texts. No extension crosses one.
const separator, textSeparator = '\n', 0

func (q *Queries) makeBatches() (batches []*batch) {
	for next := 0; next < len(q.texts); {
		b := &batch{first: next, text: []byte{separator}}
		for ; next < len(q.texts) && len(b.text) < batchBases; next++ {
			b.starts, b.scores = append(b.starts, len(b.text)), append(b.scores, q.seedScore(next))
			b.text = append(append(b.text, q.texts[next]...), separator)
		}
		b.starts = append(b.starts, len(b.text))
		b.fill(q)
		b.text = append(b.text, b.text...)
		dna.ReverseComplement(b.text[len(b.text)/2:])
		batches = append(batches, b)
	}
	return batches
}

// An entry is a word at an offset of a text, with its flanks, in two bits for each base. So that
// one look-up serves both strands, the word is the lesser of itself and its reverse complement,
// and then a bit that says which.
type entry struct{ word, flanks, at uint32 }

// A wordSet has a bit for each word.
type wordSet [1 << (2*wordSize - 6)]uint64

// A reading is a word with its flanks, as a text has them, and the offset of the word.
type reading struct {
	bases uint64
	at    uint32
}

const wordMask = 1<<(2*wordSize) - 1

// listReadings puts in dst those of a text whose words are in a set. It reads unknown bases as A.
// This runs for every base of the text, and has no branch that depends on one.
func listReadings(dst []reading, text []byte, set *wordSet) []reading {
	n, bases := 0, uint64(0)
	dst = slices.Grow(dst[:0], len(text)+flank+1)[:len(text)+flank+1]
	for i, b := range text {
		bases = bases<<2 | uint64(baseCodes[b]&3)
		dst[n] = reading{bases, uint32(i + 1 - flank - wordSize)}
		word := bases >> (2 * flank) & wordMask
		n += int(set[word>>6] >> (word & 63) & 1)
	}
	for i := len(text); i < len(text)+flank; i++ {
		if bases <<= 2; set.has(bases >> (2 * flank) & wordMask) {
			dst[n], n = reading{bases, uint32(i + 1 - flank - wordSize)}, n+1
		}
	}
	// The first few would start before the text.
	early := 0
	for early < n && int32(dst[early].at) < 0 {
		early++
	}
	return append(dst[:0], dst[early:n]...)
}

func (s *wordSet) has(word uint64) bool { return s[word>>6]>>(word&63)&1 != 0 }

// opposite returns the reverse complement of a reading's bases.
func (r reading) opposite() uint64 {
	const pairs, nibbles = 0x3333333333333333, 0x0f0f0f0f0f0f0f0f
	x := bits.ReverseBytes64(^r.bases)
	x = x>>4&nibbles | x&nibbles<<4
	return (x>>2&pairs | x&pairs<<2) >> (64 - 2*(wordSize+2*flank))
}

func (r reading) entry() entry {
	bases, opposite := r.bases, r.opposite()
	word := uint32(bases>>(2*flank)&wordMask) << 1
	if other := uint32(opposite>>(2*flank)&wordMask)<<1 | 1; other < word {
		word, bases = other, opposite
	}
	return entry{word, uint32(bases>>(2*wordSize))&^(1<<(2*flank)-1) | uint32(uint16(bases)), r.at}
}

// chunk is how many words of the text are looked up together.
const chunk = 128

// keepAlike filters pairs, each the place of an entry and in its low byte that of a word. It keeps
// those whose words are the same and whose flanks differ as little as those in an alignment mostly do,
// on both sides or, since there may be a gap, on one. By chance, 1 in 400 flanks do.
func keepAlike(pairs []uint64, entries []entry, words *[chunk]entry) []uint64 {
	kept := 0
	for _, pair := range pairs {
		e, w := &entries[pair>>8], &words[pair%chunk]
		differ := e.flanks ^ w.flanks
		differ = (differ | differ>>1) & 0x55555555
		left, right := bits.OnesCount32(differ>>(2*flank)), bits.OnesCount16(uint16(differ))
		pairs[kept] = pair
		kept += int(uint64(min(left+right, 4*min(left, right)+2)+8*int((e.word^w.word)>>1)-7) >> 63)
	}
	return pairs[:kept]
}

func (b *batch) bucket(word uint32) uint32 { return word >> 1 * 0x9e3779b1 >> (b.shift & 31) }

// fill makes the table.
func (b *batch) fill(q *Queries) {
	b.present = new(wordSet)
	every := new(wordSet)
	for i := range every {
		every[i] = math.MaxUint64
	}
	var words []reading
	var kept []entry
	// Seen has, by the hash of a word, the word and how often the current query has had it.
	var seen [1 << 12]struct{ word, query, times uint32 }
	for query := range b.scores {
		words = listReadings(words, q.texts[b.first+query], every)
		for i, stride := 0, q.stride(b.first+query); i < len(words); i += stride {
			e := words[i].entry()
			s := &seen[e.word*0x9e3779b1>>20]
			if s.word != e.word || int(s.query) != query {
				s.word, s.query, s.times = e.word, uint32(query), 0
			}
			if s.times++; s.times <= maxRepeats && knownBases(q.texts[b.first+query][e.at:][:wordSize]) == wordSize {
				e.at += uint32(b.starts[query])
				kept = append(kept, e)
				for _, bases := range [...]uint64{words[i].bases, words[i].opposite()} {
					word := bases >> (2 * flank) & wordMask
					b.present[word>>6] |= 1 << (word & 63)
				}
			}
		}
	}
	b.shift = uint(32 - bits.Len(uint(len(kept)+1)))
	order := buckets.New(1 << (32 - b.shift))
	for _, e := range kept {
		order.Count(b.bucket(e.word))
	}
	b.entries = huge.Around[entry](order.Sum())
	for _, e := range kept {
		b.entries[order.Place(b.bucket(e.word))] = e
	}
	b.buckets = order.Starts()
}

// A seeder finds the seeds of a batch in one text after another, for one goroutine.
type seeder struct {
	*batch
	words []reading
	pairs []uint64
	// passed counts the bytes of earlier texts. Reached has, by the hash of a diagonal, how far
	// an extension on it has come.
	passed  int
	reached [1 << 12]struct{ diagonal, end int }
}

// scan calls found with the seeds in a text. A strand is twice a query's place in the batch, plus
// one for its reverse complement, and would start at origin. The text may hold separators.
func (s *seeder) scan(text []byte, found func(strand uint32, at, origin int)) {
	s.words = listReadings(s.words, text, s.present)
	// Each step is a loop of its own, so that its cache misses overlap.
	var firsts, ends [chunk]uint32
	var entries [chunk]entry
	for words := range slices.Chunk(s.words, chunk) {
		for i, w := range words {
			entries[i] = w.entry()
			firsts[i] = s.bucket(entries[i].word)
		}
		simd.Prefetch(s.buckets, firsts[:len(words)])
		for i, bucket := range firsts[:len(words)] {
			firsts[i], ends[i] = s.buckets[bucket], s.buckets[bucket+1]
		}
		simd.Prefetch(s.entries, firsts[:len(words)])
		// Most buckets have up to four entries, so those are listed without a branch.
		pairs := s.pairs[:0]
		for i := range words {
			size, first := len(pairs), uint64(firsts[i])<<8|uint64(i)
			for pairs = append(pairs, first, first+1<<8, first+2<<8, first+3<<8); len(pairs)-size < int(ends[i]-firsts[i]); {
				pairs = append(pairs, first+uint64(len(pairs)-size)<<8)
			}
			pairs = pairs[:size+int(ends[i]-firsts[i])]
		}
		s.pairs = pairs
		for _, pair := range keepAlike(pairs, s.entries, &entries) {
			e, w := s.entries[pair>>8], entries[pair%chunk]
			at := int(e.at)
			if e.word != w.word {
				at = len(s.text) - at - wordSize
			}
			diagonal := s.passed + int(w.at) - at
			if r := &s.reached[diagonal&(len(s.reached)-1)]; r.diagonal != diagonal || r.end <= s.passed+int(w.at) {
				r.diagonal, r.end = diagonal, s.passed+s.try(text, int(w.at), at, found)
			}
		}
	}
	s.passed += len(text)
}

// try extends a word, and returns where that ends in the text.
func (s *seeder) try(text []byte, inText, inQueries int, found func(strand uint32, at, origin int)) (end int) {
	if [wordSize]byte(text[inText:]) != [wordSize]byte(s.text[inQueries:]) { // it has an unknown base
		return inText
	}
	score, _, end := ungapped(s.text, text, inQueries, inText, leastScore)
	if score < leastSeed {
		return end
	}
	at, reverse := inQueries, inQueries >= len(s.text)/2
	if reverse {
		at = len(s.text) - 1 - at
	}
	query, _ := slices.BinarySearch(s.starts, at+1)
	if query--; score >= s.scores[query] {
		strand, offset := uint32(2*query), at-s.starts[query]
		if reverse {
			strand, offset = strand+1, s.starts[query+1]-2-at
		}
		found(strand, inText, inText-offset)
	}
	return end
}

// ungapped extends a pair of positions both ways, and returns the best score and its range of the
// text. It stops looking to the left once the score is enough.
func ungapped(query, text []byte, i, j, enough int) (best, start, end int) {
	same := commonPrefix(query[i:], text[j:])
	best, start, end = reward*same, j, j+same
	for n, score := same, best; i+n < len(query) && j+n < len(text) && score > best-ungappedDrop; n++ {
		a, b := query[i+n], text[j+n]
		if a == separator || b == textSeparator {
			break
		}
		if score += columnScore(a, b); score > best {
			same := commonPrefix(query[i+n+1:], text[j+n+1:])
			n, score = n+same, score+reward*same
			best, end = score, j+n+1
		}
	}
	for n, score := 1, best; n <= min(i, j) && score > best-ungappedDrop && best < enough; n++ {
		a, b := query[i-n], text[j-n]
		if a == separator || b == textSeparator {
			break
		}
		if score += columnScore(a, b); score > best {
			best, start = score, j-n
		}
	}
	return best, start, end
}

func columnScore(a, b byte) int {
	if a == b {
		return reward
	}
	return -penalty
}
