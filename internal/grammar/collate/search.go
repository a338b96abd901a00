package collate

// A place is an offset in the expansion of a symbol.
type place struct {
	symbol uint32
	offset int64
}

// hints remember where earlier searches found their differences, as guesses at
// the next. A wrong guess costs one probe, and never changes the result.
type hints struct {
	lastA, lastB place // of the last difference, in each string
	// A diagonal is two rules and a shift between them. Pairs of strings on one
	// diagonal tend to differ at the same offset, which this hash table holds. It
	// stores no keys, so a collision is just a wrong guess.
	diagonals [1 << diagonalBits]int64
}

const diagonalBits = 16

// diagonal returns the slot for the diagonal of a and b, which holds an offset in
// the symbol of a. A diagonal has a slot for every 4,096 bytes, since two long
// rules may differ in several places.
func (h *hints) diagonal(a, b place) *int64 {
	const odd = 0x9e3779b97f4a7c15
	hash := ((uint64(a.symbol)<<32|uint64(b.symbol))*odd + uint64(a.offset-b.offset)) * odd
	return &h.diagonals[(hash+uint64(a.offset>>12))*odd>>(64-diagonalBits)]
}

// search finds the difference between the suffixes at positions p and q, which
// share at least known bytes, with O(lg u) probes of their fingerprints.
func (c *comparer) search(p, q uint32, known int64) difference {
	if c.hints == nil {
		c.hints = new(hints)
	}
	f, h := c.fingerprints, c.hints
	a, b := place{f.owners[p], f.offsets[p]}, place{f.owners[q], f.offsets[q]}
	shorter := min(c.symbols[a.symbol].length-a.offset, c.symbols[b.symbol].length-b.offset)
	s := bisection{f: f, p: p, q: q, least: known, most: shorter}
	// The likely answers are tried first, at one probe each. In a run or a periodic
	// stretch, one string after another differs where the repetition ends.
	if a.symbol == h.lastA.symbol {
		s.probe(h.lastA.offset - a.offset)
	}
	if b.symbol == h.lastB.symbol {
		s.probe(h.lastB.offset - b.offset)
	}
	diagonal := h.diagonal(a, b)
	s.probe(*diagonal - a.offset)
	// One string, or else its first symbol, is a prefix of the other.
	s.probe(shorter)
	s.probe(min(c.symbols[c.seq[p]].length, c.symbols[c.seq[q]].length))
	// Otherwise the probes move on in doubling strides, and bisect once one has
	// passed the difference.
	for stride := int64(1); !s.found; stride += min(stride, shorter-stride) {
		s.probe(s.least + min(stride-1, (s.most-s.least)/2))
	}
	h.lastA, h.lastB = place{a.symbol, a.offset + s.common}, place{b.symbol, b.offset + s.common}
	*diagonal = h.lastA.offset
	return s.difference
}

// A bisection knows that the suffixes at p and q have from least to most bytes
// in common.
type bisection struct {
	f           *fingerprints
	p, q        uint32
	least, most int64
	found       bool
	difference
}

// probe tries a common length, unless that is already ruled out.
func (s *bisection) probe(length int64) {
	if s.found || length < s.least || length > s.most {
		return
	}
	f := s.f
	hashA, a := f.prefix(s.p, length)
	hashB, b := f.prefix(s.q, length)
	// Both hashes start at the beginnings of the rules. If the length bytes from p
	// and q are equal, the hashes differ by just what comes before p and q.
	switch {
	case hashA.minus(hashB) != f.powers.shift(f.hashes[s.p].minus(f.hashes[s.q]), length):
		s.most = length - 1
	case a == b && a != 0:
		s.least = length + 1
	default:
		s.least, s.most = length, length
	}
	// The bounds cross only after a collision, and the search must end even then.
	s.found = s.least > s.most || s.least == length && s.most == length
	if s.found {
		s.difference = difference{length, a, b}
	}
}
