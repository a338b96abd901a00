package fast

// These methods let a scan for an expression read a symbol's record once, and a
// long rule in parts. Package regex looks for them.

// Describe returns the length of a symbol's expansion. If that is at most 8,
// word holds it from its low end up and size is 0. Otherwise size is the number
// of symbols in its rule.
func (x *Index) Describe(symbol uint32) (length int64, word uint64, size int) {
	r := &x.rules
	record := r.records.At(int(symbol))
	length = int64(r.records.Get(record, lengthField))
	if uint64(length) > wordBytes {
		// A crafted rule without symbols must not pass for a short one.
		return length, 0, max(r.start(int(symbol)+1)-int(r.records.Get(record, startField)), 1)
	}
	word = r.records.Get(record, sampleField)
	if r.nibbles {
		word = r.widen(word)
	}
	return length, word, 0
}

// RulePart appends the symbols of a rule from index from up to index to.
func (x *Index) RulePart(dst []uint32, symbol uint32, from, to int) []uint32 {
	start := x.rules.start(int(symbol))
	for position := start + from; position < start+to; position++ {
		dst = append(dst, uint32(x.rules.rhs.Get(position)))
	}
	return dst
}

// RuleOffset returns the length of what precedes an index in a rule.
func (x *Index) RuleOffset(symbol uint32, index int) int64 {
	return int64(x.rules.offset(int(symbol), x.rules.start(int(symbol))+index))
}
