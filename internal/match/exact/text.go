package exact

import "bytes"

// A Scanner finds a string in plain text. It keeps a buffer between calls.
type Scanner struct {
	// borders[i] is the length of the longest proper border of pattern[:i+1].
	borders []int
}

// Each calls found with the start of each occurrence of pattern in text, in order.
// It takes linear time also when the pattern overlaps itself at every offset: after an
// occurrence it goes on as Knuth, Morris and Pratt do, for as long as another has begun.
func (s *Scanner) Each(text, pattern []byte, found func(start int)) {
	// extend returns how much of the pattern is matched after one more byte.
	extend := func(matched int, b byte) int {
		for matched == len(pattern) || matched > 0 && pattern[matched] != b {
			matched = s.borders[matched-1]
		}
		if pattern[matched] == b {
			matched++
		}
		return matched
	}
	s.borders = append(s.borders[:0], 0)
	for at := 0; ; {
		ahead := bytes.Index(text[at:], pattern)
		if ahead < 0 {
			return
		}
		found(at + ahead)
		for i := len(s.borders); i < len(pattern); i++ {
			s.borders = append(s.borders, extend(s.borders[i-1], pattern[i]))
		}
		at += ahead + len(pattern)
		for matched := len(pattern); matched > 0 && at < len(text); at++ {
			if matched = extend(matched, text[at]); matched == len(pattern) {
				found(at + 1 - matched)
			}
		}
	}
}

// Footprint returns the bytes of the Scanner's buffer.
func (s *Scanner) Footprint() int { return 8 * cap(s.borders) }
