package collate

// A place is an offset in the expansion of a symbol.
type place struct {
	symbol uint32
	offset int64
}

// search finds the difference between the suffixes at positions p and q, which
// share at least known bytes, with O(lg u) probes of their fingerprints.
func (c *comparer) search(p, q uint32, known int64) difference {
	f := c.prints
	a, b := place{f.owners[p], f.offsets[p]}, place{f.owners[q], f.offsets[q]}
	shorter := min(c.symbols[a.symbol].length-a.offset, c.symbols[b.symbol].length-b.offset)
	s := bisection{f: f, p: p, q: q, least: known, most: shorter}
	// The usual answers take one probe each. In a run or a period, string after
	// string differs at the place where it breaks off.
	if a.symbol == c.lastA.symbol {
		s.probe(c.lastA.offset - a.offset)
	}
	if b.symbol == c.lastB.symbol {
		s.probe(c.lastB.offset - b.offset)
	}
	// One string, or else its first symbol, is a prefix of the other.
	s.probe(shorter)
	s.probe(min(c.symbols[c.seq[p]].length, c.symbols[c.seq[q]].length))
	for stride := int64(1); !s.found; stride += min(stride, shorter-stride) {
		s.probe(s.least + min(stride-1, (s.most-s.least)/2))
	}
	c.lastA, c.lastB = place{a.symbol, a.offset + s.common}, place{b.symbol, b.offset + s.common}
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
	switch {
	case hashA.minus(hashB) != f.powers.shift(f.hashes[s.p].minus(f.hashes[s.q]), length):
		s.most = length - 1
	case a == b && a != 0:
		s.least = length + 1
	default:
		s.least, s.most = length, length
	}
	// The bounds cross only after a collision, and the search must end even then.
	if s.found = s.least > s.most || s.least == length && s.most == length; s.found {
		s.difference = difference{length, a, b}
	}
}
